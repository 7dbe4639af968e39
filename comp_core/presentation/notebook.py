"""A scenario, a problem or a result as HTML that needs no script, so that it stays in a saved notebook."""

import math
from collections.abc import Iterable, Mapping
from html import escape

import numpy as np

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.model.scope import scope_of
from comp_core.model.units import to_db
from comp_core.network.scenario import Scenario, Station, User, positions
from comp_core.network.settings import NETWORK_SETTINGS
from comp_core.presentation.names import is_the_search, method_label, shown_method
from comp_core.presentation.numbers import number
from comp_core.presentation.scope import hardware_line, scope_words
from comp_core.presentation.verdict import bound_sentence, verdict
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import counted, joined, listed

MAX_ROWS = 12
MAP_PX = 260
MARGIN_PX = 32


def html_of(thing: Scenario | Problem | Result) -> str:
    if isinstance(thing, Scenario):
        title, note, parts = _scenario(thing)
    else:
        title, note, parts = _problem(thing) if isinstance(thing, Problem) else _result(thing)
    body = f'<div style="display:flex;flex-wrap:wrap;gap:2em;align-items:start">{"".join(parts)}</div>'
    return f"<div><p><b>{escape(title)}</b> {escape(note)}</p>{body}</div>"


Shown = tuple[str, str, list[str]]
"""A title, a note, and pieces of HTML to stand side by side."""


def _scenario(scenario: Scenario) -> Shown:
    rows = [
        row
        for name, row in NETWORK_SETTINGS.items()
        if row.group in ("goal", "limits") or name == "antennas" or getattr(scenario, name) != row.default
    ]
    settings = {
        "Setting": [row.label for row in rows],
        "Value": [row.text(getattr(scenario, row.name)) for row in rows],
    }
    own = [
        node.name
        for node in (*scenario.stations, *scenario.users)
        if any(getattr(node, name, None) is not None for name in NETWORK_SETTINGS)
    ]
    stations, users = counted(len(scenario.stations), "station"), counted(len(scenario.users), "user")
    title = f"Scenario: {stations} ▲ and {users} ●."
    return (
        title,
        f"With settings of their own: {listed(own)}." if own else "",
        [_map(scenario), _table(settings)],
    )


def _problem(problem: Problem) -> Shown:
    view, scope = NetworkView.of_problem(problem), scope_words(scope_of(problem))
    stations = {
        "Station": view.stations,
        "Antennas": map(str, problem.antennas),
        "Power (W)": map(number, problem.power),
        "Backhaul": map(view.rate, problem.backhaul),
    }
    users = {
        "User": view.users,
        "Best link's SNR (dB)": map(_decibels, problem.link_snr.max(axis=0)),
        "SINR floor (dB)": map(_decibels, problem.min_sinr),
        "Weight": map(number, problem.weights),
    }
    aim = f"{'Minimise' if problem.goal.minimised else 'Maximise'} the {view.quantity} {scope}".rstrip()
    return f"Problem: {aim}.", hardware_line(problem), [_table(stations), _table(users)]


def _result(result: Result) -> Shown:
    if result.problem is None:
        return repr(result), "", []
    view, design = NetworkView.of_problem(result.problem), result.design
    method = f"Method: {method_label(shown_method(result))}." * (not is_the_search(result.method))
    note = joined(method, hardware_line(result.problem), bound_sentence(view, result), result.message)
    if design is None:
        return verdict(view, result), note, []
    users = {
        "User": view.users,
        f"Rate ({view.unit})": (number(round(rate, 6)) for rate in design.rates),
        "SINR (dB)": map(_decibels, design.sinr),
        "Served by": (
            listed([view.stations[at] for at in on.nonzero()[0]] or ["none"]) for on in design.links.T
        ),
    }
    stations = {
        "Station": view.stations,
        "Power (W)": map(number, design.powers),
        "Backhaul load": map(view.rate, design.loads),
    }
    return verdict(view, result), note, [_table(users), _table(stations)]


def _decibels(ratio: float) -> str:
    return f"{round(to_db(ratio), 1) + 0.0:.1f}" if ratio > 0 else "none"


def _table(columns: Mapping[str, Iterable[str]]) -> str:
    rows = list(zip(*columns.values(), strict=True))
    if len(rows) > MAX_ROWS:
        rows[MAX_ROWS - 1 :] = [(f"{len(rows) - MAX_ROWS + 1} more",)]
    return html_table(columns, rows)


def html_table(titles: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    head = "".join(f"<th>{escape(title)}</th>" for title in titles)
    body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _map(scenario: Scenario) -> str:
    nodes: list[Station | User] = [*scenario.stations, *scenario.users]
    if not nodes:
        return ""
    places = positions(nodes) * (1, -1)
    middle, extent = (places.min(axis=0) + places.max(axis=0)) / 2, np.ptp(places, axis=0).max()
    pixels = (places - middle) * (MAP_PX - 2 * MARGIN_PX) / (extent or math.inf) + MAP_PX / 2
    looks = [("▲", "currentColor")] * len(scenario.stations)
    looks += [("●", colour) for colour in NetworkView.of_scenario(scenario).user_colours]
    marks = (
        f'<text x="{x:.0f}" y="{y + 5:.0f}" fill="{colour}" font-size="15">{shape}</text>'
        + f'<text x="{x + 8:.0f}" y="{y + 4:.0f}" text-anchor="start">{escape(node.name)}</text>'
        * (len(nodes) <= 2 * MAX_ROWS)
        for node, (x, y), (shape, colour) in zip(nodes, pixels, looks, strict=True)
    )
    size = f'width="{MAP_PX}" height="{MAP_PX}" overflow="visible" fill="currentColor"'
    return (
        f'<svg {size} text-anchor="middle" font-size="11" role="img" aria-label="Map">{"".join(marks)}</svg>'
    )
