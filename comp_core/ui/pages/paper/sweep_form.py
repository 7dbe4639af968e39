"""The controls that plan a sweep."""

from contextlib import suppress

import streamlit as st

from comp_core.network.scenario import Scenario
from comp_core.network.settings import MAX_KEY
from comp_core.solvers.registry import METHODS
from comp_core.solvers.support import methods_for
from comp_core.studies.power_model import with_goal
from comp_core.sweeps.comparison import SEARCH
from comp_core.sweeps.sweep import PARAMETERS, Sweep, typed_values
from comp_core.ui.pages.paper.controls import goal_control, kept, stopping_controls
from comp_core.ui.session import state
from comp_core.ui.widgets import series

MAX_VALUES = 12
MAX_SOLVES = 3000
"""What a page can chart and a shared server should bear. The command line has room for more."""
DEFAULT_VALUES = {
    "backhaul_mnats": (100, 200, 300, 400),
    "power_dbm": (20, 30, 40, 50),
    "min_sinr_db": (-5, 0, 5, 10),
    "antennas": (2, 3, 4, 6),
    "users": (2, 3, 4, 6),
    "channel_error_db": (-30, -25, -20, -15),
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
    values, fault = _values_control(name)
    source = st.radio(
        "Network",
        SOURCES,
        **kept(
            "source",
            "Explore's keeps its goal, hardware and users' places; a draw renews the shadowing and fading.",
        ),
    )
    random_users = source == SOURCES[0]
    goal = goal_control("sweep") if random_users else state.scenario().objective
    draws = st.number_input("Draws", 1, 500, 10, **kept("draws", "Four times the draws halve the bands."))

    def network(seed: int) -> Scenario:
        return with_goal(Scenario.paper(seed), goal) if random_users else state.scenario()

    offered = list(METHODS)
    with suppress(ValueError):  # It is raised again below, once every control is drawn.
        for problem in Sweep(network(0), name, values, (SEARCH,), 1, random_users).samples:
            offered = [method for method in methods_for(problem) if method in offered]
    about = "Those that can take this goal and hardware. All see the same draws."
    methods = series.pick_methods("Methods", offered, DEFAULT_METHODS, **kept("methods", about))
    with st.expander("Advanced"):
        seed = st.number_input(
            "Seed", 0, MAX_KEY, 0, disabled=not random_users, **kept("seed", "It names the set of draws.")
        )
        limits = stopping_controls("sweep")
    if fault:
        raise fault
    sweep = Sweep(network(seed), name, values, tuple(methods), draws, random_users, **limits)
    if sweep.size > MAX_SOLVES:
        raise ValueError(
            f"That is {sweep.size:,} solves, and this page runs up to {MAX_SOLVES:,}. "
            "Ask for fewer, or use the command line: comp-explorer sweep --help."
        )
    return sweep


def _values_control(name: str) -> tuple[tuple[float, ...], ValueError | None]:
    """The last sound values, in the scenario's units. A change of unit rewrites the text, and not them."""
    setting, key = PARAMETERS[name].shown_in(state.settings().unit), f"paper_{name}"
    unit, values = state.kept(key) or (None, DEFAULT_VALUES[name])
    shown = ", ".join("none" if value == setting.off else f"{value * setting.scale:g}" for value in values)
    if unit != setting.unit or key not in st.session_state:
        st.session_state[key] = shown
    typed = st.text_input(
        f"Values ({setting.unit})" if setting.unit else "Values",
        max_chars=200,
        **kept(name, f"Up to {MAX_VALUES}, with commas between them and a point for decimals."),
    )
    try:
        if typed != shown:
            if not 1 <= len(found := typed_values(typed, setting, "Values")) <= MAX_VALUES:
                raise ValueError(f"Give 1 to {MAX_VALUES} values, such as {shown}.")
            values = found
    except ValueError as error:
        return values, error
    finally:
        state.keep(key, (setting.unit, values))
    return values, None
