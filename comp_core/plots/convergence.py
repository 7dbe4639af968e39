"""The bounds of a search closing in on the optimum."""

import math
from itertools import pairwise
from typing import Any

import plotly.graph_objects as go

from comp_core.model.result import Result
from comp_core.plots.parts import guide, level, scatter, stepped, titled, value_title
from comp_core.plots.theme import figure, method_colour, translucent
from comp_core.presentation.view import NetworkView


def convergence_figure(view: NetworkView, result: Result | None, other: Result | None = None) -> go.Figure:
    """The proved bound and the best design of `result` against time, with `other` as a level line."""
    traces: list[dict[str, Any]] = []
    history = result.history if result else ()
    if result:
        colour = method_colour(result.method)
        traces.append(_gap_band(result, view.value_scale, translucent(colour, 0.12)))
        # Putting the two ends in order is its own inverse.
        ends = [(point.seconds, view.goal.bracket(point.lower_bound, point.upper_bound)) for point in history]
        for name, end, dash, text in (
            ("Bound", 1, "dot", view.bound),
            ("Best design", 0, "solid", view.value),
        ):
            known = [(seconds, pair[end]) for seconds, pair in ends if math.isfinite(pair[end])]
            x, y = [seconds for seconds, _ in known], [value * view.value_scale for _, value in known]
            mode = "lines" if len(x) > 2 and x[-1] > 1.2 * x[0] else "lines+markers"
            notes = [f"{text(value)} at {seconds:.3g} s" for seconds, value in known]
            curve = scatter(mode, x, y, name=name, line=stepped(colour, dash, 2.5), cliponaxis=False)
            traces.append(curve | {"hovertext": notes, "hoverinfo": "text+name"})
    if other and other.design:
        seconds = history[-1].seconds if history else other.seconds
        traces.append(level(view, other, [0, seconds], 2, view.value(other.value)))
    # Room on the right, or the last step, where the bounds meet, would lie on the frame.
    span = {"range": [0, 1.03 * history[-1].seconds]} if history else {"rangemode": "tozero"}
    return figure(
        traces,
        xaxis=titled("Search time (s)") | span,
        yaxis=titled(value_title(view)),
        showlegend=True,
    )


def _gap_band(result: Result, scale: float, colour: str) -> dict[str, Any]:
    both = [point for point in result.history if math.isfinite(point.upper_bound - point.lower_bound)]
    steps = [(end.seconds, start) for start, after in pairwise(both) for end in (start, after)]
    outline = [(seconds, point.upper_bound * scale) for seconds, point in steps]
    outline += [(seconds, point.lower_bound * scale) for seconds, point in steps[::-1]]
    return guide("none", [x for x, _ in outline], [y for _, y in outline], fill="toself", fillcolor=colour)
