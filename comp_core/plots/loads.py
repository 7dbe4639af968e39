"""What designs ask of each station and give to each user, against the limits."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from comp_core.model.arrays import Floats
from comp_core.model.consumption import TRANSMIT_ONLY
from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.signal import link_loads
from comp_core.model.units import to_db
from comp_core.plots.labels import MAX_TICKS, name_axis, short_names
from comp_core.plots.parts import FIXED_LEGEND, Trace, scatter, segments, titled
from comp_core.plots.theme import INK, MUTED, PAPER, figure, method_colour, plotly_text
from comp_core.presentation.names import method_label
from comp_core.presentation.numbers import number
from comp_core.presentation.view import NetworkView

Designs = Mapping[str, Design]
"""By method name. The first is drawn solid and the others hatched, so that colour is not the only cue."""

GROUP_WIDTH = 0.76
WATT_USES = {"Asleep": "#b4b9c2", "Awake": "#5b6b8c", "Amplifier": "#d55e00", "Backhaul": "#009e73"}


def backhaul_figure(view: NetworkView, problem: Problem, designs: Designs) -> go.Figure:
    """Each station's backhaul load, stacked by user, against its capacity."""
    traces, tags = [], short_names(view.users, 9)
    for order, (method, design) in enumerate(designs.items()):
        shares = link_loads(problem, design.links, design.rates) * view.scale
        stations, users = np.nonzero(shares)
        heights, name = shares[stations, users], plotly_text(method_label(method))
        colours = [view.user_colours[user] for user in users]
        bars = _bars(order, len(designs), stations, heights, colours) | {
            "base": (shares.cumsum(axis=1) - shares)[stations, users].tolist(),
            # Thin bars have no room for names, and measuring thousands of them stalls the browser.
            "text": [plotly_text(tags[user]) for user in users if problem.n_stations <= MAX_TICKS],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "textfont": {"color": INK if order else "white", "size": 12},
            "hovertext": [
                f"{name}<br>{plotly_text(view.users[user])} through {plotly_text(view.stations[station])}: "
                f"{view.rate(design.rates[user])}<br>Station total {view.rate(design.loads[station])}"
                for station, user in zip(stations, users, strict=True)
            ],
            "showlegend": False,
        }
        traces += [bars, _method_key(order, name)]
        filled = np.flatnonzero(problem.compressing & (design.loads > 0) & np.isfinite(design.loads))
        if len(filled):
            note = {"hovertext": f"{name}<br>Compressed signals fill the backhaul", "showlegend": False}
            traces.append(_bars(order, len(designs), filled, design.loads[filled] * view.scale, MUTED) | note)
    traces += _limits("Capacity", problem.backhaul * view.scale, view.unit)
    return _bar_figure(traces, view.stations, f"Load ({view.unit})")


def power_figure(view: NetworkView, problem: Problem, designs: Designs) -> go.Figure:
    """Each station's transmit power against its budget."""
    traces = _by_method({method: design.powers for method, design in designs.items()}, view.stations, "W")
    return _bar_figure(traces + _limits("Budget", problem.power, "W"), view.stations, "Transmit power (W)")


def watts_figure(view: NetworkView, problem: Problem, designs: Designs) -> go.Figure:
    """What each station draws from the mains, stacked by where it goes."""
    traces, consumption = [], problem.consumption or TRANSMIT_ONLY
    stations = np.arange(problem.n_stations)
    for order, (method, design) in enumerate(designs.items()):
        watts, awake = consumption.watts(design.powers, design.links, design.loads), design.links.any(axis=1)
        parts = (watts.circuits * ~awake, watts.circuits * awake, watts.amplifier, watts.backhaul)
        name, base = plotly_text(method_label(method)), np.zeros(len(stations))
        for (use, colour), heights in zip(WATT_USES.items(), parts, strict=True):
            notes = [
                f"{name}<br>{plotly_text(station)}, {use.lower()}: {number(part)} W of {number(total)} W"
                for station, part, total in zip(view.stations, heights, np.sum(parts, axis=0), strict=True)
            ]
            traces.append(
                _bars(order, len(designs), stations, heights, colour)
                | {"name": use, "base": base.tolist(), "hovertext": notes, "showlegend": order == 0}
            )
            base = base + heights
        if order:
            traces.append(_method_key(order, name))
    return _bar_figure(traces, view.stations, "Power drawn (W)")


