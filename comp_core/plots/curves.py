"""Each method's mean against something that was varied, with its confidence band."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

import plotly.graph_objects as go

from comp_core.model.result import Status
from comp_core.plots.lines import Line, customdata, lines_of
from comp_core.plots.parts import guide, scatter, titled
from comp_core.plots.theme import PAPER, figure, plotly_text, translucent
from comp_core.presentation.wording import capitalised
from comp_core.studies.batch_rows import Outcome
from comp_core.studies.batch_summary import Axis, Estimate, Summary, Tally

if TYPE_CHECKING:
    import pandas as pd


def plot_curves(
    table: pd.DataFrame,
    x: str | None = None,
    y: str = "value",
    *,
    bits: bool = False,
    same_draws: bool = True,
) -> go.Figure:
    """Each method's mean with its 95% interval. A mean that lacks some feasible draw is a hollow point.

    Args:
        table: What `compare(..., over=...)` returned, or some of its rows.
        x: A name in `over`; by default the first with several values. The others' values each get a line.
        y: "value" for the objective, or "share" for the share of the optimum.
        bits: Show rates in bits, not nats.
        same_draws: Average only the draws that every method solved.
    """
    return summary_curves(Summary.of_table(table, same_draws=same_draws, bits=bits, by=x), x, y)


def summary_curves(summary: Summary, x: str | None = None, y: str = "value") -> go.Figure:
    if not summary.axes:
        raise ValueError("Curves need something that varies: give compare() an `over`.")
    if y not in ("value", "share"):
        raise ValueError(f'y must be "value" or "share", not {y!r}.')
    if y == "value" and not summary.has_one_goal:
        raise ValueError(
            'The values of several objectives share no axis. Take the rows of one, or y="share".'
        )
    along = max(summary.axes, key=lambda axis: (axis.name == x, len(axis.values) > 1))
    others = [axis for axis in summary.axes if axis is not along]
    index, view = summary.axes.index(along), summary.view()
    if y == "share":
        methods, scale, unit, title = summary.rivals, 100.0, "%", f"Share of {summary.reference}"
    else:
        methods, scale, unit = list(summary.layout.methods), view.value_scale, view.value_unit
        title = f"Average {view.quantity}"
    # "No limit" and words have no place on a scale, so the values then stand evenly apart.
    if all(isinstance(value, int | float) and math.isfinite(value) for value in along.values):
        places = {value: value for value in sorted(along.values)}
    else:
        places = {value: place for place, value in enumerate(along.values)}
    bands, curves = [], []
    for line in lines_of(summary, methods, others):
        points = [(*line.fixed[:index], value, *line.fixed[index:]) for value in places]
        tallies = [summary.tally(line.method, point) for point in points]
        means = [tally.mean(y) for tally in tallies]
        marks = [
            _mark(summary, tally, y, mean, scale, unit) for tally, mean in zip(tallies, means, strict=True)
        ]
        is_broad = line.method == summary.layout.search and len(summary.points) == len(places)
        if summary.optima.keys() - {Status.INFEASIBLE} and not any(means):
            line = line._replace(name=f"{line.name} (no mean)")
        bands.append(_band(line, list(places.values()), means, scale))
        curves.append(_curve(line, list(places.values()), marks, is_broad))
    highest = max((mean for curve in curves for mean in curve["y"] if mean is not None), default=0)
    return figure(
        bands + curves,
        xaxis=value_axis(along, places),
        yaxis={
            "title": {"text": plotly_text(f"{title} ({unit})")},
            # By the means: the bands of the first few draws are vast.
            "range": [0, 103 if y == "share" else 1.2 * highest or 1],
            "showticklabels": highest > 0,
        },
        legend=titled(capitalised(summary.scope) * (y == "value")),
        showlegend=True,
    )


def value_axis(axis: Axis, places: dict[Any, float], margin: float | None = None) -> dict[str, Any]:
    low, high = min(places.values()), max(places.values())
    margin = margin or 0.05 * (high - low) or 1
    ticked = list(places)[:: math.ceil(len(places) / 12)]
    return {
        "title": {"text": plotly_text(axis.title)},
        "tickvals": [places[value] for value in ticked],
        "ticktext": [plotly_text(axis.tick(value)) for value in ticked],
        "range": [low - margin, high + margin],
    }


def _mark(
    summary: Summary, tally: Tally, column: str, mean: Estimate | None, scale: float, unit: str
) -> tuple[float | None, str, list[Any] | None, bool]:
    """The mean, its hover text, the draw that is nearest to it, and whether it lacks any."""
    if mean is None:
        return None, "", None, False
    rows = tally.scored if column == "share" else tally.averaged
    typical = min(rows, key=lambda row: abs(getattr(row, column) - mean.mean))
    lines = [
        f"{mean.text(scale)} {unit}{summary.where(typical.point)}",
        f"Mean of {mean.draws} of {len(tally.rows)} draws",
        *(f"{kind}: {count}" for kind, count in tally.counts.items() if kind != Outcome.SOLVED),
        f"Nearest to the mean: draw {typical.draw}",
    ]
    text = "<br>".join(map(plotly_text, lines))
    return mean.mean * scale, text, customdata(summary, typical), tally.is_partial


def _band(line: Line, places: list[float], means: Sequence[Estimate | None], scale: float) -> dict[str, Any]:
    """One outline for each stretch of values that have an interval."""
    spans = [
        None if mean is None or mean.margin is None else (place, mean.mean, mean.margin)
        for place, mean in zip(places, means, strict=True)
    ]
    outline: list[tuple[float | None, float | None]] = []
    for _, group in groupby(spans, bool):
        if stretch := list(filter(None, group)):
            outline += [(place, scale * (mean + margin)) for place, mean, margin in stretch]
            outline += [(place, scale * max(mean - margin, 0)) for place, mean, margin in stretch[::-1]]
            outline.append((None, None))
    edge = {"color": translucent(line.colour, 0.25), "width": 1}  # All that one value shows.
    band = guide("lines", [x for x, _ in outline], [y for _, y in outline], line=edge, legendgroup=line.name)
    return band | {"fill": "toself", "fillcolor": translucent(line.colour, 0.12)}


def _curve(line: Line, places: list[float], marks: Sequence[Any], is_broad: bool) -> dict[str, Any]:
    """The optimum is a broad band, so that it still shows around a heuristic that matches it."""
    means, notes, solves, partial = map(list, zip(*marks, strict=True))
    return scatter("lines+markers", places, means) | {
        "name": plotly_text(line.name),
        "legendgroup": line.name,
        "text": notes,
        "customdata": solves,
        "line": {
            "color": translucent(line.colour, 0.5) if is_broad else line.colour,
            "dash": line.dash,
            "width": 8 if is_broad else 2,
        },
        "marker": {
            "symbol": line.symbol,
            "size": 17 if is_broad else 8,
            "color": [PAPER if lacks else line.colour for lacks in partial],
            "line": {"color": line.colour, "width": 1.5},
        },
        "hovertemplate": f"<b>{plotly_text(line.name)}</b><br>%{{text}}<extra></extra>",
    }
