"""Stations, users and the links between them, on a map or as a diagram."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from comp_core.model.arrays import Flags, Floats
from comp_core.model.design import Design
from comp_core.model.units import dbm_from_watts, to_db
from comp_core.network.geometry import SITE_SPACING_M
from comp_core.plots.theme import INK, MUTED, PAPER, figure, plotly_text, translucent
from comp_core.presentation.view import NetworkView

Trace = dict[str, Any]
LABEL_LENGTH = 16
LEGEND_ROOM = 1.7
"""The space under the lowest node, against that on the other sides: the legend lies there."""
MAP_MARGIN = {"l": 56, "r": 4, "t": 4, "b": 24}
"""Fixed: margins that followed the tick labels would put two maps of one network at different scales."""


def network_figure(
    view: NetworkView, design: Design | Flags | None = None, other: Design | Flags | None = None
) -> go.Figure:
    """The links of `design` (a Design or a `[station, user]` mask), marking those that `other` lacks."""
    links, other_links = (each.links if isinstance(each, Design) else each for each in (design, other))
    traces = [] if links is None else _link_traces(view, links, other_links)
    traces += node_traces(view, design if isinstance(design, Design) else None)
    legend = {"x": 0, "y": 0, "itemclick": False, "itemdoubleclick": False, "font": {"size": 12}}
    return figure(
        traces,
        **map_layout(view),
        plot_bgcolor=translucent(MUTED, 0.06),
        legend=legend | {"bgcolor": "rgba(0,0,0,0)"},
    )


def node_traces(view: NetworkView, design: Design | None = None) -> list[Trace]:
    """The station and user markers. A click reports `["station" or "user", index]` as its customdata."""
    stations, users = _places(view)
    station_notes, user_notes = [""] * len(stations), [""] * len(users)
    if design is not None:
        station_notes = [
            f"<br>Backhaul load {view.rate(load)}<br>"
            + (f"Power {dbm_from_watts(watts):.1f} dBm" if watts > 0 else "Silent")
            for load, watts in zip(design.loads, design.powers, strict=True)
        ]
        user_notes = [
            f"<br>Rate {view.rate(rate)}<br>" + (f"SINR {to_db(sinr):.1f} dB" if sinr > 0 else "Not served")
            for rate, sinr in zip(design.rates, design.sinr, strict=True)
        ]
    size = 15 if len(stations) + len(users) <= 24 else 10
    outline = {"color": PAPER, "width": 1.5}
    station_marker = {"symbol": "triangle-up", "size": size + 7, "color": INK, "line": outline}
    user_marker = {"size": size, "color": list(view.user_colours), "line": outline}
    sides = ["bottom center"] * len(stations) + ["top center"] * len(users)
    if view.station_places is not None:
        # A metre's nudge, so that a user on top of a station has its name on the other side.
        sides = _label_sides(np.vstack([stations - (0, 1), users]))
    return [
        _markers("station", view.stations, stations, station_notes, station_marker, sides[: len(stations)]),
        _markers("user", view.users, users, user_notes, user_marker, sides[len(stations) :]),
    ]


def map_layout(view: NetworkView) -> dict[str, Any]:
    """Layout for axes at one scale. The frame follows the stations, so it holds still as users move."""
    stations, users = _places(view)
    if view.station_places is None:
        hidden = {"visible": False, "fixedrange": True}
        return {
            "xaxis": hidden | {"range": [0, 1]},
            "yaxis": hidden | {"range": [-0.4, 1.25]},
            "margin": dict.fromkeys(MAP_MARGIN, 4),
        }
    low, high = _frame(stations, users)
    axis = {
        "ticksuffix": " m",
        "tickfont": {"size": 11, "color": MUTED},
        "tickformat": "~f",
        "tickangle": 0,
        "nticks": 7,
        "automargin": False,
    }
    return {
        "xaxis": axis | {"range": [low[0], high[0]]},
        "yaxis": axis | {"range": [low[1], high[1]], "scaleanchor": "x"},
        "margin": MAP_MARGIN,
        "dragmode": "pan",
    }


def _frame(stations: Floats, users: Floats) -> tuple[list[float], list[float]]:
    anchors = stations if len(stations) else users if len(users) else np.zeros((1, 2))
    extent = float(np.ptp(anchors, axis=0).max())
    if len(stations) < 2 or extent == 0:
        extent = max(extent, SITE_SPACING_M)
    margin = 0.7 * extent / max(np.sqrt(len(anchors)) - 1, 1)
    everyone = np.vstack([anchors, users])
    room = 0.09 * max(float(np.ptp(everyone, axis=0).max()), extent)
    low = np.minimum(anchors.min(axis=0) - margin, everyone.min(axis=0) - (room, LEGEND_ROOM * room))
    high = np.maximum(anchors.max(axis=0) + margin, everyone.max(axis=0) + room)
    return low.tolist(), high.tolist()


def _places(view: NetworkView) -> tuple[Floats, Floats]:
    """The real places, or else a row of stations under a row of users."""
    if view.station_places is not None and view.user_places is not None:
        return view.station_places, view.user_places

    def row(count: int, height: float) -> Floats:
        return np.column_stack([(np.arange(count) + 0.5) / count, np.full(count, height)])

    return row(len(view.stations), 0), row(len(view.users), 1)


def _label_sides(places: Floats) -> list[str]:
    """For each node, the side that faces away from its nearest neighbours."""
    offsets = places[:, None] - places[None]
    away = (offsets / np.maximum(np.linalg.norm(offsets, axis=2, keepdims=True), 1.0) ** 3).sum(axis=1)
    quarters = np.round(np.arctan2(away[:, 1], away[:, 0]) / (np.pi / 2)).astype(int) % 4
    return [("middle right", "top center", "middle left", "bottom center")[quarter] for quarter in quarters]


def _markers(
    kind: str, names: tuple[str, ...], places: Floats, notes: list[str], marker: Trace, sides: list[str]
) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers+text",
        "meta": kind,
        # Lists, not arrays: the map's script edits these, and arrays would reach it in base64.
        "x": places[:, 0].tolist(),
        "y": places[:, 1].tolist(),
        "customdata": [[kind, index] for index in range(len(names))],
        "text": [plotly_text(name, LABEL_LENGTH) for name in names],
        "textposition": sides,
        "cliponaxis": False,
        "textfont": {"size": 13 if len(names) <= 16 else 10, "shadow": "auto"},
        "hovertext": [f"<b>{plotly_text(name)}</b>{note}" for name, note in zip(names, notes, strict=True)],
        "hoverinfo": "text",
        "marker": marker,
        "showlegend": False,
    }


def _link_traces(view: NetworkView, links: Flags, other: Flags | None) -> list[Trace]:
    stations, users = _places(view)
    only_here = np.zeros_like(links) if other is None else links & ~other
    common = {"type": "scatter", "meta": "link", "hoverinfo": "skip", "showlegend": False}
    traces: list[Trace] = []
    for colour in dict.fromkeys(view.user_colours):
        coloured = np.array([each == colour for each in view.user_colours])
        for chosen, width, dash in ((links & ~only_here, 2, "solid"), (only_here, 3, "7px,4px")):
            if pairs := np.argwhere(chosen & coloured).tolist():
                x, y = (
                    [
                        end
                        for station, user in pairs
                        for end in (stations[station, axis], users[user, axis], None)
                    ]
                    for axis in (0, 1)
                )
                line = {"color": colour, "width": width, "dash": dash}
                traces.append(common | {"mode": "lines", "x": x, "y": y, "line": line})
    if other is not None:
        for name, width, dash in (("In both designs", 2, "solid"), ("Only in this one", 3, "7px,4px")):
            line = {"color": MUTED, "width": width, "dash": dash}
            key = {"mode": "lines", "x": [None], "y": [None], "name": name, "showlegend": True}
            traces.append(common | key | {"line": line})
    return traces
