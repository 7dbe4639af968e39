"""The ladder of cooperation: a bar for each rung, with the lowest at the bottom."""

import math
from typing import Any

import plotly.graph_objects as go

from comp_core.plots.gains import LOSS_COLOUR, rows_figure
from comp_core.plots.parts import titled, value_title
from comp_core.plots.theme import INK, MUTED, method_colour, plotly_text, translucent
from comp_core.presentation.numbers import number
from comp_core.presentation.verdict import is_sharp
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import counted
from comp_core.studies.ladder import DIRTY_PAPER, JOINT, RUNGS, Ladder, floor_words

FLOOR_WORDS = 36
"""More characters would run off a phone. The ladder's answer names the users all the same."""


def ladder_figure(view: NetworkView, ladder: Ladder, opened: str | None = None) -> go.Figure:
    """A hatched bar breaks floors. A whisker reaches the bound of a search that left a wide gap."""
    names = list(reversed(RUNGS))
    values, whiskers, texts, colours, hatches = zip(
        *(_bar(view, ladder, name) for name in names), strict=True
    )
    bars: dict[str, Any] = {
        "x": values,
        "marker": {
            "color": colours,
            "pattern": {"shape": hatches, "size": 7, "solidity": 0.35},
            "line": {"color": INK, "width": [2 * (name == opened) for name in names]},
        },
        "customdata": names,
        "hovertext": [RUNGS[name].replace(", ", ",<br>", 1) for name in names],
    }
    if any(whiskers):
        bars["error_x"] = {"array": whiskers, "arrayminus": [0] * len(names), "color": MUTED, "width": 0}
    reach = max(value + whisker for value, whisker in zip(values, whiskers, strict=True)) or 1.0
    axis = titled(value_title(view), range=[0, 1.02 * reach])
    figure = rows_figure(bars | {"width": 0.5}, [""] * len(names), axis)
    # Above each bar, where a list of users has the whole width, even on a phone.
    labels = [
        {"x": 0, "y": row - 0.25, "xanchor": "left", "yanchor": "bottom", "showarrow": False, "text": text}
        for row, text in enumerate(texts)
    ]
    figure.layout.annotations = labels
    figure.layout.yaxis.range = [len(names) - 0.65, -0.75]
    return figure


def _bar(view: NetworkView, ladder: Ladder, name: str) -> tuple[float, float, str, str, str]:
    """Its length, its whisker, its label, its colour and its hatching."""
    if name == DIRTY_PAPER and ladder.capacity is not None:
        ceiling = number(ladder.capacity * view.scale, 1)
        return ladder.capacity * view.scale, 0, f"{name}: <b>{ceiling}</b>", translucent(MUTED, 0.45), ""
    rung = ladder.rungs.get(name)
    if rung is None or rung.shown.design is None:
        why = "does not apply" if name == DIRTY_PAPER and ladder.no_capacity else "…"
        return 0, 0, f"{name}: {why}", MUTED, ""
    result, blue = rung.shown, method_colour("optimal")
    value = result.value * view.scale
    text, whisker = f"{name}: <b>{number(value)}</b>", 0.0
    if math.isfinite(result.bound) and not is_sharp(result):
        text += f" to {number(result.bound * view.scale, 1)}"
        whisker = result.bound * view.scale - value
    if rung.under_floor:
        whose = floor_words(view, rung)
        if len(whose) > FLOOR_WORDS:
            whose = f"{counted(len(rung.under_floor), 'floor')} broken"
        return value, whisker, f"{text}, {plotly_text(whose)}", LOSS_COLOUR, "/"
    return value, whisker, text, blue if name == JOINT else translucent(blue, 0.5), ""
