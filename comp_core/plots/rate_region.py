"""Two users' achievable rates, the backhaul limits that cut them, and a search's boxes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem
from comp_core.plots.labels import short_names
from comp_core.plots.parts import Trace, scatter, star, titled
from comp_core.plots.theme import INK, MUTED, figure, method_colour, plotly_text, translucent
from comp_core.presentation.view import NetworkView
from comp_core.studies.rate_region import RateRegion
from comp_core.studies.replay import RateBox

MAX_DRAWN_BOXES = 400
REGION_COLOUR = "#1fa37c"
BACKHAUL_COLOUR = "#e0782f"


def region_figure(
    view: NetworkView,
    problem: Problem,
    region: RateRegion,
    boxes: Sequence[RateBox] = (),
    earlier_boxes: Sequence[RateBox] = (),
    best_rates: Sequence[float] | None = None,
) -> go.Figure:
    """The region with and without backhaul limits, under a search's boxes and its best design so far."""

    def line(
        name: str, points: Sequence[Any] | Floats, colour: str, dash: str = "solid", **more: Any
    ) -> Trace:
        x, y = (
            [None if point is None else float(point[axis]) * view.scale for point in points]
            for axis in (0, 1)
        )
        style = {"color": colour, "dash": dash, "width": 1.5}
        return scatter("lines", x, y, name=name, line=style) | more

    def filled(colour: str, opacity: float) -> Trace:
        return {"fill": "toself", "fillcolor": translucent(colour, opacity), "hoveron": "points"}

    reach = 1.06 * np.maximum(region.radio.max(axis=0), 0.1)
    traces = [
        line("Radio alone", [(0, 0), *region.radio], MUTED, **filled(MUTED, 0.1)),
        line("Achievable", [(0, 0), *region.achievable], REGION_COLOUR, **filled(REGION_COLOUR, 0.22)),
    ]
    # Compression adds noise, and cuts no rate.
    capacities = np.unique(problem.backhaul[~problem.compressing])
    if len(cutting := capacities[capacities < reach.sum()]):
        shared = [point for limit in cutting for point in ((0, limit), (limit, 0), None)]
        traces.append(line("Backhaul, both users", shared, BACKHAUL_COLOUR, "dash", hoverinfo="name"))
    if len(cutting := capacities[capacities < reach.max()]):
        single = [point for limit in cutting for point in ((0, limit), (limit, limit), (limit, 0), None)]
        traces.append(line("Backhaul, one user", single, BACKHAUL_COLOUR, "dot", hoverinfo="name"))
    if problem.min_sinr.any():
        first, second = np.log1p(problem.min_sinr)
        corner = [(first, reach[1]), (first, second), (reach[0], second)]
        traces.append(line("SINR floors", corner, MUTED, "dashdot", hoverinfo="name"))
    colour = method_colour("dbrb")
    if earlier_boxes:
        traces.append(
            line("Earlier boxes", _outlines(earlier_boxes), translucent(colour, 0.4), hoverinfo="skip")
        )
    if boxes:
        traces.append(line("Open boxes", _outlines(boxes), colour, hoverinfo="skip", **filled(colour, 0.3)))
    if best_rates is not None:
        traces.append(line("Best design", [best_rates], INK, mode="markers", marker=star(15, INK)))
    xaxis, yaxis = (
        titled(f"Rate of {plotly_text(name)} ({view.unit})", range=[0, end * view.scale])
        for name, end in zip(short_names(view.users, 16), reach.tolist(), strict=True)
    )
    return figure(
        traces,
        xaxis=xaxis | {"hoverformat": ".4g"},
        yaxis=yaxis | {"hoverformat": ".4g"},
        legend={"font": {"size": 11}},
        # Room for the legend at its longest, so that the axes hold still as entries come and go.
        margin={"l": 8, "r": 8, "t": 84, "b": 8},
        uirevision=problem.fingerprint,
    )


def _outlines(boxes: Sequence[RateBox]) -> list[tuple[float, float] | None]:
    return [
        corner
        for (left, right), (bottom, top) in boxes[:MAX_DRAWN_BOXES]
        for corner in ((left, bottom), (right, bottom), (right, top), (left, top), (left, bottom), None)
    ]
