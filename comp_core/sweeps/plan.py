"""What a sweep solves. Each case follows from the plan alone, so it does not matter where it runs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any, NamedTuple

from comp_core.files.saved.run import check_stopping
from comp_core.model.objectives import OBJECTIVES, Objective
from comp_core.model.result import Status
from comp_core.network.nodes import MAX_KEY, whole_number
from comp_core.network.scenario import Node, Scenario
from comp_core.presentation.view import RATE_UNITS
from comp_core.solvers.api import Resumable, solve
from comp_core.solvers.registry import METHODS, find_method
from comp_core.solvers.run import CancelFlag
from comp_core.sweeps.executors import Work
from comp_core.sweeps.faults import ERROR, MACHINE_FAULTS, error_text

MAX_SOLVES = 1_000_000
SEED_STRIDE = 2_654_435_761
"""Between the seeds of successive draws. With a stride of 1, seeds 0 and 1 would share all draws but one."""


class Parameter(NamedTuple):
    label: str
    unit: str
    flag: str
    no_limit: float = math.nan
    """The value that "none" stands for; NaN where there must be a limit."""
    scale: float = 1.0
    """A scenario's value times this is in `unit`."""

    def shown_in(self, rate_unit: str) -> Parameter:
        return self._replace(unit=rate_unit, scale=RATE_UNITS[rate_unit]) if self.unit in RATE_UNITS else self

    def number(self, value: float, no_limit: str) -> str:
        return f"{value * self.scale:g}" if math.isfinite(value) else no_limit

    def text(self, value: float) -> str:
        return f"{value * self.scale:g} {self.unit}" if math.isfinite(value) else "no limit"


PARAMETERS = {
    "backhaul_mnats": Parameter("Backhaul per station", "Mnats/s", "--backhaul", math.inf),
    "power_dbm": Parameter("Power per station", "dBm", "--power-dbm"),
    "min_sinr_db": Parameter("SINR floor", "dB", "--min-sinr-db", -math.inf),
}
"""The settings of a scenario that a sweep can vary."""


class Case(NamedTuple):
    draw: int
    value: float
    method: str


@dataclass(frozen=True)
class Row:
    """What one solve gave. Bounds are in the objective's unit, as in a Result."""

    case: Case
    status: Status
    lower_bound: float
    upper_bound: float
    stop_reason: str
    iterations: int
    seconds: float
    message: str
    sum_rate_mnats: float | None = None
    """Of the design, weighted, whatever the objective."""

    def value(self, goal: Objective) -> float:
        return self.upper_bound if goal.minimised else self.lower_bound

    def bound(self, goal: Objective) -> float:
        return self.lower_bound if goal.minimised else self.upper_bound


@dataclass(frozen=True)
class Sweep:
    """Every method at every value on every draw. Plans that differ only in their order are equal."""

    network: Scenario
    parameter: str
    values: tuple[float, ...]
    methods: tuple[str, ...]
    draws: int
    random_users: bool = True
    """Whether a draw also moves the users. It always has its own shadowing and fading."""
    gap: float = 1e-3
    time_limit: float = 60.0
    """Seconds for each solve."""

    def __post_init__(self) -> None:
        if not self.values or not self.methods:
            raise ValueError(f"A sweep needs at least one {'method' if self.values else 'value'}.")
        for method in self.methods:
            find_method(method)
        check_stopping(self.gap, self.time_limit)
        # The scenario checks each value. Adding zero makes -0 and 0 one value in the file, too.
        values = {getattr(self._at(self.network, value), self.parameter) + 0.0 for value in self.values}
        canonical = {
            "network": self._at(self.network, min(values)),
            "values": tuple(sorted(values)),
            "methods": tuple(method for method in METHODS if method in self.methods),
            "draws": whole_number("draws", self.draws, 1, MAX_SOLVES),
        }
        for name, value in canonical.items():
            object.__setattr__(self, name, value)
        if self.solves > MAX_SOLVES:
            raise ValueError(f"This sweep needs {self.solves:,} solves; the limit is {MAX_SOLVES:,}.")
        if self.draws > 1 and not self.random_users and math.isinf(self.network.k_factor):
            raise ValueError(
                "A pure line of sight has no fading, so every draw of this network would be the same. "
                "Ask for 1 draw, or for random users."
            )
        # A network with no problem, or a method that refuses it, is named now and not in every row.
        for value in (self.values[0], self.values[-1]):
            problem = self.scenario(0, value).problem()
        for method in self.methods:
            Resumable(problem, method)

    @property
    def goal(self) -> Objective:
        return OBJECTIVES[self.network.objective]

    @property
    def solves(self) -> int:
        return self.draws * len(self.values) * len(self.methods)

    def cases(self) -> Iterator[Case]:
        """Draw by draw, so that a sweep stopped early still spans every value."""
        return (Case(*each) for each in product(range(self.draws), self.values, self.methods))

    def solve(self, index: int, cancel: CancelFlag | None = None) -> Row:
        return solve_case(self, next(islice(self.cases(), index, None)), cancel)

    def work(self, cases: Sequence[Case]) -> Work[list[Row]]:
        return Work(lambda case: [solve_case(self, case)], cases)

    def seed(self, draw: int) -> int:
        return (self.network.seed + draw * SEED_STRIDE) % (MAX_KEY + 1)

    def scenario(self, draw: int, value: float) -> Scenario:
        drawn = replace(self.network, seed=self.seed(draw))
        return self._at(drawn.with_random_users(drawn.seed) if self.random_users else drawn, value)

    def _at(self, network: Scenario, value: float) -> Scenario:
        """`value` holds at every node: one that kept a limit of its own would belie the chart's axis."""

        def following(nodes: tuple[Node, ...]) -> tuple[Node, ...]:
            cleared: dict[str, Any] = {self.parameter: None}
            return tuple(
                replace(node, **cleared) if hasattr(node, self.parameter) else node for node in nodes
            )

        setting: dict[str, Any] = {self.parameter: value}
        return replace(
            network, stations=following(network.stations), users=following(network.users), **setting
        )


def solve_case(sweep: Sweep, case: Case, cancel: CancelFlag | None = None) -> Row:
    """A solve that raises gives a row too: otherwise no resumed sweep would ever get past it."""
    try:
        problem = sweep.scenario(case.draw, case.value).problem()
        result = solve(problem, case.method, gap=sweep.gap, time_limit=sweep.time_limit, cancel=cancel)
    except MACHINE_FAULTS:
        raise
    except Exception as error:
        return Row(case, Status.UNKNOWN, -math.inf, math.inf, ERROR, 0, 0.0, error_text(error))
    return Row(
        case,
        result.status,
        float(result.lower_bound),
        float(result.upper_bound),
        result.stop_reason.value,
        result.iterations,
        round(result.seconds, 4),
        result.message,
        float(problem.weights @ result.design.rates) * sweep.network.bandwidth_mhz if result.design else None,
    )
