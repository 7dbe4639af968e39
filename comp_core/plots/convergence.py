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
    """UB and LB of `result` against time, with the value of `other` as a level line."""
    traces: list[dict[str, Any]] = []
    history = result.history if result else ()
    hover = f"%{{y:.5g}} {view.unit} at %{{x:.3g}} s"
    if result:
        colour = method_colour(result.method)
        for name, bound, dash in (
            ("Upper bound", "upper_bound", "dot"),
            ("Best design", "lower_bound", "solid"),
        ):
            known = [point for point in history if math.isfinite(getattr(point, bound))]
            traces.append(
                {
                    "type": "scatter",
                    "name": f"{name} ({'UB' if bound == 'upper_bound' else 'LB'})",
                    "x": [point.seconds for point in known],
                    "y": [getattr(point, bound) * view.scale for point in known],
                    "mode": "lines" if len(known) > 2 else "lines+markers",
                    "line": {"color": colour, "dash": dash, "shape": "hv", "width": 2.5},
                    "cliponaxis": False,
                    "hovertemplate": hover,
                }
            )
        traces.insert(0, _gap_band(result, view.scale, translucent(colour, 0.12)))
    if other and other.design:
        traces.append(
            {
                "type": "scatter",
                "name": method_label(other.method),
                "x": [0, history[-1].seconds if history else other.seconds],
                "y": [other.lower_bound * view.scale] * 2,
                "mode": "lines",
                "line": {"color": method_colour(other.method), "dash": method_dash(other.method), "width": 2},
                "hovertemplate": f"%{{y:.5g}} {view.unit}",
            }
        )
    # Room on the right, or the last step, where the bounds meet, would lie on the frame.
    span = {"range": [0, 1.03 * history[-1].seconds]} if history else {"rangemode": "tozero"}
    return figure(
        traces,
        xaxis={"title": {"text": "Search time (s)"}} | span,
        yaxis={"title": {"text": f"Sum rate ({view.unit})"}},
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
