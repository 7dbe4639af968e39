"""Controls that describe a stored array, for channels and for beamformers alike."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import streamlit as st

from comp_core.files.arrays.axes import (
    CELL,
    KEPT,
    PATH,
    PICKED,
    PRESETS,
    REIM,
    Axes,
    Names,
    axis_names,
    is_picked,
)
from comp_core.files.arrays.channels import may_have_phase, says_decibels, stated_axes
from comp_core.files.arrays.description import UNITS, Description
from comp_core.files.arrays.reader import BEAMFORMERS, CHANNELS
from comp_core.files.arrays.variables import shape_text
from comp_core.network.setting import NO_LIMIT
from comp_core.presentation.markdown import markdown_text
from comp_core.ui.pages.your_data.uploads import Opened

MOST_VARIABLES = 500
_MERGED = ("station*antenna", "antenna*station", "cell*user")
_WITH_PARTS = (REIM, "reim*antenna", "antenna*reim", "reim*station", "station*reim")
_SHOWN = {
    "station*antenna": "stations·antennas (station by station)",
    "antenna*station": "antennas·stations (antenna by antenna)",
    "cell*user": "cells·users (cell by cell)",
    REIM: "real and imaginary part",
    "reim*antenna": "antennas: all real parts, then all imaginary",
    "antenna*reim": "antennas: real and imaginary in turn",
    "reim*station": "stations: all real parts, then all imaginary",
    "station*reim": "stations: real and imaginary in turn",
    "rx_antenna": "receive antenna",
    PATH: "paths or taps, to be summed",
}
_PRESET_LABELS = {
    PRESETS["sionna"]: "Sionna: subcarriers",
    PRESETS["sionna_cir"]: "Sionna: paths",
    PRESETS["sionna_rt"]: "Sionna RT: subcarriers",
    PRESETS["sionna_rt_cir"]: "Sionna RT: paths",
    PRESETS["matrix"]: "users × (stations·antennas)",
    PRESETS["matrix"][::-1]: "(stations·antennas) × users",
}


def description_controls(
    file: Opened,
    label: str,
    names: Sequence[str],
    units: Sequence[str],
    known_axes: Callable[[str], Axes | None],
    layouts: Callable[[np.ndarray], list[Names]],
) -> tuple[Description, dict[str, int]] | None:
    """The variable, its axes and its unit, and each axis's length. None until all of them are stated."""
    variables = file.content
    variable = _variable_control(
        file, label, [name for name in names if not variables.real_part(name)] or names
    )
    if variable is None:
        return None
    array = variables.joined(variable, None)
    known = file.defaults["axes"] if variable == file.defaults.get("variable") else known_axes(variable)
    unit = imag = None
    if is_real := not np.iscomplexobj(array):
        # Real numbers are more often powers or decibels, so nothing is chosen for the user.
        is_own = variable in (CHANNELS, BEAMFORMERS) and stated_axes(variables, variable) is not None
        is_evident = (is_own or may_have_phase(array)) and not says_decibels(variables, variable)
        unit, imag = _real_number_controls(file, variable, units, is_evident)
        array = variables.joined(variable, imag)
    sizes = _axes_controls(file, variable, array, known, [] if known else layouts(array))
    if sizes is None or (is_real and unit is None):
        return None
    return Description(variable, imag, list(sizes), unit=unit), sizes


def pick_controls(file: Opened, sizes: Mapping[str, int], first: int | None) -> dict[str, Any]:
    """One entry of each of these axes that lies outside a draw. `file.cache` may hold another first value."""
    open_axes = [name for name, size in sizes.items() if size > 1 and is_picked(name)]
    picks = {}
    for name, cell in zip(open_axes, cells(len(open_axes)), strict=True):
        last = sizes[name] - 1
        start, edition = file.cache.get(f"pick_{name}", (first, 0))
        picks[name] = cell.number_input(
            f"Which {_SHOWN.get(name, name if name.isidentifier() else 'entry')} (0 to {last})",
            0,
            last,
            start and min(start, last),
            help="Counted from 0, so MATLAB's first is 0.",
            **file.widget(f"pick_{name}_{last}_{edition}"),
        )
    return picks


def set_pick(file: Opened, name: str, entry: int) -> None:
    file.cache[f"pick_{name}"] = (entry, file.cache.get(f"pick_{name}", (0, 0))[1] + 1)


def cells(count: int, per_row: int = 3) -> list[Any]:
    """Columns for `count` controls, in as many rows as they need."""
    width = min(max(count, 2), per_row)
    return [column for _ in range(0, count, width) for column in st.columns(width)][:count]


