"""The goals side by side, and the sum rate against the worst user's rate."""

import textwrap
from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go

from comp_core.model.objectives import OBJECTIVES
from comp_core.model.result import Result
from comp_core.plots.gains import BEST_COLOUR
from comp_core.plots.parts import ring, row_axis, titled, value_title
from comp_core.plots.theme import MUTED, figure, method_colour, translucent
from comp_core.presentation.numbers import number
from comp_core.presentation.view import NetworkView
from comp_core.studies.fairness import BALANCED, TOTAL, WATTS, WORST, Tradeoff, aimed_view, worth

COLUMNS = (TOTAL, WORST, WATTS)


def _wrapped(text: str, width: int) -> str:
    """So that three columns fit a phone."""
    return "<br>".join(textwrap.wrap(text, width, break_on_hyphens=False))


def goals_figure(view: NetworkView, held: Mapping[str, Result]) -> go.Figure:
    """A row for each goal, and a column each for the sum rate, the worst user and the watts."""
    rows = list(range(len(OBJECTIVES)))
    traces, axes = [], {}
    for column, measure in enumerate(COLUMNS):
        aimed, suffix = aimed_view(view, measure), str(column + 1) * bool(column)
        values = [
            worth(held[name], measure) * aimed.value_scale if name in held else 0 for name in OBJECTIVES
        ]
        colours = [method_colour("optimal") if name == measure else MUTED for name in OBJECTIVES]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "xaxis": f"x{suffix}",
                "x": values,
                "y": rows,
                "marker": {"color": [translucent(colour, 0.7) for colour in colours]},
                "text": [
                    number(each) if name in held else "–"
                    for name, each in zip(OBJECTIVES, values, strict=True)
                ],
                "textposition": "outside",
                "cliponaxis": False,
                "customdata": list(OBJECTIVES),
                "hoverinfo": "none",
            }
        )
        axes[f"xaxis{suffix}"] = {
            "domain": [column / len(COLUMNS), (column + 0.94) / len(COLUMNS)],
            "range": [0, 1.7 * max(values) or 1],
            "title": {
                "text": f"{_wrapped(aimed.quantity.capitalize(), 12)}<br>({aimed.value_unit})",
                "standoff": 4,
            },
            "side": "top",
            "anchor": "y",
            "showticklabels": False,
            "showgrid": False,
            "fixedrange": True,
        }
    yaxis = row_axis([_wrapped(goal.label, 16) for goal in OBJECTIVES.values()], fixedrange=True)
    return figure(traces, **axes, yaxis=yaxis, showlegend=False, margin={"l": 8, "r": 8, "t": 44, "b": 8})


def tradeoff_figure(view: NetworkView, tradeoff: Tradeoff, opened: Result | None) -> go.Figure:
    """A click reports a name in `tradeoff.designs` as its customdata."""

    def points(results: Mapping[str, Result]) -> dict[str, Any]:
        pairs = [(worth(each, WORST), worth(each, TOTAL)) for each in results.values()]
        return {
            "type": "scatter",
            "x": [x * view.scale for x, _ in pairs],
            "y": [y * view.scale for _, y in pairs],
            "customdata": list(results),
            "hovertext": [
                f"{view.rate(y)} in all<br>{view.rate(x)} for the worst user<br>Click to open"
                for x, y in pairs
            ],
            "hoverinfo": "text",
            "cliponaxis": False,
        }

    colour = method_colour("optimal")
    open_by = [min(each.bound - each.value, each.value) * view.scale for each in tradeoff.curve]
    whiskers = {"array": open_by, "arrayminus": [0] * len(open_by), "width": 0}
    curve = {"mode": "lines+markers", "line": {"color": colour}, "marker": {"size": 9}, "error_y": whiskers}
    traces = [points(tradeoff.steps) | curve]
    if balanced := tradeoff.designs.get(BALANCED):
        diamond = {"symbol": "diamond", "size": 12, "color": BEST_COLOUR}
        label = {"text": [balanced.goal.label], "textposition": "top right", "mode": "markers+text"}
        traces.append(points({BALANCED: balanced}) | label | {"marker": diamond})
    if opened:
        traces.append(points({"": opened}) | {"mode": "markers", "marker": ring(20), "hoverinfo": "skip"})
    return figure(
        traces,
        xaxis=titled(value_title(aimed_view(view, WORST))),
        yaxis=titled(value_title(aimed_view(view, TOTAL))),
        showlegend=False,
        margin={"l": 8, "r": 16, "t": 16, "b": 8},
    )
