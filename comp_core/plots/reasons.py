"""What one user receives, and what fills one station's backhaul."""

import math
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from comp_core.model.arrays import Floats
from comp_core.model.design import Design
from comp_core.model.units import to_db
from comp_core.plots.gains import rows_figure
from comp_core.plots.labels import short_names, wrapped
from comp_core.plots.parts import titled, upright
from comp_core.plots.theme import INK, MUTED, plotly_text
from comp_core.presentation.view import NetworkView

FAINTEST_DB = -20.0
"""A stream this far under the noise does no harm."""
MOST_INTERFERERS = 3


def received_figure(view: NetworkView, powers: Floats, added: Mapping[str, float], user: int) -> go.Figure:
    """The signal, each noise, and the interference with its main sources, all over the thermal noise."""
    others = np.where(np.arange(len(powers)) == user, 0.0, powers)
    sources = [each for each in np.argsort(-others)[:MOST_INTERFERERS] if to_db(others[each]) > FAINTEST_DB]
    names = short_names(view.users, 16)
    rows = [
        ("Signal", powers[user], view.user_colours[user]),
        ("Noise", 1.0, MUTED),
        *((name, power, MUTED) for name, power in added.items()),
        ("Interference", others.sum(), MUTED),
        *((f"from {names[each]}'s stream", others[each], view.user_colours[each]) for each in sources),
    ]
    levels = [to_db(power) for _, power, _ in rows]
    bars = {
        "base": FAINTEST_DB,
        "x": [max(level - FAINTEST_DB, 0.0) for level in levels],
        "marker": {"color": [colour for *_, colour in rows]},
        "text": [f"{level:.1f} dB" if math.isfinite(level) else "none" for level in levels],
        "textposition": "outside",
        "hoverinfo": "skip",
    }
    span = max(levels) - FAINTEST_DB
    axis = titled("Power over the noise (dB)", range=[FAINTEST_DB, max(levels) + 0.25 * span])
    return rows_figure(bars, [plotly_text(label) for label, *_ in rows], axis)


def station_load_figure(view: NetworkView, design: Design, station: int, capacity: float) -> go.Figure:
    """The station's users, end to end, against its capacity."""
    users = sorted(np.flatnonzero(design.links[station]), key=lambda user: -design.rates[user])
    rates = design.rates[users] * view.scale
    bars = {
        "base": (rates.cumsum() - rates).tolist(),
        "x": rates.tolist(),
        "marker": {"color": [view.user_colours[user] for user in users]},
        "hovertext": [f"{plotly_text(view.users[user])}: {view.rate(design.rates[user])}" for user in users],
    }
    end = capacity * view.scale if math.isfinite(capacity) else rates.sum()
    axis = titled(f"Backhaul load ({view.unit})", range=[0, 1.05 * end or 1])
    figure = rows_figure(bars, wrapped([view.users[user] for user in users], 20, 1), axis)
    if math.isfinite(capacity):
        note = {"x": end, "yref": "paper", "y": 1, "xanchor": "right", "yanchor": "top", "showarrow": False}
        figure.layout.shapes = [upright(end, color=INK, width=1.5)]
        figure.layout.annotations = [note | {"text": "Capacity"}]
    return figure
