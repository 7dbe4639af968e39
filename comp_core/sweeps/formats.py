"""The two CSV files, in each of their versions. Both have one line for each solve."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import astuple, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar
from urllib.parse import quote

from comp_core.files.saved.scenario_format import scenario_to_dict
from comp_core.model.result import Status
from comp_core.model.scope import scope_of
from comp_core.network.settings import MAX_CANDIDATES, NETWORK_SETTINGS, settings_in
from comp_core.presentation.scope import scope_words
from comp_core.studies.batch_rows import ERROR, Point, Row
from comp_core.studies.networks import problem_of
from comp_core.sweeps import own_code
from comp_core.sweeps.comparison import Comparison
from comp_core.sweeps.csv_format import STAMP, Table, value_text
from comp_core.sweeps.plan import Plan
from comp_core.sweeps.sweep import Sweep

# fmt: off
_SWEEP_1 = (
    "draw", "parameter", "value", "method", "status", "lower_bound", "upper_bound", "sum_rate_mnats",
    "stop_reason", "iterations", "seconds", "seed", "message", *STAMP,
)
_SWEEP_2 = (*_SWEEP_1, "objective", "objective_value")
COLUMNS = (
    "method", "status", "value", "lower_bound", "upper_bound", "share", "proved_share", "optimum_status",
    "objective", "stop_reason", "seconds", "message",
)
"""Those of every comparison, after "draw" and the axes."""
# fmt: on
REPAIR_COLUMNS = ("repaired_value", "repaired_share", "repair_cost", "under_floor")


def table_of(plan: Plan) -> Table:
    if isinstance(plan, Sweep):
        return SweepTable(plan)
    assert isinstance(plan, Comparison)
    return ComparisonTable(plan)


class SweepTable(Table):
    """A line holds a method's own bounds. The shares are worked out when it is read."""

    noun = "sweep"
    digests: ClassVar = {"layout": "its stations or users differ"}

    def __init__(self, sweep: Sweep) -> None:
        super().__init__(sweep, {1: _SWEEP_1, 2: _SWEEP_2, 3: (*_SWEEP_2, "scope", "rates", "made_by")})
        self._sweep, self._settings = sweep, _sweep_settings(sweep)
        self._scope = scope_words(scope_of(sweep.first))

    def settings(self) -> Mapping[str, str]:
        return self._settings

    def implied_settings(self) -> Mapping[str, str]:
        hardware = (row for row in settings_in("hardware") if row.name != self._sweep.parameter)
        goal = {"objective": "sum_rate", "consumption": "none"} if self.version == 1 else {}
        return {row.name: _setting_text(row.default) for row in hardware} | goal

    def cells(self, row: Row) -> dict[str, Any]:
        cells, network = super().cells(row), self._sweep.network
        weighted = sum(user.weight * rate for user, rate in zip(network.users, row.rates, strict=False))
        return cells | {
            "parameter": self._sweep.parameter,
            "value": cells[self._sweep.parameter],
            "status": Status.UNKNOWN if row.status == ERROR else row.status,
            "sum_rate_mnats": weighted * network.bandwidth_mhz if row.rates else None,
            "seed": self._sweep.seed(row.draw),
            "objective": network.objective,
            "objective_value": cells["value"],
        }

    def row(self, cells: Mapping[str, str]) -> Row:
        sweep = self._sweep
        value = cells["upper_bound" if sweep.first.goal.minimised else "lower_bound"]
        common = {
            sweep.parameter: value_text(float(cells["value"])),
            "value": value if math.isfinite(float(value)) else "",
            "status": ERROR if cells["stop_reason"] == ERROR else Status(cells["status"]).value,
            "objective": sweep.network.objective,
        }
        return super().row({"scope": self._scope, **cells, **common})


class ComparisonTable(Table):
    """A line holds a settled row, so a case's lines stand or fall together."""

    noun = "comparison"
    digests: ClassVar = {
        "code": "a method's code has been edited since, or a value that it uses",
        "data": "its channels, limits or stored designs differ",
    }

    def __init__(self, comparison: Comparison) -> None:
        added = ("scope", "hardware", "rates", "verified", *REPAIR_COLUMNS, "made_by")
        second = dict.fromkeys(("draw", *comparison.layout.axes, *COLUMNS, *STAMP, *added))
        super().__init__(comparison, {1: ("draw", *COLUMNS, *STAMP), 2: tuple(second)})
        self._comparison = comparison
        self._scope = lru_cache(maxsize=1)(self._scope_of)

    def settings(self) -> Mapping[str, str]:
        return self._settings | {"code": self._code_1 if self.version == 1 else self._code}

    def implied_settings(self) -> Mapping[str, str]:
        return {"over": "none", "repair": "False", "verify": "False"}

    def row(self, cells: Mapping[str, str]) -> Row:
        row = super().row(cells)
        return row if "scope" in cells else replace(row, scope=self._scope(row.draw, row.point))

    def _scope_of(self, draw: int, point: Point) -> str:
        network = self.plan.source(draw, point)
        return "" if isinstance(network, ValueError) else scope_words(scope_of(problem_of(network)))

    @cached_property
    def _code(self) -> str:
        return own_code.digest(self.plan.scorer.functions)

    @cached_property
    def _code_1(self) -> str:
        return own_code.source_digest(list(filter(callable, self.plan.scorer.methods.values())))

    @cached_property
    def _settings(self) -> dict[str, str]:
        plan, scorer = self._comparison, self.plan.scorer
        methods = (
            name if each in ("", name) else f"{name}:{each}" for name, each in plan.layout.methods.items()
        )
        axes = (f"{name}:{'/'.join(map(value_text, values))}" for name, values in plan.layout.axes.items())
        return {
            "methods": "/".join(sorted(quote(name, safe="<>:") for name in methods)),
            "draws": f"{plan.numbers[0]}-{plan.numbers[-1]}",
            "over": quote(";".join(axes), safe=":/;") or "none",
            "objective": plan.first.objective,
            "gap": value_text(scorer.gap),
            "time_limit": value_text(math.inf if scorer.time_limit is None else scorer.time_limit),
            "off_below_db": "none" if scorer.off_below_db is None else value_text(scorer.off_below_db),
            "repair": str(scorer.repair),
            "verify": str(scorer.verify),
            "code": "",
            "data": plan.data_digest,
        }


def _setting_text(value: float | str | None) -> str:
    return "auto" if value is None else value_text(value)


def _sweep_settings(sweep: Sweep) -> dict[str, str]:
    network = sweep.network
    document = scenario_to_dict(network)
    nodes = json.dumps([document["stations"], document["users"]], sort_keys=True)
    consumption, values = network.consumption, dict(vars(network))
    # Files that were begun when 32 was the most stations must still resume.
    if network.candidates == MAX_CANDIDATES and len(network.stations) <= 32:
        values["candidates"] = 32
    return {
        "parameter": sweep.parameter,
        "values": "/".join(map(value_text, sweep.values)),
        "methods": "/".join(sweep.methods),
        "draws": str(sweep.draws),
        "gap": value_text(sweep.gap),
        "time_limit": value_text(sweep.time_limit),
        "random_users": "yes" if sweep.random_users else "no",
        "stations": str(len(network.stations)),
        "users": str(len(network.users)),
        **{name: _setting_text(values[name]) for name in NETWORK_SETTINGS if name != sweep.parameter},
        "consumption": "/".join(map(value_text, astuple(consumption))) if consumption else "none",
        "layout": hashlib.sha256(nodes.encode()).hexdigest()[:12],
    }