def numbers(label: str, text: str, none: float | None = None) -> np.ndarray:
    """`none` is what "none" and "unlimited" stand for, where they may be typed."""
    # A comma could mark a decimal or part two values, so only one that a space follows is accepted.
    words = text.lower().replace("−", "-").replace(", ", " ").replace(";", " ").strip("[] ").split()
    try:
        return np.squeeze(
            [none if none is not None and word in NO_LIMIT else float(word) for word in words or [""]]
        )
    except ValueError:
        also = f" or {NO_LIMIT[none > 0]}" if none is not None and none != 1 else ""
        raise ValueError(
            f"{label} must be a number such as 2.5{also}, or several with spaces between."
        ) from None


def _variable_control(file: Opened, label: str, names: Sequence[str]) -> str | None:
    def shown(name: str) -> str:
        imag = file.content.imaginary_part(name)
        return f"{name}{f' + i·{imag}' if imag else ''}  ({shape_text(file.content.arrays[name].shape)})"

    first, listed = file.defaults.get("variable"), names[:MOST_VARIABLES]
    if question := file.content.question:
        st.warning(markdown_text(question), icon=":material/help:")
    return st.selectbox(
        label,
        listed,
        index=listed.index(first) if first in listed else None if question else 0,
        format_func=shown,
        help="The arrays in the file. Cells of one size are stacked, with the cell array's axes first.",
        **file.widget("variable"),
    )


def _real_number_controls(
    file: Opened, variable: str, units: Sequence[str], is_evident: bool
) -> tuple[str | None, str | None]:
    arrays, place = file.content.arrays, _place(file, variable)
    first, second = st.columns(2)
    unit = first.selectbox(
        "These real numbers are",
        units,
        index=0 if is_evident else None,
        format_func=lambda name: UNITS[name].label,
        placeholder="In which unit?",
        help="Anything but amplitudes is turned into amplitudes with no phase.",
        **file.widget(f"unit{place}"),
    )
    alike = [
        name for name, each in arrays.items() if each.shape == arrays[variable].shape and name != variable
    ]
    alike = [name for name in alike[:MOST_VARIABLES] if not np.iscomplexobj(arrays[name])]
    if unit != "amplitude" or not alike:
        return unit, None
    label, help_text = "Their imaginary parts are in", "If they lie along an axis instead, say so below."
    return unit, second.selectbox(
        label, alike, None, placeholder="No other array", help=help_text, **file.widget(f"imag{place}")
    )


def _axes_controls(
    file: Opened, variable: str, array: np.ndarray, known: Axes | None, layouts: list[Names]
) -> dict[str, int] | None:
    """Only `known` axes are filled in unasked."""
    shape, place = array.shape, _place(file, variable)
    presets = {_PRESET_LABELS.get(names, ", ".join(names).replace(REIM, "re/im")): names for names in layouts}
    if file.content.from_matlab and known is None and len(shape) in (5, 6):  # It drops last axes of length 1.
        presets |= {_PRESET_LABELS[PRESETS[name]]: PRESETS[name] for name in ("sionna", "sionna_cir")}
    preset = None
    if presets:
        help_text = "Fills in the axes below. Check them against your own code."
        preset = st.pills(
            "Presets for the axes", list(presets), help=help_text, **file.widget(f"preset{place}")
        )
    given = presets[preset] if preset else None if known is None else axis_names(known)
    first = _fitted(given, shape) if given else None

    names: dict[int, str | None] = {axis: f"single{axis}" for axis, size in enumerate(shape) if size == 1}
    asked = [axis for axis in range(len(shape)) if axis not in names]
    for axis, cell in zip(asked, cells(len(asked), per_row=4), strict=True):
        parts = () if np.iscomplexobj(array) or shape[axis] % 2 else _WITH_PARTS
        options = list(dict.fromkeys([*KEPT, *_MERGED, CELL, *parts, PATH, *PICKED, "other", *(first or ())]))
        name = cell.selectbox(
            f"Axis {axis + 1} (length {shape[axis]})",
            options,
            index=options.index(first[axis]) if first else None,
            format_func=lambda name: _SHOWN.get(name, name),
            placeholder="What is it?",
            help="Stations, users and antennas are kept, and so are cells, where users are counted within "
            "them. Paths are summed. Of any other axis, one entry is solved.",
            **file.widget(f"axis{axis}_{place}_{list(presets).index(preset) if preset else 'own'}"),
        )
        names[axis] = f"other{axis + 1}" if name == "other" else name
    if None in names.values():
        return None
    return dict(zip(axis_names([str(names[axis]) for axis in range(len(shape))]), shape, strict=True))


def _fitted(names: Names, shape: tuple[int, ...]) -> list[str] | None:
    """One name per axis, allowing for axes of length 1 that the names skip or that MATLAB drops."""
    if len(names) != len(shape) and len(names) == sum(size > 1 for size in shape):
        remaining = iter(names)
        return [next(remaining) if size > 1 else "other" for size in shape]
    return list(names[: len(shape)]) if len(names) >= len(shape) else None


def _place(file: Opened, variable: str) -> int:
    return list(file.content.arrays).index(variable)
