"""Gains with the range that the gap leaves open, and rates before and after."""

import math
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from comp_core.plots.labels import name_axis, wrapped
from comp_core.plots.parts import row_axis, titled
from comp_core.plots.theme import INK, MUTED, figure, method_colour, plotly_text, translucent
from comp_core.presentation.view import NetworkView
from comp_core.studies.gains import Gain

BEST_COLOUR = "#1fa37c"
LOSS_COLOUR = "#c9503c"


def gains_figure(view: NetworkView, rows: Sequence[tuple[str, Gain, int | None]]) -> go.Figure:
    """A bar for each label, gain and rank. The whisker spans all that the true gain may be."""
    ranks = [rank for *_, rank in rows]
    places = [f"#{rank}{' (tie)' * (ranks.count(rank) > 1)} " if rank else "" for rank in ranks]
    ranked = [
        (place + label, gain, rank == 1) for place, (label, gain, rank) in zip(places, rows, strict=True)
    ]
    return changes_figure(view, ranked)


def changes_figure(
    view: NetworkView, rows: Sequence[tuple[str, Gain, bool]], *, losses: bool = False
) -> go.Figure:
    """The same with no ranks: each row says whether it stands out. With `losses`, a loss points right."""
    shown = [-gain if losses else gain for _, gain, _ in rows]
    verb, colour = ("Loses", LOSS_COLOUR) if losses else ("Gains", BEST_COLOUR)

    def length(amount: float) -> float:
        return amount * view.value_scale if math.isfinite(amount) else 0.0

    bars = {
        "x": [length(gain.found) for gain in shown],
        "marker": {"color": [translucent(colour if marked else MUTED, 0.7) for *_, marked in rows]},
        "error_x": {
            "array": [length(gain.high - gain.found) for gain in shown],
            "arrayminus": [length(gain.found - gain.low) for gain in shown],
            "color": INK,
            "thickness": 1.5,
        },
        "text": [_unbounded(gain) for _, gain, _ in rows],
        "textposition": "outside",
        "cliponaxis": False,
        "hovertext": [
            f"{plotly_text(label)}<br>"
            + (f"{verb} {each.span(view)}" if math.isfinite(gain.found) else _unbounded(gain))
            for (label, gain, _), each in zip(rows, shown, strict=True)
        ],
    }
    nouns = ("Saving", "Rise") if view.goal.minimised else ("Gain", "Loss")
    title = f"{nouns[losses]} in {view.quantity} ({view.value_unit})"
    return rows_figure(bars, wrapped([label for label, *_ in rows], 30), titled(title))


def _unbounded(gain: Gain) -> str:
    """What stands in for a bar or a whisker with no end."""
    if math.isfinite(gain.found):
        return "" if math.isfinite(gain.high - gain.low) else "no bound"
    return "a design is found" if gain.found > 0 else "no design found"


def before_and_after_figure(rows: Sequence[tuple[str, float | None, float | None]], axis: str) -> go.Figure:
    """A pinned and a current bar for each name, in the unit that `axis` names. None is absent."""
    names, before, after = zip(*rows, strict=True)
    colour = method_colour("optimal")
    hatched = {"color": MUTED, "pattern": {"shape": "/", "size": 6}, "line": {"color": MUTED, "width": 1}}
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": list(range(len(names))),
            "y": list(values),
            "marker": marker,
            "hovertemplate": "%{y:.4g}",
        }
        for name, values, marker in (("Pinned", before, hatched), ("Now", after, {"color": colour}))
    ]
    return figure(traces, xaxis=name_axis(names), yaxis=titled(axis))


def rows_figure(bars: dict[str, Any], labels: list[str], xaxis: dict[str, Any]) -> go.Figure:
    """A level bar for each label, from the top down."""
    rows = list(range(len(labels)))
    return figure(
        [{"type": "bar", "orientation": "h", "y": rows, "width": 0.7, "hoverinfo": "text"} | bars],
        xaxis={"rangemode": "tozero", "fixedrange": True} | xaxis,
        yaxis=row_axis(labels, fixedrange=True, ticklabelstandoff=6),
        margin={"l": 8, "r": 16, "t": 8, "b": 8},
    )
