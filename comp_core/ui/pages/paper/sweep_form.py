"""The controls that plan a sweep."""

import math
import re

import streamlit as st

from comp_core.network.nodes import MAX_KEY, RANGES
from comp_core.network.scenario import Scenario
from comp_core.presentation.names import method_label
from comp_core.solvers.registry import METHODS
from comp_core.studies.power_model import with_goal
from comp_core.sweeps.plan import PARAMETERS, Parameter, Sweep
from comp_core.ui.pages.paper.controls import goal_control, kept, stopping_controls
from comp_core.ui.session import state

MAX_VALUES = 12
MAX_SOLVES = 3000
"""What a page can chart and a shared server should bear. The command line has room for more."""
DEFAULT_VALUES = {
    "backhaul_mnats": "100, 200, 300, 400",
    "power_dbm": "20, 30, 40, 50",
    "min_sinr_db": "-5, 0, 5, 10",
}
DEFAULT_METHODS = ("optimal", "sparse_wmmse", "fast", "nearest", "full_cooperation")
SOURCES = ("The paper's, with random users", "The network from Explore")


def sweep_form() -> Sweep:
    """Draw the controls. ValueError says why they make no sweep."""
    name = st.selectbox(
        "Vary",
        list(PARAMETERS),
        format_func=lambda name: PARAMETERS[name].label,
        **kept("parameter", "It is set to each value in turn, at every station or user."),
    )
    unit = state.settings().unit
    parameter = PARAMETERS[name].shown_in(unit)
    typed = st.text_input(
        f"Values ({parameter.unit})",
        DEFAULT_VALUES[name],
        max_chars=200,
        **kept(name, f"Up to {MAX_VALUES}, with commas between them and a point for decimals."),
    )
    source = st.radio(
        "Network",
        SOURCES,
        **kept(
            "source",
            "Explore's keeps its goal and its users' places; a draw renews the shadowing and fading.",
        ),
    )
    random_users = source == SOURCES[0]
    goal = goal_control("sweep") if random_users else state.scenario().objective
    draws = st.number_input("Draws", 1, 500, 10, **kept("draws", "Four times the draws halve the bands."))
    methods = st.pills(
        "Methods",
        list(METHODS),
        selection_mode="multi",
        default=DEFAULT_METHODS,
        format_func=method_label,
        wrap=True,
        **kept("methods", "All see the same draws. DBRB hits the time limit at the paper's size."),
    )
    with st.expander("Advanced"):
        seed = st.number_input(
            "Seed", 0, MAX_KEY, 0, disabled=not random_users, **kept("seed", "It names the set of draws.")
        )
        limits = stopping_controls("sweep")
    network = with_goal(Scenario.paper(seed), goal) if random_users else state.scenario()
    sweep = Sweep(
        network, name, parse_values(typed, name, unit), tuple(methods), draws, random_users, **limits
    )
    if sweep.solves > MAX_SOLVES:
        raise ValueError(
            f"That is {sweep.solves:,} solves, and this page runs up to {MAX_SOLVES:,}. "
            "Ask for fewer, or use the command line: comp-explorer sweep --help."
        )
    return sweep


def parse_values(text: str, name: str, unit: str = "Mnats/s") -> tuple[float, ...]:
    """In the scenario's units, from rates typed in `unit`."""
    parameter, (low, high, _) = PARAMETERS[name].shown_in(unit), RANGES[name]
    words = re.findall(r"[^,;\s]+", text.replace("−", "-"))
    if not 1 <= len(words) <= MAX_VALUES:
        raise ValueError(f"Give 1 to {MAX_VALUES} values, such as {DEFAULT_VALUES[name]}.")
    values = tuple(_number(word, parameter) for word in words)
    for word, value in zip(words, values, strict=True):
        if not (low <= value <= high or value == parameter.no_limit):
            also = "" if math.isnan(parameter.no_limit) else ', or "none"'
            span = f"{low:,.0f} to {high * parameter.scale:,.0f}"
            raise ValueError(f'Each value must be a number from {span}{also}, not "{word}".')
    return values


def _number(word: str, parameter: Parameter) -> float:
    try:
        return parameter.no_limit if word.lower() == "none" else float(word) / parameter.scale
    except ValueError:
        return math.nan
