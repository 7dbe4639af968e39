"""The distribution of each method's share: for the page, and as a file for a paper."""

import io
from itertools import cycle
from typing import NamedTuple

import plotly.graph_objects as go

from comp_core.plots.theme import figure, method_colour, plotly_text
from comp_core.presentation.view import USER_COLOURS
from comp_core.studies.scoring import OWN_METHOD
from comp_core.sweeps.comparison.summary import Summary

FIGURE_FORMATS = ("pdf", "svg", "png")
_Y_TITLE = "Draws at or below it (%)"


class Curve(NamedTuple):
    """An empirical distribution function, with a point for each draw."""

    method: str
    label: str
    colour: str
    draws: list[int]
    shares: list[float]
    heights: list[float]


def distribution_figure(summary: Summary) -> go.Figure:
    """A point's customdata is its draw and its method."""
    curves = _curves(summary)
    traces = [
        {
            "type": "scatter",
            "name": plotly_text(curve.label),
            "x": curve.shares,
            "y": curve.heights,
            "customdata": [[draw, curve.method] for draw in curve.draws],
            "mode": "lines+markers",
            "line": {"color": curve.colour, "shape": "hv", "width": 2},
            "marker": {"color": curve.colour, "size": 8 if len(curve.draws) <= 50 else 4},
            "hovertemplate": "%{x:.1f}% in draw %{customdata[0]}",
        }
        for curve in curves
    ]
    lowest = min((share for curve in curves for share in curve.shares), default=0)
    margin = 0.03 * (100 - lowest) or 1
    return figure(
        traces,
        xaxis={"title": {"text": _x_title(summary)}, "range": [lowest - margin, 100 + margin]},
        yaxis={"title": {"text": _Y_TITLE}, "range": [-2, 104]},
        showlegend=True,
    )


def distribution_file(summary: Summary, suffix: str) -> bytes:
    """Drawn by Matplotlib, since Plotly needs a browser to write a picture and a cluster has none."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    # Publishers refuse Type 3 fonts, which are the default.
    with rc_context({"pdf.fonttype": 42, "text.parse_math": False, "font.size": 9}):
        picture = Figure(figsize=(4.8, 3.4), layout="constrained")
        axes, curves, dashes = picture.subplots(), _curves(summary), cycle(("-", "--", "-.", ":"))
        lines = [
            axes.step(
                curve.shares[:1] + curve.shares,
                [0, *curve.heights] if curve.heights else [],
                where="post",
                color=curve.colour,
                linestyle=next(dashes),
            )[0]
            for curve in curves
        ]
        axes.set(xlabel=_x_title(summary), ylabel=_Y_TITLE, ylim=(0, 102))
        axes.grid(alpha=0.3)
        labels = [curve.label for curve in curves]
        picture.legend(lines, labels, loc="outside upper center", ncols=2, frameon=False)
        picture.savefig(content := io.BytesIO(), format=suffix, dpi=400)
    return content.getvalue()


def _x_title(summary: Summary) -> str:
    return f"Share of {summary.reference} (%)"


def _curves(summary: Summary) -> list[Curve]:
    curves, spare_colours = [], cycle((method_colour(OWN_METHOD), *USER_COLOURS))
    for tally in summary.rivals:
        scored, is_built_in = tally.scored, isinstance(summary.comparison.scorer.methods[tally.method], str)
        partial = f" ({len(scored):,} of {len(tally.rows):,} draws)" * (len(scored) < len(tally.rows))
        curves.append(
            Curve(
                tally.method,
                tally.label + partial,
                method_colour(tally.method) if is_built_in else next(spare_colours),
                [row.draw for row in scored],
                [100 * row.share for row in scored],
                [100 * rank / len(scored) for rank in range(1, len(scored) + 1)],
            )
        )
    return curves
