"""What lies behind the means: each draw's share of the optimum, and each user's rate."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import plotly.graph_objects as go

from comp_core.plots.curves import value_axis
from comp_core.plots.lines import Line, customdata, lines_of
from comp_core.plots.parts import scatter, stepped, titled
from comp_core.plots.saving import FROM_ZERO
from comp_core.plots.theme import MUTED, figure, plotly_text, translucent
from comp_core.presentation.wording import capitalised
from comp_core.studies.batch_rows import Point
from comp_core.studies.batch_summary import Summary

if TYPE_CHECKING:
    import pandas as pd

GROUP_WIDTH = 0.8
_GOLDEN = 0.618034


def plot_distribution(
    table: pd.DataFrame, of: str = "share", *, bits: bool = False, same_draws: bool = True
) -> go.Figure:
    """Each method's empirical distribution function, with a line for each value in `over`.

    Args:
        table: What `compare` returned, or some of its rows.
        of: "share" for the draws' shares of the optimum, or "rates" for the users' rates.
        bits: Show rates in bits, not nats.
        same_draws: Take only the draws that every method solved.
    """
    return summary_distribution(Summary.of_table(table, same_draws=same_draws, bits=bits), of)


def summary_distribution(summary: Summary, of: str = "share", at: Point | None = None) -> go.Figure:
    """`at` keeps to one point."""
    if of not in ("share", "rates"):
        raise ValueError(f'of must be "share" or "rates", not {of!r}.')
    view, is_share = summary.view(), of == "share"
    axes = summary.axes if at is None else []
    unit = "%" if is_share else f" {view.unit}"
    traces: list[dict[str, Any]] = []
    for line in lines_of(summary, summary.rivals if is_share else list(summary.layout.methods), axes):
        tally = summary.tally(line.method, line.fixed if at is None else at)
        rows = tally.scored if is_share else tally.averaged
        if is_share:
            dots = [(100 * row.share, row) for row in rows]
        elif all(row.rates for row in rows):
            dots = sorted(
                ((view.scale * rate, row) for row in rows for rate in row.rates), key=lambda dot: dot[0]
            )
        else:
            raise ValueError(
                "The rows hold no users' rates. In Python, give compare() rates=True. "
                "A CSV file in an older format has none, so name a new one."
            )
        some = f" ({len(rows):,} of {len(tally.rows):,} draws)" * (len(rows) < len(tally.rows))
        ranks = [100 * rank / len(dots) for rank in range(1, len(dots) + 1)]
        curve = scatter("lines+markers" if is_share else "lines", [x for x, _ in dots], ranks) | {
            "name": plotly_text(line.name + some),
            "meta": FROM_ZERO,
            "customdata": [customdata(summary, row) for _, row in dots],
            "line": stepped(line.colour, line.dash, 2),
            "marker": {"color": line.colour, "size": 6 if len(dots) <= 50 else 3},
            "hovertemplate": f"%{{x:.3g}}{unit} in draw %{{customdata[0]}}",
        }
        traces.append(curve)
    xs = [x for trace in traces for x in trace["x"]]
    low, high = (min(xs, default=0), 100) if is_share else (0, max(xs, default=1))
    margin = 0.03 * (high - low) or 1
    title = f"Share of {summary.reference} (%)" if is_share else f"A user's rate ({view.unit})"
    return figure(
        traces,
        xaxis=titled(title, range=[low - margin, high + margin]),
        yaxis=titled(f"{'Draws' if is_share else 'Users'} at or below it (%)", range=[-2, 104]),
        legend=titled(capitalised(summary.scope) * (not is_share)),
        showlegend=True,
    )


def spread_figure(summary: Summary, band: tuple[float, float] | None = None) -> go.Figure:
    """A dot for each draw's share at each value of the only axis. `band` is the range that a paper claims."""
    (axis,), width = summary.axes, GROUP_WIDTH / len(summary.rivals)
    traces = []
    for order, line in enumerate(lines_of(summary, summary.rivals)):
        traces += _spread(summary, line, (order + 0.5) * width - GROUP_WIDTH / 2, width)
    low, high = (100 * end for end in band or (1, 1))
    lowest = min([low, *(share for trace in traces for share in trace["y"])])
    claimed = {
        "type": "rect",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": low,
        "y1": high,
        "layer": "below",
        "fillcolor": translucent(MUTED, 0.18),
        "line": {"width": 0},
        "name": f"The paper's {low:g} to {high:g}%",
        "showlegend": True,
    }
    places: dict[Any, float] = {value: place for place, value in enumerate(axis.values)}
    return figure(
        traces,
        xaxis=value_axis(axis, places, 0.5) | {"showgrid": False},
        yaxis=titled(f"Share of {summary.best} (%)", range=[lowest - 5, 103]),
        legend=titled(capitalised(summary.scope)),
        shapes=[claimed] if band else [],
        showlegend=True,
    )


def _spread(summary: Summary, line: Line, offset: float, width: float) -> list[dict[str, Any]]:
    rows = [row for row in summary.tally(line.method).averaged if not math.isnan(row.share)]
    centres = [summary.points.index(row.point) + offset for row in rows]
    shared = {"y": [100 * row.share for row in rows], "legendgroup": line.name}
    quartiles = {
        "type": "box",
        "x": centres,
        "width": 0.85 * width,
        "boxpoints": False,
        "line": {"color": line.colour, "width": 1},
        "fillcolor": translucent(line.colour, 0.1),
        "hoverinfo": "skip",
        "showlegend": False,
    }
    dots = {
        "type": "scatter",
        "name": line.name,
        # Spread by the draw's number, so that no dot moves as more arrive.
        "x": [
            x + 0.6 * width * ((0.5 + _GOLDEN * row.draw) % 1 - 0.5)
            for x, row in zip(centres, rows, strict=True)
        ],
        "text": [f"draw {row.draw}{summary.where(row.point)}" for row in rows],
        "customdata": [customdata(summary, row) for row in rows],
        "mode": "markers",
        "marker": {
            "color": line.colour,
            "symbol": line.symbol,
            "size": 7 if len(rows) <= 30 * len(summary.points) else 4,
            "opacity": 0.75,
        },
        "hovertemplate": f"<b>{line.name}</b><br>%{{y:.1f}}% in %{{text}}<extra></extra>",
    }
    return [quartiles | shared, dots | shared]
