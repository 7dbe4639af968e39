"""The optimum against backhaul or power, with the level that is needed."""

import math

import plotly.graph_objects as go

from comp_core.plots.gains import BEST_COLOUR
from comp_core.plots.parts import scatter, titled, value_title
from comp_core.plots.theme import INK, MUTED, PAPER, figure, method_colour
from comp_core.presentation.view import NetworkView
from comp_core.studies.sizing import Sizing, level_text


def sizing_figure(view: NetworkView, sizing: Sizing, now: float | None) -> go.Figure:
    """Each point is a design, with a whisker to its bound. `now` is the present level, if there is one."""
    backhaul, scale = sizing.resource == "backhaul", view.value_scale
    per_level = view.scale if backhaul else 1.0
    points = [(level, each) for level, each in sorted(sizing.results.items()) if math.isfinite(level)]
    held = [(level, each) for level, each in points if each.design]
    open_by = [abs(each.bound - each.value) * scale if math.isfinite(each.bound) else 0 for _, each in held]
    x, y = [level * per_level for level, _ in held], [each.value * scale for _, each in held]
    above, below = ([0] * len(held), open_by) if view.goal.minimised else (open_by, [0] * len(held))
    curve = scatter("lines+markers", x, y, line={"color": method_colour("optimal")}) | {
        "error_y": {"array": above, "arrayminus": below, "width": 0},
        "hovertext": [
            f"{level_text(view, sizing.resource, level)}: {view.value(each.value)}" for level, each in held
        ],
        "hoverinfo": "text",
    }
    traces = [curve]
    shapes, notes = [], []
    note = {"showarrow": False, "font": {"color": MUTED}, "yanchor": "bottom", "xanchor": "left"}
    line = {"type": "line", "line": {"color": MUTED, "width": 1.2, "dash": "dot"}}
    if (best := sizing.reference) and best.design:
        height = best.value * scale
        shapes.append(line | {"xref": "paper", "x0": 0, "x1": 1, "y0": height, "y1": height})
        notes.append(note | {"xref": "paper", "x": 0, "y": height, "text": f"100%: {view.value(best.value)}"})
    if now is not None and math.isfinite(now):
        place = now * per_level
        shapes.append(line | {"yref": "paper", "y0": 0, "y1": 1, "x0": place, "x1": place})
        notes.append(note | {"yref": "paper", "y": 0, "x": place, "text": "Now"})
    if (enough := sizing.enough) is not None and math.isfinite(enough):
        height = sizing.results[enough].value * scale
        mark = scatter("markers+text", [enough * per_level], [height], cliponaxis=False, hoverinfo="skip") | {
            "marker": {"symbol": "star", "size": 20, "color": BEST_COLOUR, "line": {"color": PAPER}},
            "text": [f"{100 * sizing.share:g}% or more"],
            "textposition": "top right" if view.goal.minimised else "bottom right",
            "textfont": {"color": INK},
        }
        traces.append(mark)
    title = f"Backhaul per station ({view.unit})" if backhaul else "Power of the strongest station (dBm)"
    return figure(
        traces,
        xaxis=titled(title),
        yaxis=titled(value_title(view)),
        shapes=shapes,
        annotations=notes,
        showlegend=False,
        uirevision=sizing.resource,
    )
