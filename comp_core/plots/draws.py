"""The spread of two methods over many draws."""

from typing import Any

import plotly.graph_objects as go

from comp_core.plots.gains import value_title
from comp_core.plots.theme import INK, PAPER, figure, method_colour, method_dash, plotly_text
from comp_core.presentation.names import UNPROVED, method_label
from comp_core.presentation.view import NetworkView
from comp_core.studies.draws import Spread


def spread_figure(view: NetworkView, spread: Spread, method: str) -> go.Figure:
    """Each method's cumulative distribution over the draws in which it has a design. A star is this draw."""
    draws = (spread.own, *spread.fresh)
    best = spread.own.best.method if all(draw.best.proved for draw in draws) else UNPROVED
    lines, stars = [], []
    for name, results in ((best, [draw.best for draw in draws]), (method, [draw.other for draw in draws])):
        points = sorted(
            (result.value, draw.seed)
            for draw, result in zip(draws, results, strict=True)
            if result and result.design
        )
        x = [value * view.value_scale for value, _ in points]
        y = [100 * (place + 1) / len(points) for place in range(len(points))]
        label, colour = plotly_text(method_label(name)), method_colour(name)
        notes = [f"{label}<br>Seed {seed}: {view.value(value)}" for value, seed in points]
        common = {"type": "scatter", "hoverinfo": "text"}
        line = {"color": colour, "dash": method_dash(name), "shape": "hv", "width": 2}
        style: dict[str, Any] = {"mode": "lines+markers", "line": line, "marker": {"size": 5}}
        lines.append(common | style | {"name": label, "x": x, "y": y, "hovertext": notes})
        for place in (place for place, (_, seed) in enumerate(points) if seed == spread.own.seed):
            star = {"symbol": "star", "size": 19, "color": colour, "line": {"color": PAPER, "width": 1}}
            text = {"text": ["This draw"], "textposition": "top left", "textfont": {"color": INK}}
            style = {"mode": "markers+text", "marker": star, "showlegend": False, "cliponaxis": False}
            stars.append(
                common | style | text | {"x": [x[place]], "y": [y[place]], "hovertext": [notes[place]]}
            )
    return figure(
        lines + stars,
        xaxis={"title": {"text": value_title(view)}},
        yaxis={"title": {"text": "Draws at or below it"}, "ticksuffix": "%", "range": [0, 108]},
        showlegend=True,
    )
