"""The bounds of a search closing in on the optimum."""

import math
from itertools import pairwise
from typing import Any

import plotly.graph_objects as go

from comp_core.model.result import Result
from comp_core.plots.theme import figure, method_colour, method_dash, translucent
from comp_core.presentation.names import method_label
from comp_core.presentation.view import NetworkView


def convergence_figure(view: NetworkView, result: Result | None, other: Result | None = None) -> go.Figure:
    """The proved bound and the best design of `result` against time, with `other` as a level line."""
    traces: list[dict[str, Any]] = []
    history = result.history if result else ()
    if result:
        colour = method_colour(result.method)
        traces.append(_gap_band(result, view.value_scale, translucent(colour, 0.12)))
        # Putting the two ends in order is its own inverse.
        values, bounds = (
            [
                (point.seconds, view.goal.bracket(point.lower_bound, point.upper_bound)[end])
                for point in history
            ]
            for end in (0, 1)
        )
        for name, points, dash, text in (
            ("Bound", bounds, "dot", view.bound),
            ("Best design", values, "solid", view.value),
        ):
            known = [(seconds, level) for seconds, level in points if math.isfinite(level)]
            traces.append(
                {
                    "type": "scatter",
                    "name": name,
                    "x": [seconds for seconds, _ in known],
                    "y": [level * view.value_scale for _, level in known],
                    "mode": "lines"
                    if len(known) > 2 and known[-1][0] > 1.2 * known[0][0]
                    else "lines+markers",
                    "line": {"color": colour, "dash": dash, "shape": "hv", "width": 2.5},
                    "cliponaxis": False,
                    "hovertext": [f"{text(level)} at {seconds:.3g} s" for seconds, level in known],
                    "hoverinfo": "text+name",
                }
            )
    if other and other.design:
        traces.append(
            {
                "type": "scatter",
                "name": method_label(other.method),
                "x": [0, history[-1].seconds if history else other.seconds],
                "y": [other.value * view.value_scale] * 2,
                "mode": "lines",
                "line": {"color": method_colour(other.method), "dash": method_dash(other.method), "width": 2},
                "hovertemplate": view.value(other.value),
            }
        )
    # Room on the right, or the last step, where the bounds meet, would lie on the frame.
    span = {"range": [0, 1.03 * history[-1].seconds]} if history else {"rangemode": "tozero"}
    return figure(
        traces,
        xaxis={"title": {"text": "Search time (s)"}} | span,
        yaxis={"title": {"text": f"{view.quantity.capitalize()} ({view.value_unit})"}},
        showlegend=True,
    )


def _gap_band(result: Result, scale: float, colour: str) -> dict[str, Any]:
    both = [point for point in result.history if math.isfinite(point.upper_bound - point.lower_bound)]
    steps = [(end.seconds, start) for start, after in pairwise(both) for end in (start, after)]
    return {
        "type": "scatter",
        "x": [seconds for seconds, _ in steps + steps[::-1]],
        "y": [point.upper_bound * scale for _, point in steps]
        + [point.lower_bound * scale for _, point in steps[::-1]],
        "mode": "none",
        "fill": "toself",
        "fillcolor": colour,
        "hoverinfo": "skip",
        "showlegend": False,
    }
