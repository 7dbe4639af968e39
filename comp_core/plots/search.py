"""A recorded search after one of its steps: the tree, and the bounds."""

import math
import textwrap
from typing import Any

import numpy as np
import plotly.graph_objects as go

from comp_core.plots.parts import FIXED_LEGEND, guide, ring, scatter, segments, stepped, titled, value_title
from comp_core.plots.theme import MUTED, figure, method_colour, plotly_text, translucent
from comp_core.presentation.view import NetworkView
from comp_core.studies.replay import Replay, TreeLayout, named

MAX_CURVE_POINTS = 200
HOVER_WIDTH = 48
MAX_HOVER_USERS = 6
FIXED_MARGIN = {"autoexpand": False, "t": 44}
"""Plotly draws a chart twice to fit its margins, and a replay redraws at every step."""
OPEN_COLOUR = "#2f86cc"
_STYLES = {
    "open": ("Open", "circle", OPEN_COLOUR),
    "split": ("Split", "circle", MUTED),
    "pruned": ("Pruned", "x", "#e0782f"),
    "infeasible": ("Infeasible", "square-open", "#cc79a7"),
    "folded": ("More below", "triangle-up", "#1fa37c"),
}


def tree_figure(view: NetworkView, replay: Replay, layout: TreeLayout, step: int) -> go.Figure:
    """The nodes that exist after `step`, over a faint trace of those to come.

    A click reports `[node number]` as its customdata.
    """
    every_state = replay.states(step)
    existing = layout.place[(every_state != "") & (layout.place >= 0)]
    folded = np.bincount(existing, minlength=len(layout.nodes)) - 1
    states = np.where(folded > 0, "folded", every_state[layout.nodes])
    size = float(np.clip(100 / math.sqrt(len(layout.nodes)), 7, 15))
    traces = [_edges(layout, states == "", 0.15), _edges(layout, states != "", 0.55)]
    for state, (name, symbol, colour) in _STYLES.items():
        places = np.flatnonzero(states == state)
        numbers = layout.nodes[places].tolist()
        sizes: Any = size * (0.6 if state == "split" else 1)
        if state == "folded":
            sizes = (size + 0.7 * np.log2(folded[places] + 1)).round().tolist()
        outline = {"width": 1.5 if state == "infeasible" else 0}
        nodes = scatter("markers", layout.x[places].tolist(), layout.depth[places].tolist(), name=name) | {
            "customdata": [[number] for number in numbers],
            "marker": {"symbol": symbol, "color": colour, "opacity": 1, "size": sizes, "line": outline},
            "hovertext": [
                _told(view, replay, layout, number, every_state[number])
                + (f"<br>{below:,} more below. Click to unfold." if below else "")
                for number, below in zip(numbers, folded[places], strict=True)
            ],
            "hoverinfo": "text",
        }
        traces.append(nodes)
    active = replay.active_node(step)
    if active is not None and (place := layout.place[active]) >= 0:
        here = [float(layout.x[place])], [int(layout.depth[place])]
        traces.append(guide("markers", *here, marker=ring(size + 12)))
    width, depth = float(layout.x.max()) + 0.5, max(int(layout.depth.max()), 1)
    return figure(
        traces,
        xaxis={"visible": False, "range": [-0.03 * width, 1.03 * width]},
        yaxis={"visible": False, "range": [1.06 * depth, -0.06 * depth]},
        legend=FIXED_LEGEND,
        margin=FIXED_MARGIN,
        showlegend=True,
        uirevision=f"{id(replay)} {layout.nodes[0]}",
    )


def bounds_figure(view: NetworkView, replay: Replay, step: int, method: str) -> go.Figure:
    """Both bounds up to `step`, over a faint trace of what is to come."""
    colour = method_colour(method)
    # Most happens early, so the points crowd there.
    steps = np.unique((replay.last_step * np.linspace(0, 1, MAX_CURVE_POINTS) ** 2).round().astype(int))
    so_far = np.append(steps[steps < step], step)
    hover = f"%{{y:.5g}} {view.value_unit} after step %{{x}}"
    traces = []
    for name, bounds, dash in (
        ("Proved bound", replay.bounds, "dot"),
        ("Best design", replay.values, "solid"),
    ):
        for shown, past in ((steps, False), (so_far, True)):
            known = shown[np.isfinite(bounds[shown])]
            line = stepped(colour, dash, 2.5) if past else stepped(translucent(MUTED, 0.3), dash, 1.5)
            x, y = known.tolist(), (bounds[known] * view.value_scale).tolist()
            traces.append(scatter("lines", x, y, name=name, line=line, hovertemplate=hover, showlegend=past))
    now = [
        each[step] * view.value_scale for each in (replay.bounds, replay.values) if np.isfinite(each[step])
    ]
    traces.append(guide("markers", [step] * len(now), now, marker={"size": 9, "color": colour}))
    last = max(replay.last_step, 1)
    whole_steps = {"dtick": 1} if last < 5 else {}
    return figure(
        traces,
        xaxis=titled("Step", range=[-0.03 * last, 1.03 * last]) | whole_steps,
        yaxis=titled(value_title(view)),
        margin=FIXED_MARGIN | {"l": 60, "b": 44},
        uirevision=id(replay),
    )


def _edges(layout: TreeLayout, shown: np.ndarray, opacity: float) -> dict[str, Any]:
    pairs = [(place, layout.parents[place]) for place in np.flatnonzero(shown) if place > 0]
    x, y = (
        segments((along[child], along[parent]) for child, parent in pairs)
        for along in (layout.x.tolist(), layout.depth.tolist())
    )
    return guide("lines", x, y, line={"color": translucent(MUTED, opacity), "width": 1})


def _told(view: NetworkView, replay: Replay, layout: TreeLayout, number: int, state: str) -> str:
    """A step changes few nodes, and wording them all again would take longer than drawing them."""
    key = (number, state, view.stations, view.users, view.unit, view.scale)
    if key not in layout.notes:
        layout.notes[key] = _hover(view, replay, number, state)
    return layout.notes[key]


def _hover(view: NetworkView, replay: Replay, number: int, state: str) -> str:
    node = replay.trace.nodes[number]
    lines = [named(node.branch, node, view) if node.parent >= 0 else "The whole problem"]
    if math.isfinite(node.bound):
        lines.append(f"Bound: {view.bound(node.bound)}")
    if node.rate_box and len(node.rate_box) <= MAX_HOVER_USERS:
        lines += [
            f"Rate of {name}: {low * view.scale:.4g} to {view.rate(high)}"
            for name, (low, high) in zip(view.users, node.rate_box, strict=True)
        ]
    if state == "open":
        lines.append("Open: it may still hold a better design.")
    elif state == "split":
        lines.append(f"Split at step {node.closed} into {replay.split_of(number, view)}")
    else:
        reason = named(node.reason, node, view)
        lines.append(f"{_STYLES[state][0]} at step {node.closed}: {reason}")
    wrapped = (plotly_text(part) for line in lines for part in textwrap.wrap(line, HOVER_WIDTH))
    return "<br>".join([f"<b>Node {number}</b>", *wrapped])
