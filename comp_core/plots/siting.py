"""A map of what another station would gain, site by site."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from comp_core.model.design import Design
from comp_core.model.result import Result
from comp_core.plots.gains import BEST_COLOUR, LOSS_COLOUR
from comp_core.plots.network import network_figure
from comp_core.plots.parts import guide, ring
from comp_core.plots.theme import MUTED, figure, translucent
from comp_core.presentation.view import NetworkView
from comp_core.studies.siting import SiteMap


def site_figure(view: NetworkView, sites: SiteMap, base: Result, design: Design | None) -> go.Figure:
    """The gain over `base`; or the value itself, where `base` has no design. A click reports its site.

    The network of `view` lies on top, with the links of `design`.
    """
    values = sites.filled()
    shown = view.goal.sign * (values - base.value) if base.design else values
    known = shown[np.isfinite(shown)] * view.value_scale
    losing = bool(base.design) and known.size > 0 and known.max() <= 0
    colour = LOSS_COLOUR if losing else BEST_COLOUR
    noun = (
        f"{'Saving' if view.goal.minimised else 'Gain'} in {view.quantity}" if base.design else view.quantity
    )
    heat: dict[str, Any] = {
        "type": "heatmap",
        "x": sites.x_m.tolist(),
        "y": sites.y_m.tolist(),
        "z": [[each * view.value_scale if math.isfinite(each) else None for each in row] for row in shown],
        "colorscale": [[0, translucent(colour, 0.03)], [1, translucent(colour, 0.45 if losing else 0.95)]],
        # The deepest colour is the largest loss, or else the best site.
        "reversescale": losing or (view.goal.minimised and not base.design),
        "colorbar": {
            "title": {"text": f"{noun.capitalize()} ({view.value_unit})", "side": "right"},
            "thickness": 12,
            "len": 0.85,
            "outlinewidth": 0,
        },
        "hovertemplate": f"About %{{z:.3g}} {view.value_unit}<br>Click to place a station<extra></extra>",
        "hoverongaps": False,
    }
    x, y = zip(*sites.values, strict=True)
    dots = guide("markers", x, y, marker={"size": 2.5, "color": MUTED})
    network = network_figure(view, design).to_dict()
    # The markers must not catch the click that is meant for the site under them.
    traces = [heat, dots, *(trace | {"hoverinfo": "skip"} for trace in network["data"])]
    if known.size:
        x_best, y_best = sites.ranked[0]
        traces.append(guide("markers", [x_best], [y_best], marker=ring(26) | {"symbol": "star-open"}))
    layout = network["layout"]
    half = (sites.x_m[1] - sites.x_m[0]) / 2
    for axis, along in (("xaxis", sites.x_m), ("yaxis", sites.y_m)):
        frame = {"range": [along[0] - half, along[-1] + half], "constrain": "domain", "showgrid": False}
        layout[axis] = layout[axis] | frame
    return figure(traces, **layout)
