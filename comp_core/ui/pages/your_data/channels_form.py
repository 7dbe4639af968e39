"""Controls that turn an array file into a problem."""

import math
from typing import Any

import numpy as np
import streamlit as st

from comp_core.files.arrays.channels import (
    candidates_note,
    default_candidates,
    problems_from,
    stated_axes,
    stored_settings,
    with_candidates,
)
from comp_core.files.arrays.description import Description
from comp_core.files.arrays.reader import CHANNELS, likely_variables
from comp_core.model.limits import MAX_STATIONS
from comp_core.ui.pages.your_data.arrays_form import (
    MERGED,
    axes_control,
    cells,
    pick_controls,
    variable_control,
)
from comp_core.ui.pages.your_data.network import Network
from comp_core.ui.pages.your_data.uploads import Opened

NORMALISED_ABOVE = 1e-2
"""Path loss puts real amplitude gains far below this. It only chooses the controls' first values."""
_EACH = "One value for all, or one for each {}, with spaces between."


def channels_form(file: Opened) -> Network | None:
    """None until the user has said what each axis is."""
    variables = file.content
    variable = variable_control(file, likely_variables(variables), CHANNELS, "Channels")
    sizes = axes_control(file, variable, stated_axes(variables, variable))
    if sizes is None:
        return None
    picks = pick_controls(file, sizes)
    count_cell, convention_cell = st.columns(2, vertical_alignment="bottom")
    merged = next((sizes[name] for name in MERGED if name in sizes), None)
    stations = _station_count(count_cell, file, merged) if merged else None
    conjugate = (convention_cell if merged else count_cell).toggle(
        "A user receives hᴴw",
        help="Off: it receives Σ h·w, with no conjugate. This changes the beamformers, not the optimum.",
        **file.widget("conjugate"),
    )
    if merged and stations is None:
        return None
    limits = _limits(file, variable)
    with st.expander("Advanced"):
        more = _advanced(file)
    ranges = {name: slice(more[name]) for name in ("station", "user") if more[name]}
    unit = "power" if more["power_gains"] else None
    described = Description(variable, None, list(sizes), picks | ranges, stations, None, unit, conjugate)
    if more["weights"].strip():
        limits["weights"] = _numbers("Weights", more["weights"], None)
    problem = problems_from(variables, described, limits | {"paired": more["paired"]}, every_draw=False)[0]
    if more["candidates"] is None and "allowed_links" in limits:
        return Network(problem, picks=picks, variable=variable)
    count = more["candidates"] or default_candidates(problem)
    notes = [candidates_note(count)] if count < problem.allowed_links.sum(axis=0).max() else []
    return Network(with_candidates(problem, count), notes=notes, picks=picks, variable=variable)


def _station_count(cell: Any, file: Opened, antennas: int) -> int | None:
    counts = [count for count in range(1, min(antennas, 256) + 1) if antennas % count == 0]
    first = file.defaults.get("stations")
    return cell.selectbox(
        "Stations",
        counts,
        index=counts.index(first) if first in counts else None,
        format_func=lambda count: f"{count}, with {antennas // count} antenna{'s' * (count < antennas)} each",
        placeholder="How many?",
        help="How many stations share the merged axis.",
        **file.widget(f"stations{antennas}"),
    )


def _limits(file: Opened, variable: str) -> dict[str, Any]:
    stored = stored_settings(file.content, variable)
    if stored and not st.toggle(
        "Use the limits saved in the file", True, help=f"It has {', '.join(stored)}.", **file.widget("stored")
    ):
        stored = {}
    if stored.keys() >= {"power", "noise", "backhaul", "min_sinr"}:
        return stored
    normalised = bool(np.abs(file.content.arrays[variable].flat[:1000]).max() > NORMALISED_ABOVE)
    units = st.segmented_control(
        "Power and noise are in",
        ("dBm", "watts"),
        default="watts" if normalised else "dBm",
        required=True,
        help="For channels that are normalised to the noise, choose watts and a noise of 1.",
        **file.widget(f"units{normalised}"),
    )
    in_dbm = units == "dBm"
    unit = "dBm" if in_dbm else "W"
    # The label, the first value, the node, the value when empty, and the offset of a value in decibels.
    controls = {
        "power": (f"Power ({unit})", "46" if in_dbm else "10", "station", None, -30 if in_dbm else None),
        "noise": (f"Noise ({unit})", "-104" if in_dbm else "1", "user", None, -30 if in_dbm else None),
        "backhaul": ("Backhaul (nats/s/Hz)", "", "station", math.inf, None),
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
        values = _numbers(label, text, empty)
        with np.errstate(over="ignore"):
            limits[name] = values if offset_db is None else 10 ** ((values + offset_db) / 10)
    return limits


def _advanced(file: Opened) -> dict[str, Any]:
    def count(cell: Any, name: str, label: str, most: int | None, empty: str, help_text: str) -> int | None:
        return cell.number_input(label, 1, most, None, placeholder=empty, help=help_text, **file.widget(name))

    first, second, third = st.columns(3)
    return {
        "station": count(first, "first_stations", "Use the first … stations", None, "all", "Drops the rest."),
        "user": count(second, "first_users", "Use the first … users", None, "all", "Drops the rest."),
        "candidates": count(
            third,
            "candidates",
            "Candidate stations",
            MAX_STATIONS,
            "automatic",
            "How many of its strongest stations may serve each user.",
        ),
        "weights": st.text_input(
            "Weights", placeholder="1", help=_EACH.format("user"), **file.widget("weights")
        ),
        "power_gains": st.toggle(
            "The file holds power gains |h|²", help="Their square roots are used.", **file.widget("gains")
        ),
        "paired": st.toggle(
            "Station k may serve only user k", help="An interference channel.", **file.widget("paired")
        ),
    }


def _numbers(label: str, text: str, empty: float | None) -> np.ndarray:
    # A comma could mark a decimal or part two values, so only one that a space follows is accepted.
    words = text.replace("−", "-").replace(", ", " ").replace(";", " ").strip("[] ").split()
    if not words and empty is not None:
        return np.array(empty)
    try:
        return np.squeeze([float(word) for word in words or [""]])
    except ValueError:
        raise ValueError(f"{label} must be a number such as 2.5, or several with spaces between.") from None
