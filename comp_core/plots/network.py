"""Stations, users and the links between them, on a map or as a diagram."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from comp_core.model.arrays import Flags, Floats
from comp_core.model.design import Design
from comp_core.model.units import dbm_from_watts, to_db
from comp_core.plots.frame import Frame, frame_of, label_sides
from comp_core.plots.labels import wrapped
from comp_core.plots.parts import FIXED_LEGEND, Trace, guide, scatter, segments
from comp_core.plots.theme import INK, MUTED, PAPER, figure, plotly_text, translucent
from comp_core.presentation.numbers import number
from comp_core.presentation.view import NetworkView

LABEL_WIDTH = 13
MAX_LABELS = 32
"""Of one kind of node. Past this many they would hide the map, and only hovering names them."""
NO_RATE = 1e-9
MANY_LINKS = 40
"""Past this many, thin lines leave the labels legible."""
DENSE_LINKS = 120
NEAR_LINKS = 3
"""Past `DENSE_LINKS`, only this many of each user's are drawn in full: its shortest. The rest are faint."""
LABEL_HALO = ", ".join(f"{x}px {y}px 1px {PAPER}" for x in (-1, 1) for y in (-1, 1))
MAP_MARGIN = {"l": 2, "r": 2, "t": 2, "b": 2}
"""Fixed: margins that followed the tick labels would put two maps of one network at different scales."""
KEY_HEIGHT = 44
"""Under a map, for the legend and the unit of its numbers."""


def network_figure(
    view: NetworkView,
    design: Design | Flags | None = None,
    other: Design | Flags | None = None,
    frame: Frame | None = None,
) -> go.Figure:
    """The links of `design` (a Design or a `[station, user]` mask), marking those that `other` lacks."""
    links, other_links = (carrying(each) if isinstance(each, Design) else each for each in (design, other))
    traces = [] if links is None else _link_traces(view, links, other_links)
    traces += node_traces(view, design if isinstance(design, Design) else None)
    layout = map_layout(view, frame) | {"margin": MAP_MARGIN | {"b": KEY_HEIGHT}}
    legend = FIXED_LEGEND | {"y": 0, "yref": "container", "bgcolor": "rgba(0,0,0,0)"}
    unit = {
        "text": f"● rate and ▲ backhaul load, in {view.unit}",
        "visible": isinstance(design, Design),
        "font": {"size": 12},
        "showarrow": False,
    }
    under_the_map = {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "xanchor": "left", "yanchor": "top"}
    return figure(
        traces,
        **layout,
        plot_bgcolor=translucent(MUTED, 0.06),
        legend=legend,
        annotations=[unit | under_the_map],
    )


def carrying(design: Design) -> Flags:
    """Its links, without those of a user who gets nothing, which a search leaves on if they are free."""
    return design.links & (design.rates > NO_RATE * design.rates.max())


def readings(view: NetworkView, design: Design | None) -> dict[str, list[str]]:
    """What stands under each name on the map: a station's backhaul load, or a user's rate."""
    if design is None:  # A blank line, so that the names stay where they are when the numbers come.
        return {"station": ["\u00a0"] * len(view.stations), "user": ["\u00a0"] * len(view.users)}
    loads, rates = (
        [number(round(value * view.scale, 6), digits=3) for value in values.tolist()]
        for values in (design.loads, design.rates)
    )
    awake = design.links.any(axis=1)
    return {"station": np.where(awake, loads, "asleep").tolist(), "user": rates}


def node_traces(view: NetworkView, design: Design | None = None) -> list[Trace]:
    """The station and user markers. A click reports `["station" or "user", index]` as its customdata."""
    stations, users = _places(view)
    station_notes, user_notes = [""] * len(stations), [""] * len(users)
    size = 15 if len(stations) + len(users) <= 24 else 10
    station_size = size + 7 * (len(stations) <= MAX_LABELS)
    outline = {"color": PAPER, "width": 1.5}
    station_marker = {"symbol": "triangle-up", "size": station_size, "color": INK, "line": outline}
    user_marker = {"size": size, "color": list(view.user_colours), "line": outline}
    if design is not None:
        station_notes = [
            f"<br>Backhaul load {view.rate(load)}<br>"
            + (f"Power {dbm_from_watts(watts):.1f} dBm" if watts > 0 else "Sends nothing")
            for load, watts in zip(design.loads, design.powers, strict=True)
        ]
        user_notes = [
            f"<br>Rate {view.rate(rate)}<br>" + (f"SINR {to_db(sinr):.1f} dB" if sinr > 0 else "Not served")
            for rate, sinr in zip(design.rates, design.sinr, strict=True)
        ]
        awake = design.links.any(axis=1)
        station_marker["color"] = np.where(awake, INK, PAPER).tolist()
        station_marker["line"] = outline | {"color": np.where(awake, PAPER, MUTED).tolist()}
    sides = ["bottom center"] * len(stations) + ["top center"] * len(users)
    if view.station_places is not None:
        sides = label_sides(np.vstack([stations, users]), view.stations + view.users, LABEL_WIDTH)
    under = readings(view, design)
    return [
        _markers("station", view.stations, stations, under["station"], station_notes)
        | {"marker": station_marker, "textposition": sides[: len(stations)]},
        _markers("user", view.users, users, under["user"], user_notes)
        | {"marker": user_marker, "textposition": sides[len(stations) :]},
    ]


