"""What a file holds, before it is solved: its link SNRs, or its sites."""

import numpy as np
import plotly.graph_objects as go

from comp_core.model.arrays import Floats
from comp_core.plots.labels import wrapped
from comp_core.plots.theme import INK, MUTED, figure
from comp_core.presentation.view import USER_COLOURS, NetworkView

MOST_LABELLED_LINKS = 100


def link_snr_figure(view: NetworkView, decibels: Floats) -> go.Figure:
    """The SNR of every link, `[station, user]`. A link with no gain is left blank."""
    stations, users = (wrapped(names, lines=1) for names in (view.stations, view.users))
    heatmap = {
        "type": "heatmap",
        "z": [[float(value) if np.isfinite(value) else None for value in row] for row in decibels],
        "hovertext": [[f"{station} to {user}" for user in users] for station in stations],
        "hovertemplate": "%{hovertext}: %{z:.1f} dB<extra></extra>",
        "texttemplate": "%{z:.0f}" if decibels.size <= MOST_LABELLED_LINKS else "",
        "colorscale": "Cividis",
        "colorbar": {"ticksuffix": " dB", "nticks": 3, "thickness": 10, "outlinewidth": 0},
        "xgap": 2,
        "ygap": 2,
    }

    def axis(names: list[str]) -> dict[str, object]:
        step = -(-len(names) // 16)
        ticks = {"tickvals": list(range(0, len(names), step)), "ticktext": names[::step]}
        return ticks | {"showgrid": False, "fixedrange": True}

    yaxis = axis(stations) | {"autorange": "reversed"}
    return figure([heatmap], xaxis=axis(users), yaxis=yaxis, margin={"l": 8, "r": 8, "t": 4, "b": 8})


def sites_figure(sites: Floats, users: Floats, centre: tuple[float, float], geographic: bool) -> go.Figure:
    """All the places in a file. A click reports a site's position as its customdata."""
    across, up = (1, 0) if geographic else (0, 1)

    def markers(name: str, points: Floats, marker: dict[str, object]) -> dict[str, object]:
        coordinates = {"x": points[:, across].tolist(), "y": points[:, up].tolist()}
        return {"type": "scatter", "mode": "markers", "name": name, "marker": marker, **coordinates}

    ring = {"symbol": "circle-open", "size": 22, "color": USER_COLOURS[5], "line": {"width": 3}}
    traces = [
        markers("Users", users, {"size": 4, "color": MUTED}) | {"hoverinfo": "skip"},
        markers("Centre", np.array([centre]), ring) | {"hoverinfo": "skip"},
        markers("Sites", sites, {"symbol": "triangle-up", "size": 9, "color": INK})
        | {"customdata": sites.tolist(), "hovertemplate": "Click to centre here<extra></extra>"},
    ]
    axis = {"ticksuffix": "°" * geographic, "nticks": 5, "tickfont": {"size": 11, "color": MUTED}}
    stretch = 1 / max(np.cos(np.radians(np.median(sites[:, 0]))), 0.05) if geographic else 1
    return figure(traces, xaxis=axis, yaxis=axis | {"scaleanchor": "x", "scaleratio": float(stretch)})
