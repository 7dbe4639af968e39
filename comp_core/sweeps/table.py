"""A sweep's CSV file: one line a solve."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import astuple
from typing import Any, ClassVar

from comp_core.files.saved.scenario_format import scenario_to_dict
from comp_core.model.result import Status
from comp_core.network.settings import MAX_CANDIDATES, NETWORK_SETTINGS
from comp_core.sweeps.csv_format import STAMP, Table, number_text
from comp_core.sweeps.plan import Case, Row, Sweep

_FIRST_COLUMNS = (
    "draw", "parameter", "value", "method", "status", "lower_bound", "upper_bound", "sum_rate_mnats",
    "stop_reason", "iterations", "seconds", "seed", "message", *STAMP,
)  # fmt: skip


class SweepTable(Table[Row]):
    noun = "sweep"
    versions: ClassVar = {1: _FIRST_COLUMNS, 2: (*_FIRST_COLUMNS, "objective", "objective_value")}
    digests: ClassVar = {"layout": "its stations or users differ"}

    def __init__(self, sweep: Sweep) -> None:
        super().__init__(sweep.cases(), _settings(sweep))
        self._sweep = sweep

    def implied_settings(self) -> Mapping[str, str]:
        return {"objective": "sum_rate", "consumption": "none"} if self.version == 1 else {}

    def cells(self, row: Row) -> dict[str, Any]:
        value = row.value(self._sweep.goal)
        return vars(row) | {
            "draw": row.case.draw,
            "parameter": self._sweep.parameter,
            "value": number_text(row.case.value),
            "method": row.case.method,
            "seed": self._sweep.seed(row.case.draw),
            "objective": self._sweep.network.objective,
            "objective_value": value if math.isfinite(value) else None,
        }

    def row(self, cells: Mapping[str, str]) -> Row:
        row = Row(
            Case(int(cells["draw"]), float(cells["value"]), cells["method"]),
            Status(cells["status"]),
            float(cells["lower_bound"]),
            float(cells["upper_bound"]),
            cells["stop_reason"],
            int(cells["iterations"]),
            float(cells["seconds"]),
            cells["message"],
            float(cells["sum_rate_mnats"]) if cells["sum_rate_mnats"] else None,
        )
        if not row.lower_bound <= row.upper_bound:
            raise ValueError("The bounds cross.")
        return row


def _settings(sweep: Sweep) -> dict[str, str]:
    network = sweep.network
    document = scenario_to_dict(network)
    nodes = json.dumps([document["stations"], document["users"]], sort_keys=True)
    consumption, values = network.consumption, dict(vars(network))
    # Files that were begun when 32 was the most stations, and there was no hardware, must still resume.
    if network.candidates == MAX_CANDIDATES and len(network.stations) <= 32:
        values["candidates"] = 32
    return {
        "parameter": sweep.parameter,
        "values": "/".join(map(number_text, sweep.values)),
        "methods": "/".join(sweep.methods),
        "draws": str(sweep.draws),
        "gap": number_text(sweep.gap),
        "time_limit": number_text(sweep.time_limit),
        "random_users": "yes" if sweep.random_users else "no",
        "stations": str(len(network.stations)),
        "users": str(len(network.users)),
        **{
            name: "auto" if value is None else value if row.choices else number_text(value)
            for name, row in NETWORK_SETTINGS.items()
            if ((value := values[name]) != row.default or row.group != "hardware") and name != sweep.parameter
        },
        "consumption": "/".join(map(number_text, astuple(consumption))) if consumption else "none",
        "layout": hashlib.sha256(nodes.encode()).hexdigest()[:12],
    }