def map_layout(view: NetworkView, frame: Frame | None = None) -> dict[str, Any]:
    """Layout for axes at one scale, which show `frame` or else the whole network."""
    if view.station_places is None:
        hidden = {"visible": False, "fixedrange": True}
        return {
            "xaxis": hidden | {"range": [0, 1]},
            "yaxis": hidden | {"range": [-0.4, 1.4]},
            "margin": MAP_MARGIN,
        }
    x_range, y_range = np.transpose(frame or frame_of(view)).tolist()
    axis = {
        "ticksuffix": " m",
        "tickfont": {"size": 10, "color": MUTED},
        "tickformat": "~f",
        "tickangle": 0,
        "ticklabelposition": "inside",
        "nticks": 5,
        "automargin": False,
    }
    return {
        "xaxis": axis | {"range": x_range},
        "yaxis": axis | {"range": y_range, "scaleanchor": "x"},
        "margin": MAP_MARGIN,
        "dragmode": "pan",
    }


def _places(view: NetworkView) -> tuple[Floats, Floats]:
    """The real places, or else a row of stations under a row of users."""
    if view.station_places is not None and view.user_places is not None:
        return view.station_places, view.user_places

    def row(count: int, height: float) -> Floats:
        return np.column_stack([(np.arange(count) + 0.5) / count, np.full(count, height)])

    return row(len(view.stations), 0), row(len(view.users), 1)


def _markers(kind: str, names: tuple[str, ...], places: Floats, under: list[str], notes: list[str]) -> Trace:
    mode = "markers+text" if len(names) <= MAX_LABELS else "markers"
    # Lists, not arrays: the map's script reads these, and arrays would reach it in base64.
    return scatter(mode, places[:, 0].tolist(), places[:, 1].tolist(), meta=kind, uid=kind) | {
        "customdata": [[kind, index] for index in range(len(names))],
        "text": [
            f"<b>{name}</b><br>{reading}"
            for name, reading in zip(wrapped(names, LABEL_WIDTH), under, strict=True)
        ],
        "cliponaxis": False,
        "textfont": {"size": 12 if len(names) <= 16 else 10, "shadow": LABEL_HALO},
        "hovertext": [f"<b>{plotly_text(name)}</b>{note}" for name, note in zip(names, notes, strict=True)],
        "hoverinfo": "text",
        "showlegend": False,
    }


def _link_traces(view: NetworkView, links: Flags, other: Flags | None) -> list[Trace]:
    stations, users = _places(view)
    only_here = np.zeros_like(links) if other is None else links & ~other
    traces: list[Trace] = []
    far = np.zeros_like(links)
    if links.sum() > DENSE_LINKS:
        lengths = np.where(links, np.linalg.norm(stations[:, None] - users, axis=2), np.inf)
        far = links & (lengths.argsort(axis=0).argsort(axis=0) >= NEAR_LINKS)
    near = links & ~far
    thinning = 1 + (near.sum() > MANY_LINKS)
    for chosen, width, dash, opacity in (
        (far, 1, "solid", min(0.25, 40 / max(far.sum(), 1))),
        (near & ~only_here, 2 / thinning, "solid", 1),
        (near & only_here, 3 / thinning, "7px,4px", 1),
    ):
        for user in np.flatnonzero(chosen.any(axis=0)):
            x, y = (
                segments((start, users[user, axis]) for start in stations[chosen[:, user], axis])
                for axis in (0, 1)
            )
            line = {"color": view.user_colours[user], "width": width, "dash": dash}
            traces.append(guide("lines", x, y, meta="link", line=line, opacity=opacity))
    if other is not None:
        for name, width, dash in (("In both", 2, "solid"), ("Only here", 3, "7px,4px")):
            line = {"color": MUTED, "width": width, "dash": dash}
            traces.append(guide("lines", [None], [None], meta="link", line=line, name=name, showlegend=True))
    return traces
