"""A run as one tidy table: a row for each result, station, user and link."""

import csv
import io
import math
from collections.abc import Iterator

import numpy as np

from comp_core.files.saved.run import SavedRun
from comp_core.model import signal
from comp_core.model.consumption import TRANSMIT_ONLY
from comp_core.model.design import Design
from comp_core.model.result import Result
from comp_core.model.units import to_db
from comp_core.presentation.scope import hardware_line, scope_words
from comp_core.presentation.view import NetworkView

CONSUMPTION_COLUMNS = ("efficiency", "active_w", "sleep_w", "per_rate_w")
COLUMNS = (
    *("method", "kind", "status", "lower_bound", "upper_bound", "seconds", "station", "user", "x_m", "y_m"),
    *("rate_nats", "sinr_db", "min_sinr_db", "weight", "power_w", "power_budget_w"),
    *("backhaul_load_nats", "backhaul_nats", "objective", "value", "unit", "antennas", "drawn_w"),
    *CONSUMPTION_COLUMNS,
    *("scope", "hardware", "transport", "total_power_budget_w", "antenna_power_w", "antenna_power_budget_w"),
    *("max_links", "channel_error", "made_by"),
)
Row = dict[str, str | float]


def scope_text(result: Result) -> str:
    """What the status and the bounds speak of, for a field that must not be empty."""
    return scope_words(result.scope) or "over all links"


def table_rows(run: SavedRun) -> Iterator[Row]:
    problem = run.problem
    setting: Row = {
        "objective": problem.objective,
        "unit": NetworkView.of_problem(problem).value_unit,
        "hardware": hardware_line(problem, run.scenario),
        "transport": problem.transport,
        "total_power_budget_w": problem.total_power or math.inf,
        "made_by": run.made_by,
    }
    for result in run.results:
        ends = {"lower_bound": result.lower_bound, "upper_bound": result.upper_bound, "value": result.value}
        known = {name: end for name, end in ends.items() if math.isfinite(end)}
        common: Row = {"method": result.method}
        yield common | {
            "kind": "result",
            "status": str(result.status),
            "seconds": result.seconds,
            "scope": scope_text(result),
            **setting,
            **known,
        }
        if result.design:
            yield from (common | row for row in design_rows(run, result.design))


def csv_bytes(run: SavedRun) -> bytes:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, COLUMNS)
    writer.writeheader()
    for row in table_rows(run):
        writer.writerow({name: _cell(value) for name, value in row.items()})
    # Without the byte-order mark, Excel reads names in the local code page.
    return stream.getvalue().encode("utf-8-sig", errors="replace")


def design_rows(run: SavedRun, design: Design) -> Iterator[Row]:
    view, problem = run.view(), run.problem
    drawn = np.sum(
        (problem.consumption or TRANSMIT_ONLY).watts(design.powers, design.links, design.loads), axis=0
    )
    loudest = signal.antenna_powers(problem, design.beamformers).max(axis=1)
    link_powers = signal.link_powers(design.beamformers)
    errors = np.broadcast_to(problem.channel_error, design.links.shape)
    for index, name in enumerate(view.stations):
        yield {
            "kind": "station",
            "station": name,
            **_place(view.station_places, index),
            "power_w": design.powers[index],
            "power_budget_w": problem.power[index],
            "backhaul_load_nats": design.loads[index],
            "backhaul_nats": problem.backhaul[index],
            "antennas": str(problem.antennas[index]),
            "antenna_power_w": loudest[index],
            "antenna_power_budget_w": math.inf
            if problem.antenna_power is None
            else problem.antenna_power[index],
            "drawn_w": drawn[index],
            **dict(zip(CONSUMPTION_COLUMNS, problem.consumption_table[:, index], strict=True)),
        }
    for index, name in enumerate(view.users):
        yield {
            "kind": "user",
            "user": name,
            **_place(view.user_places, index),
            "rate_nats": design.rates[index],
            "sinr_db": to_db(design.sinr[index]),
            "min_sinr_db": to_db(problem.min_sinr[index]),
            "weight": problem.weights[index],
            "max_links": "" if problem.max_links is None else str(problem.max_links[index]),
        }
    for station, user in np.argwhere(design.links):
        yield {
            "kind": "link",
            "station": view.stations[station],
            "user": view.users[user],
            "rate_nats": design.rates[user],
            "power_w": link_powers[station, user],
            "channel_error": errors[station, user],
        }


def _place(places: np.ndarray | None, index: int) -> Row:
    return {} if places is None else {"x_m": places[index, 0], "y_m": places[index, 1]}


def _cell(value: str | float) -> str | float:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    if not isinstance(value, str):
        return float(value)
    return (
        f"'{value}"
        if value.lstrip().startswith(tuple("=+-@＝＋－＠")) or value.startswith(tuple("\t\r\n"))
        else value
    )
