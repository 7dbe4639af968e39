"""A link map that leaves no room to add nodes, for pages that only show a network."""

import numpy as np
import plotly.graph_objects as go

from comp_core.model.arrays import Flags
from comp_core.model.design import Design
from comp_core.plots.network import network_figure
from comp_core.presentation.view import NetworkView

MARGIN = 0.2
MIN_EXTENT_M = 200.0


def close_map(
    view: NetworkView, design: Design | Flags | None, other: Design | Flags | None = None
) -> go.Figure:
    """`network_figure`, framed on the nodes."""
    figure = network_figure(view, design, other)
    if view.station_places is None or view.user_places is None:
        return figure
    nodes = np.vstack([view.station_places, view.user_places])
    low, high = nodes.min(axis=0), nodes.max(axis=0)
    margin = MARGIN * max((high - low).max(), MIN_EXTENT_M)
    for axis, start, end in zip((figure.layout.xaxis, figure.layout.yaxis), low, high, strict=True):
        axis.update(range=(start - margin, end + margin), nticks=5)
    figure.layout.uirevision = f"{low} {high}"
    return figure
