"""Turns an array whose axes the user has named into `[station, user, antenna]`."""

import re
from collections.abc import Mapping, Sequence
from numbers import Integral

import numpy as np

from comp_core.files.arrays.variables import shape_text
from comp_core.files.source import ChoiceNeeded
from comp_core.model.arrays import Complexes
from comp_core.model.limits import MAX_STATIONS, check_size

Axes = str | Sequence[str]
Pick = Mapping[str, int | slice]

KEPT = ("station", "user", "antenna")
MERGED = ("station*antenna", "antenna*station")
"""One axis for both. The first name counts slowest: station*antenna lists all of station 0, then 1."""
PRESETS = {
    "sionna": ("draw", "user", "rx_antenna", "station", "antenna", "time", "subcarrier"),
    "matrix": ("user", "station*antenna"),
}
_SYNONYMS = {"stations": "station", "users": "user", "antennas": "antenna", "batch": "draw", "draws": "draw"}


def axis_names(axes: Axes) -> tuple[str, ...]:
    """Names from a preset, a comma-separated text or a sequence, in one spelling."""
    if isinstance(axes, str):
        axes = PRESETS.get(axes.strip().lower()) or axes.strip("[]() ").split(",")
    names = tuple(_spelt(name) for name in axes)
    parts = [part for name in names for part in name.split("*")]
    for name in names:
        if not name or ("*" in name and name not in MERGED):
            raise ValueError(
                f"{name!r} is not an axis name. Use {', '.join(KEPT + MERGED)}, or such as draw."
            )
    for part in parts:
        if parts.count(part) > 1:
            raise ValueError(f"Two axes are both called {part!r}; each needs its own name.")
    return names


def example_axes(shape: tuple[int, ...]) -> str:
    """Names to show in a message. They are never applied unasked."""
    if len(shape) == len(PRESETS["sionna"]):
        return "sionna"
    if len(shape) == len(KEPT) and shape[0] > MAX_STATIONS:
        return "draw,user,antenna"
    names = ("draw", "subcarrier", "time", *(f"other{number}" for number in range(len(shape))))
    return ",".join(names[: len(shape) - 3] + KEPT if len(shape) > 3 else KEPT[3 - max(len(shape), 1) :])


def arrange(
    array: np.ndarray,
    variable: str,
    axes: Axes,
    *,
    pick: Pick | None = None,
    stations: int | None = None,
    from_matlab: bool = False,
) -> Complexes:
    """Select one entry of every other axis, split a merged axis, and put the axes in order."""
    names = axis_names(axes)
    picks = {_spelt(name): index for name, index in (pick or {}).items()}
    what = f"Variable {variable!r} ({shape_text(array.shape)})"
    stored_shape = array.shape
    array = _with_one_axis_per_name(array, names, what, from_matlab)
    _check_choices(dict(zip(names, array.shape, strict=True)), picks, stations, what)
    array, names = _split(array, names, stations, what)
    missing = tuple(name for name in KEPT if name not in names)
    array, names = array.reshape(array.shape + (1,) * len(missing)), names + missing
    if stations is not None and stations != array.shape[names.index("station")]:
        raise ValueError(f"{what} has {array.shape[names.index('station')]} stations, not {stations}.")
    for name in picks:
        if name not in names:
            raise ValueError(f"There is no axis {name!r} to pick from. The axes are {', '.join(names)}.")

    window = [_range(name, picks.get(name), array.shape[axis]) for axis, name in enumerate(names)]
    chosen = array[tuple(window)]
    sizes = [chosen.shape[names.index(name)] for name in KEPT]
    try:
        check_size(*sizes)
    except ValueError as error:
        raise ValueError(f"{what}: {error} Check the axes, or pick a range of that axis.") from None
    if not np.isfinite(chosen).all():
        offset = np.argwhere(~np.isfinite(chosen))[0]
        where = offset + [part.start for part in window]
        place = _place(np.unravel_index(np.ravel_multi_index(where, array.shape), stored_shape), from_matlab)
        raise ValueError(f"{what} holds NaN or infinity, first at {variable}{place}.")
    ordered = np.moveaxis(chosen, [names.index(name) for name in KEPT], range(3))
    return ordered.reshape(sizes).astype(complex)


def _spelt(name: str) -> str:
    parts = (part.strip().replace(" ", "_") for part in re.split("[*·×]", str(name).lower()))
    return "*".join(_SYNONYMS.get(part, part) for part in parts)


def _with_one_axis_per_name(
    array: np.ndarray, names: tuple[str, ...], what: str, from_matlab: bool
) -> np.ndarray:
    if array.ndim == len(names):
        return array
    if array.squeeze().ndim == len(names):
        return array.squeeze()
    if from_matlab and array.ndim < len(names):
        return array.reshape(array.shape + (1,) * (len(names) - array.ndim))
    raise ValueError(f"{what} has {array.ndim} axes, but {len(names)} are named: {', '.join(names)}.")


def _check_choices(sizes: dict[str, int], picks: Pick, stations: int | None, what: str) -> None:
    reasons: list[str] = []
    choices: dict[str, object] = {}
    open_axes = [name for name, size in sizes.items() if size > 1 and name not in (*KEPT, *MERGED, *picks)]
    if open_axes:
        counts = " and ".join(f"{sizes[name]} entries along {name!r}" for name in open_axes)
        reasons.append(f"{counts}, of which one is solved (they count from 0)")
        choices["pick"] = {**picks, **dict.fromkeys(open_axes, 0)}
    for name in MERGED:
        if name in sizes and stations is None:
            reasons.append(f"{sizes[name]} antennas in all, shared by an unknown number of stations")
            choices["stations"] = next((count for count in (3, 2) if sizes[name] % count == 0), 1)
    if choices:
        raise ChoiceNeeded(f"{what} has {', and '.join(reasons)}.", **choices)


def _split(
    array: np.ndarray, names: tuple[str, ...], stations: int | None, what: str
) -> tuple[np.ndarray, tuple[str, ...]]:
    for axis, name in enumerate(names):
        if name in MERGED:
            total = array.shape[axis]
            if not isinstance(stations, Integral) or stations < 1 or total % stations:
                raise ValueError(
                    f"{what} has {total} antennas in all, which {stations} stations cannot share."
                )
            sizes = {"station": stations, "antenna": total // stations}
            parts = tuple(name.split("*"))
            shape = (*array.shape[:axis], *(sizes[part] for part in parts), *array.shape[axis + 1 :])
            return array.reshape(shape), names[:axis] + parts + names[axis + 1 :]
    return array, names


def _range(name: str, index: int | slice | None, size: int) -> slice:
    if index is None:
        return slice(0, size)
    if isinstance(index, slice) and name in KEPT and index.step is None:
        start, stop = index.start or 0, size if index.stop is None else index.stop
        if not 0 <= start < stop <= size:
            raise ValueError(f"The range {start}:{stop} of {name!r} must lie within 0:{size}.")
        return slice(start, stop)
    if isinstance(index, slice) or not isinstance(index, Integral) or not 0 <= index < size:
        raise ValueError(
            f"The pick for {name!r} must be one whole number from 0 to {size - 1}, not {index!r}."
        )
    return slice(index, index + 1)


def _place(index: tuple[np.intp, ...], from_matlab: bool) -> str:
    """An index as the file's own language writes it."""
    if from_matlab:
        return f"({','.join(str(each + 1) for each in index)})"
    return f"[{', '.join(map(str, index))}]"
