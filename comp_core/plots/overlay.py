"""The paper's Figure 1: the bounds of several searches on one draw, against the heuristics' levels."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import plotly.graph_objects as go

from comp_core.model.result import Result
from comp_core.plots.parts import level, scatter, stepped, titled, value_title
from comp_core.plots.theme import figure, method_colour
from comp_core.presentation.names import method_label
from comp_core.presentation.view import NetworkView
from comp_core.solvers.registry import METHODS

Axis = Literal["iterations", "seconds"]

_AXES = {"iterations": ("Iterations", 1.0), "seconds": ("Time (s)", 1e-3)}
"""The title, and the least value drawn: a logarithmic scale has no zero."""


def search_label(method: str) -> str:
    """Beside another exact search, "Optimum" would not say which one is meant."""
    return "Dual-bound search" if METHODS[method].certifies else method_label(method)


def overlay_figure(
    view: NetworkView, searches: Sequence[Result], heuristics: Sequence[Result], axis: Axis
) -> go.Figure:
    """The scale is logarithmic, because the searches differ by orders of magnitude."""
    title, least = _AXES[axis]
    traces = [
        _bound(view, result, bound, axis) for result in searches for bound in ("upper_bound", "lower_bound")
    ]
    reached = [x for trace in traces for x in trace["x"]] or [least]
    ends = [min(reached) / 1.2, 1.2 * max(*reached, 10 * min(reached))]
    hover = f"%{{y:.5g}} {view.value_unit}"
    traces += [level(view, result, ends, 1.5, hover) for result in heuristics if result.design]
    decades = math.log10(ends[1] / ends[0])
    return figure(
        traces,
        xaxis={
            "title": {"text": title},
            "type": "log",
            "range": [math.log10(end) for end in ends],
            "dtick": 1 if decades > 3 else "D2",
            "minorloglabels": "complete",
        },
        yaxis=titled(value_title(view)),
        showlegend=True,
        uirevision=axis,
    )


def _bound(view: NetworkView, result: Result, bound: str, axis: Axis) -> dict[str, Any]:
    known = [point for point in result.history if math.isfinite(getattr(point, bound))]
    is_upper = bound == "upper_bound"
    short, dash = "UB" if is_upper else "LB", "solid" if is_upper == view.goal.minimised else "dot"
    x = [max(getattr(point, axis), _AXES[axis][1]) for point in known]
    y = [getattr(point, bound) * view.value_scale for point in known]
    return scatter("lines" if len(known) > 5 else "lines+markers", x, y) | {
        "name": f"{search_label(result.method)} {short}",
        "line": stepped(method_colour(result.method), dash, 3.5),
        "hovertemplate": f"%{{y:.5g}} {view.value_unit} after %{{x:.4~g}} {axis}",
    }
