"""The spread of two methods over many draws."""

import plotly.graph_objects as go

from comp_core.plots.parts import guide, scatter, star, stepped, titled, value_title
from comp_core.plots.theme import INK, figure, method_colour, method_dash, plotly_text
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
        line = stepped(colour, method_dash(name), 2)
        curve = scatter("lines+markers", x, y, name=label, line=line, marker={"size": 5})
        lines.append(curve | {"hovertext": notes, "hoverinfo": "text"})
        for place in (place for place, (_, seed) in enumerate(points) if seed == spread.own.seed):
            mark = guide("markers+text", [x[place]], [y[place]], marker=star(19, colour), cliponaxis=False)
            text = {"text": ["This draw"], "textposition": "top left", "textfont": {"color": INK}}
            stars.append(mark | text | {"hovertext": [notes[place]], "hoverinfo": "text"})
    return figure(
        lines + stars,
        xaxis=titled(value_title(view)),
        yaxis={"title": {"text": "Draws at or below it"}, "ticksuffix": "%", "range": [0, 108]},
        showlegend=True,
    )
