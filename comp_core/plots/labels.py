"""Names that fit a chart. They are wrapped before they are cut, and two that differ never look the same."""

import math
import textwrap
from collections import Counter
from collections.abc import Sequence
from itertools import count
from typing import Any

from comp_core.plots.theme import plotly_text

MAX_TICKS = 20
FEW_NAMES = 5
"""Up to this many stand upright on several lines. More must turn on their sides, each on one line."""


def short_names(names: Sequence[str], limit: int) -> list[str]:
    """Each in at most `limit` characters. The middle goes first, since names mostly differ at an end."""
    tail = limit // 2
    head = limit - tail - 1
    cut = [
        name if len(name) <= limit else f"{name[:head].rstrip()}…{name[-tail:].lstrip()}" for name in names
    ]
    if len(set(cut)) == len(set(names)):
        return cut
    uses = Counter(cut)
    return [
        short if uses[short] == 1 or short == name else f"{name[: limit - len(str(number)) - 2]}…#{number}"
        for number, (name, short) in enumerate(zip(names, cut, strict=True), start=1)
    ]


def wrapped(names: Sequence[str], width: int = 12, lines: int = 2) -> list[str]:
    """As Plotly's text, each on at most `lines` lines of about `width` characters."""

    def fitted(name: str) -> list[str]:  # Wider, if it must be: a lone "2" under a name reads as a value.
        return next(each for wide in count(width) if len(each := textwrap.wrap(name, wide)) <= lines)

    return [
        "<br>".join(map(plotly_text, fitted(name) or [name])) for name in short_names(names, width * lines)
    ]


def name_axis(names: Sequence[str]) -> dict[str, Any]:
    """The axis under a bar, or a group of bars, for each name."""
    every = math.ceil(len(names) / MAX_TICKS)
    return {
        "tickvals": list(range(0, len(names), every)),
        "ticktext": (wrapped(names, 8, 3) if len(names) <= FEW_NAMES else wrapped(names, 15, 1))[::every],
        "tickfont": {"size": 12 if max(map(len, names)) <= 8 else 11},
        "autotickangles": [0, -90],
        "range": [-0.55, len(names) - 0.45],
        "showgrid": False,
        "type": "linear",
    }
