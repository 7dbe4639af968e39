"""The names of an array's axes, and the layouts in which people store channels."""

import re
from collections.abc import Sequence

import numpy as np

from comp_core.model.limits import MAX_STATIONS

Axes = str | Sequence[str]
Names = tuple[str, ...]

KEPT = ("station", "user", "antenna")
DRAW = "draw"
CELL = "cell"
"""Beside `user`, where users are counted within their cell."""
REIM = "reim"
"""Of length 2: the real part, then the imaginary one."""
PATH = "path"
"""The paths or taps of an impulse response. Their sum is the channel at the carrier frequency."""
WITHIN_A_DRAW = ("station", CELL, "user", "antenna", PATH, REIM)
"""These may share an axis. The first name counts slowest: station*antenna lists all of station 0, then 1."""
PICKED = (DRAW, "subcarrier", "time", "rx_antenna")
"""The usual axes of which one entry is solved. Any other name will do too."""
PRESETS = {
    "sionna": (DRAW, "user", "rx_antenna", "station", "antenna", "time", "subcarrier"),
    "sionna_rt": ("user", "rx_antenna", "station", "antenna", "time", "subcarrier"),
    "sionna_cir": (DRAW, "user", "rx_antenna", "station", "antenna", PATH, "time"),
    "sionna_rt_cir": ("user", "rx_antenna", "station", "antenna", PATH, "time"),
    "matrix": ("user", "station*antenna"),
}
_USUAL_MOST_STATIONS = 32
_LAYOUTS = (
    ("antenna",),
    ("user",),
    PRESETS["matrix"],
    PRESETS["matrix"][::-1],
    ("user", "antenna"),
    ("station", "user"),
    KEPT,
    (DRAW, "user", "antenna"),
    (DRAW, "station", "user"),
    (DRAW, *KEPT),
    ("station", CELL, "user", "antenna"),
    (DRAW, "subcarrier", *KEPT),
    (DRAW, "station", CELL, "user", "antenna"),
    ("station", "user", "rx_antenna", "antenna", "subcarrier"),
    ("station", "user", "rx_antenna", "antenna", PATH),
    *(names for preset, names in PRESETS.items() if preset != "matrix"),
)
_SYNONYMS = {f"{name}s": name for name in (*KEPT, CELL, DRAW)} | {"batch": DRAW}
_SYNONYMS |= dict.fromkeys(("re_im", "real_imag", "complex", "iq"), REIM)
_SYNONYMS |= dict.fromkeys(("paths", "tap", "taps", "ray", "rays", "multipath"), PATH)


def spelt(name: str) -> str:
    parts = (re.sub("[ -]", "_", part.strip()) for part in re.split("[*·×]", str(name).lower()))
    return "*".join(_SYNONYMS.get(part, part) for part in parts)


def parts_of(names: Sequence[str]) -> list[str]:
    return [part for name in names for part in name.split("*")]


def is_picked(name: str) -> bool:
    return "*" not in name and name not in WITHIN_A_DRAW


def axis_names(axes: Axes) -> Names:
    """Names from a preset, a comma-separated text or a sequence, in one spelling."""
    words = axes.strip("[]() ").split(",") if isinstance(axes, str) else axes
    names = tuple(name for word in map(spelt, words) for name in PRESETS.get(word, (word,)))
    for name in names:
        if not name or set(name) & set("<|>") or ("*" in name and any(map(is_picked, name.split("*")))):
            raise ValueError(
                f"{name!r} is not an axis name. Use {', '.join(WITHIN_A_DRAW)}, two of them as in "
                "station*antenna, or such as draw."
            )
    parts = parts_of(names)
    for part in parts:
        if parts.count(part) > 1:
            raise ValueError(f"Two axes are both called {part!r}; each needs its own name.")
    return names


def axes_text(names: Names) -> str:
    return next((preset for preset, its in PRESETS.items() if its == names), ",".join(names))


def may_be_parts(array: np.ndarray) -> bool:
    """Real and imaginary parts take both signs, which gains, losses and powers do not."""
    return not np.iscomplexobj(array) and bool((array < 0).any() and (array > 0).any())


def usual_layouts(array: np.ndarray) -> list[Names]:
    """Those that fit the array. They are shown as examples, and never applied unasked."""
    shape = array.shape
    if 2 not in shape or array.ndim < 3 or not may_be_parts(array):
        # MATLAB's vectors leave axes of length 1 behind. One at the front shows a layout that is not ours.
        return _fitting(shape) or (_fitting(array.squeeze().shape) if shape[:1] != (1,) else [])
    # The parts come last, first, or just behind the draws. Where several of these fit, all are shown.
    usual = dict.fromkeys([array.ndim - 1, *range(min(array.ndim - 3, 2))])
    layouts = [
        (*names[:axis], REIM, *names[axis:])
        for axis in [axis for axis in usual if shape[axis] == 2] or [shape.index(2)]
        for names in _fitting(shape[:axis] + shape[axis + 1 :])
    ]
    return [names for names in layouts if not _has_more_stations_than_users(names, shape)] or layouts


def _has_more_stations_than_users(names: Names, shape: tuple[int, ...]) -> bool:
    size = dict(zip(names, shape, strict=True))
    return "antenna" in size and size.get("station", 1) > size.get("user", 1) * size.get(CELL, 1)


def _fitting(shape: tuple[int, ...]) -> list[Names]:
    def fits(names: Names) -> bool:
        size = dict(zip(names, shape, strict=True))
        if len(names) == len(KEPT):
            if names == KEPT:
                return shape[0] <= MAX_STATIONS
            return shape[0] > _USUAL_MOST_STATIONS
        if size.get(PATH) == 1:  # With one path, the layout beside it gives the same channels.
            return False
        # Nobody keeps an axis for one user or one draw, unless a library's layout has it.
        alone = len(names) in (4, 5) and 1 in (size["user"], size.get(DRAW))
        return not alone and size.get(CELL) in (None, size.get("station"))

    return [names for names in _LAYOUTS if len(names) == len(shape) and fits(names)]
