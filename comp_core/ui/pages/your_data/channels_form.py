"""Controls that turn an array file into a problem."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from comp_core.files.arrays.axes import DRAW, usual_layouts
from comp_core.files.arrays.channels import (
    CHANNEL_UNITS,
    candidates_note,
    default_candidates,
    problems_from,
    stated_axes,
    stored_settings,
    with_candidates,
)
from comp_core.files.arrays.description import Description
from comp_core.files.arrays.reader import likely_variables
from comp_core.model.units import BITS_PER_NAT
from comp_core.network.scenario import MAX_CANDIDATES
from comp_core.ui.pages.your_data import uploads
from comp_core.ui.pages.your_data.arrays_form import cells, description_controls, numbers, pick_controls
from comp_core.ui.pages.your_data.goal_form import goal_controls
from comp_core.ui.pages.your_data.network import Network
from comp_core.ui.pages.your_data.uploads import Opened

NORMALISED_ABOVE = 1e-2
"""Path loss puts real amplitude gains far below this. It only chooses the controls' first values."""
_UNEVEN = 0
_EACH = "One value for all, or one for each {}, with spaces between."


def channels_form(file: Opened) -> Network | None:
    """None until the user has said what each axis is."""
    variables = file.content
    names = likely_variables(variables)
    found = description_controls(
        file, "Channels", names, CHANNEL_UNITS, lambda name: stated_axes(variables, name), usual_layouts
    )
    if found is None:
        return None
    described, sizes = found
    picks = pick_controls(file, sizes, first=0)
    draw = picks.pop(DRAW, 0)
    count_cell, convention_cell = st.columns(2, vertical_alignment="bottom")
    merged = next(
        (size for name, size in sizes.items() if name in ("station*antenna", "antenna*station")), None
    )
    split = _split_controls(count_cell, file, merged) if merged else {}
    conjugate = (convention_cell if merged else count_cell).toggle(
        "A user receives hᴴw",
        help="Off: it receives Σ h·w, with no conjugate. This changes the beamformers, not the optimum.",
        **file.widget("conjugate"),
    )
    if split is None:
        return None
    stored = stored_settings(variables, str(described.variable))
    goal = stored.pop("objective", "sum_rate"), stored.pop("consumption", None)
    settings = _limits(file, described, stored) | goal_controls(file, *goal)
    with st.expander("Advanced"):
        ranges, more = _advanced(file)
    described = replace(described, pick=picks | ranges, conjugate=conjugate, **split)
    if more["candidates"] == MAX_CANDIDATES or "allowed_links" not in settings:
        settings["allowed_links"] = None
    problems = problems_from(variables, described, {"weights": None} | settings | more, every_draw=True)
    problem, count = problems[draw], more["candidates"]
    is_lone = len(problems) == 1 and uploads.opened(uploads.DESIGN) is None
    if count is None and is_lone and settings["allowed_links"] is None:
        problem = with_candidates(problem, count := default_candidates(problem))
    notes = [f"Variable {name!r} {variables.unusable[name]}." for name in variables.failed[:3]]
    if count and count < problem.n_stations:
        notes.append(f"{candidates_note(count)} Candidate stations, under Advanced, changes that.")
    return Network(problem, notes=notes, draws=problems, draw=draw)


def _split_controls(cell: Any, file: Opened, antennas: int) -> dict[str, Any] | None:
    def shown(count: int) -> str:
        if count == _UNEVEN:
            return "Of different sizes"
        return f"{count}, with {antennas // count} antenna{'s' * (count < antennas)} each"

    counts = [*(count for count in range(1, min(antennas, 256) + 1) if antennas % count == 0), _UNEVEN]
    first = file.defaults.get("stations")
    count = cell.selectbox(
        "Stations",
        counts,
        index=counts.index(first) if first in counts else None,
        format_func=shown,
        placeholder="How many?",
        help="How many stations share the merged axis.",
        **file.widget(f"stations{antennas}"),
    )
    if count != _UNEVEN:
        return count and {"stations": count}
    label = "Antennas at each station"
    typed = st.text_input(label, placeholder=f"Such as {antennas - 1} 1", **file.widget("antennas"))
    words = typed.replace(",", " ").split()
    if not all(word.isdecimal() for word in words):
        raise ValueError(f"{label} must be whole numbers, with spaces between.")
    return {"antennas": [int(word) for word in words]} if words else None


