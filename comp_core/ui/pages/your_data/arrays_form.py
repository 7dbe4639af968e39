"""Controls that pick a variable and name its axes, for channels and for beamformers alike."""

from typing import Any

import streamlit as st

from comp_core.files.arrays.axes import KEPT, PRESETS, Axes, axis_names
from comp_core.files.arrays.variables import shape_text
from comp_core.ui.pages.your_data.uploads import Opened

MERGED = ("station*antenna", "antenna*station")
_PICKED = ("draw", "subcarrier", "time", "rx_antenna", "other")
_SHOWN = {
    "station*antenna": "stations·antennas (station by station)",
    "antenna*station": "antennas·stations (antenna by antenna)",
    "rx_antenna": "receive antenna",
}
_LAYOUTS = {
    "Sionna": PRESETS["sionna"],
    "users × (stations·antennas)": PRESETS["matrix"],
    "(stations·antennas) × users": PRESETS["matrix"][::-1],
    "station, user, antenna": KEPT,
    "draw, station, user, antenna": ("draw", *KEPT),
}


def variable_control(file: Opened, names: list[str], usual: str, label: str) -> str:
    arrays = file.content.arrays
    first = file.defaults.get("variable", usual)
    return st.selectbox(
        label,
        names,
        index=names.index(first) if first in names else 0,
        format_func=lambda name: f"{name}  ({shape_text(arrays[name].shape)})",
        help="The arrays in the file. Cells of one size are stacked, with the cell array's axes first.",
        **file.widget("variable"),
    )


def axes_control(file: Opened, variable: str, known: Axes | None) -> dict[str, int] | None:
    """Each axis's name and length, in order; None until all are named. Only `known` axes are filled in."""
    shape = file.content.arrays[variable].shape
    if variable == file.defaults.get("variable"):
        known = file.defaults["axes"]
    prefix = f"{list(file.content.arrays).index(variable)}"
    fitting = [label for label, names in _LAYOUTS.items() if _fitted(names, shape, file, label == "Sionna")]
    preset = None
    if fitting and known is None:
        help_text = (
            "Fills in the axes below. Sionna is batch, rx, rx antenna, tx, tx antenna, time, subcarrier."
        )
        preset = st.pills("Presets for the axes", fitting, help=help_text, **file.widget(f"preset{prefix}"))
    given = _LAYOUTS[preset] if preset else None if known is None else axis_names(known)
    first = _fitted(given, shape, file, True) if given else None

    names: dict[int, str | None] = {axis: f"single{axis}" for axis, size in enumerate(shape) if size == 1}
    asked = [axis for axis in range(len(shape)) if axis not in names]
    for axis, cell in zip(asked, cells(len(asked)), strict=True):
        options = list(dict.fromkeys([*KEPT, *MERGED, *_PICKED, *(first or ())]))
        name = cell.selectbox(
            f"Axis {axis + 1} (length {shape[axis]})",
            options,
            index=options.index(first[axis]) if first else None,
            format_func=lambda name: _SHOWN.get(name, name),
            placeholder="What is it?",
            help="Stations, users and antennas are kept. Of any other axis, one entry is solved.",
            **file.widget(f"axis{axis}_{prefix}_{fitting.index(preset) if preset else 'own'}"),
        )
        names[axis] = f"other{axis + 1}" if name == "other" else name
    if None in names.values():
        return None
    return dict(zip(axis_names([str(names[axis]) for axis in range(len(shape))]), shape, strict=True))


def pick_controls(file: Opened, sizes: dict[str, int], first: dict[str, Any] | None = None) -> dict[str, Any]:
    open_axes = [name for name, size in sizes.items() if size > 1 and name not in (*KEPT, *MERGED)]
    picks = {}
    for name, cell in zip(open_axes, cells(len(open_axes)), strict=True):
        last = sizes[name] - 1
        start = min((first or {}).get(name, 0), last)
        label = _SHOWN.get(name, name if name.isidentifier() else "entry")
        picks[name] = cell.number_input(
            f"Which {label} (0 to {last})",
            0,
            last,
            start,
            help="Counted from 0, so MATLAB's first is 0.",
            **file.widget(f"pick_{name}_{last}_{start}"),
        )
    return picks


def cells(count: int, per_row: int = 3) -> list[Any]:
    """Columns for `count` controls, in as many rows as they need."""
    width = min(max(count, 2), per_row)
    return [column for _ in range(0, count, width) for column in st.columns(width)][:count]


def _fitted(names: tuple[str, ...], shape: tuple[int, ...], file: Opened, may_cut: bool) -> list[str] | None:
    """One name per axis, allowing for axes of length 1 that MATLAB drops or that the names skip."""
    if len(names) == len(shape):
        return list(names)
    if len(names) == sum(size > 1 for size in shape):
        remaining = iter(names)
        return [next(remaining) if size > 1 else "other" for size in shape]
    if may_cut and file.content.from_matlab and 0 < len(names) - len(shape) <= 2:
        return list(names[: len(shape)])
    return None