def rate_figure(view: NetworkView, problem: Problem, designs: Designs) -> go.Figure:
    """Each user's rate against the rate at its SINR floor."""
    rates = {method: design.rates * view.scale for method, design in designs.items()}
    floors = np.where(problem.min_sinr > 0, np.log1p(problem.min_sinr) * view.scale, math.nan)
    traces = _by_method(rates, view.users, view.unit) + _limits("Floor", floors, view.unit)
    return _bar_figure(traces, view.users, f"Rate ({view.unit})")


def sinr_figure(view: NetworkView, problem: Problem, designs: Designs) -> go.Figure:
    """Each user's SINR against its floor. Points, since a bar in decibels has no natural base."""
    traces = _limits("Floor", np.array([to_db(floor) for floor in problem.min_sinr]), "dB")
    for order, (method, design) in enumerate(designs.items()):
        served = np.flatnonzero(design.sinr > 0)
        decibels = [to_db(design.sinr[user]) for user in served]
        symbol = "diamond-open" if order else "circle"
        marker = {"color": method_colour(method), "size": 11, "symbol": symbol}
        notes = [f"{plotly_text(view.users[user])}: {to_db(design.sinr[user]):.1f} dB" for user in served]
        points = scatter("markers", _centres(order, len(designs), served), decibels) | {
            "name": plotly_text(method_label(method)),
            "marker": marker | {"line": {"width": 2 * bool(order)}},
            "hovertext": notes,
            "hoverinfo": "text+name",
        }
        traces.insert(order, points)
    return _bar_figure(traces, view.users, "SINR (dB)")


def _by_method(values: Mapping[str, Floats], names: Sequence[str], unit: str) -> list[Trace]:
    return [
        _bars(order, len(values), np.arange(len(names)), heights, method_colour(method))
        | {
            "name": plotly_text(method_label(method)),
            "hovertext": [
                f"{plotly_text(method_label(method))}<br>{plotly_text(name)}: {height:.4g} {unit}"
                for name, height in zip(names, heights, strict=True)
            ],
        }
        for order, (method, heights) in enumerate(values.items())
    ]


def _centres(order: int, count: int, nodes: np.ndarray) -> list[float]:
    return (nodes + GROUP_WIDTH * ((order + 0.5) / count - 0.5)).tolist()


def _bars(order: int, count: int, nodes: np.ndarray, heights: Floats, colour: str | list[str]) -> Trace:
    return {
        "type": "bar",
        "x": _centres(order, count, nodes),
        "y": heights.tolist(),
        "width": 0.94 * GROUP_WIDTH / count,
        "marker": _marker(order, colour),
        "hoverinfo": "text",
    }


def _method_key(order: int, name: str) -> Trace:
    """A legend entry, for bars whose colours stand for something other than the method."""
    return {"type": "bar", "name": name, "x": [None], "y": [None], "marker": _marker(order, MUTED)}


def _marker(order: int, colour: str | list[str]) -> Trace:
    if order == 0:
        return {"color": colour, "line": {"color": PAPER, "width": 1}}
    hatching = {"shape": "/", "size": 6, "solidity": 0.18}
    return {"color": colour, "pattern": hatching, "line": {"color": colour, "width": 1.2}}


def _limits(name: str, levels: Floats, unit: str) -> list[Trace]:
    """A level line over each node that has a limit."""
    limited = np.flatnonzero(np.isfinite(levels)).tolist()
    x = segments((node - 0.45, node + 0.45) for node in limited)
    y = segments((height, height) for height in levels[limited].tolist())
    line = {"color": INK, "width": 1.5}
    trace = scatter("lines", x, y, name=name, line=line, hovertemplate=f"%{{y:.4g}} {unit}")
    return [trace] if limited else []


def _bar_figure(traces: list[Trace], names: Sequence[str], title: str) -> go.Figure:
    return figure(
        traces,
        barmode="overlay",
        xaxis=name_axis(names),
        yaxis=titled(title),
        uniformtext={"mode": "hide", "minsize": 9},
        showlegend=True,
        legend=FIXED_LEGEND,
    )