def _limits(file: Opened, described: Description, stored: dict[str, Any]) -> dict[str, Any]:
    if stored and not st.toggle(
        "Use the limits saved in the file", True, help=f"It has {', '.join(stored)}.", **file.widget("stored")
    ):
        stored = {}
    if stored.keys() >= {"power", "noise", "backhaul", "min_sinr"}:
        return stored
    sample = np.nan_to_num(np.abs(file.content.arrays[described.variable].flat[:1000]))
    normalised = described.unit not in ("gain_db", "loss_db") and bool(sample.max() > NORMALISED_ABOVE)
    row = st.container(horizontal=True, gap="large")
    units = row.segmented_control(
        "Power and noise are in",
        ("dBm", "watts"),
        default="watts" if normalised else "dBm",
        required=True,
        help="For channels that are normalised to the noise, choose watts and a noise of 1.",
        **file.widget(f"units{normalised}"),
    )
    rates = ("nats", "bits")
    in_bits = (
        row.segmented_control("Backhaul is in", rates, default="nats", required=True, **file.widget("rates"))
        == "bits"
    )
    in_dbm = units == "dBm"
    unit = "dBm" if in_dbm else "W"
    # The label, the first value, the node, the value when empty, and the offset of a value in decibels.
    controls = {
        "power": (f"Power ({unit})", "46" if in_dbm else "10", "station", None, -30 if in_dbm else None),
        "noise": (f"Noise ({unit})", "-104" if in_dbm else "1", "user", None, -30 if in_dbm else None),
        "backhaul": (f"Backhaul ({'bit' if in_bits else 'nats'}/s/Hz)", "", "station", math.inf, None),
        "min_sinr": ("SINR floor (dB)", "", "user", -math.inf, 0),
    }
    asked = [name for name in controls if name not in stored]
    typed = {}
    for name, cell in zip(asked, cells(len(asked), per_row=2), strict=True):
        label, first, node, empty, _ = controls[name]
        typed[name] = cell.text_input(
            label,
            file.defaults.get(name, first),
            placeholder=None if empty is None else "unlimited" if empty > 0 else "none",
            help=_EACH.format(node),
            **file.widget(name if empty else f"{name}_{unit}"),
        )
    limits = dict(stored)
    for name, text in typed.items():  # Only now, so that a mistyped value hides no control.
        label, _, _, empty, offset_db = controls[name]
        values = numbers(label, text, empty)
        with np.errstate(over="ignore"):
            limits[name] = values if offset_db is None else 10 ** ((values + offset_db) / 10)
    if in_bits and "backhaul" in typed:
        limits["backhaul"] = limits["backhaul"] / BITS_PER_NAT
    return limits


def _advanced(file: Opened) -> tuple[dict[str, slice], dict[str, Any]]:
    """The ranges of stations and users to keep, and more of the problem's settings."""
    *columns, last = st.columns(3)
    counts = {
        name: cell.number_input(
            f"Use the first … {name}s",
            1,
            None,
            None,
            placeholder="all",
            help="Drops the rest.",
            **file.widget(f"first_{name}s"),
        )
        for name, cell in zip(("station", "user"), columns, strict=True)
    }
    candidates = last.selectbox(
        "Candidate stations",
        [MAX_CANDIDATES, *range(1, MAX_CANDIDATES)],
        None,
        lambda count: "All" if count == MAX_CANDIDATES else f"Its {count} strongest",
        placeholder="Automatic",
        help="Which stations may serve each user. Automatic is all for your own design or a data set.",
        **file.widget("candidates"),
    )
    weights = st.text_input("Weights", placeholder="1", help=_EACH.format("user"), **file.widget("weights"))
    paired = st.toggle(
        "Station k may serve only user k, or its own cell",
        help="An interference channel.",
        **file.widget("paired"),
    )
    settings = {"candidates": candidates, "paired": paired}
    if weights.strip():
        settings["weights"] = numbers("Weights", weights)
    return {name: slice(count) for name, count in counts.items() if count}, settings
