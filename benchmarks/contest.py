"""Time one solver on a list of cases, and check solvers' bounds against each other."""

import math
import resource
import sys
import time
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from benchmarks.reference import Case
from comp_core import Problem, Scenario, solve
from comp_core.model.result import relative_gap

SOLVERS = ("optimal", "dbrb", "scip")
LOOSE_GAP, TIGHT_GAP = 1e-2, 1e-3
TOLERANCE = 1e-4
"""How far, relative, a design may pass another solver's bound: the brackets are rounded to five decimals,
and SCIP's designs meet each constraint only to 1e-6."""


class Heat(NamedTuple):
    """Cases that every solver runs under the same limit."""

    name: str
    cases: list[Case]
    time_limit: float
    gap: float


class Outcome(NamedTuple):
    """A time is inf where its gap was not reached. A proof of infeasibility reaches every gap."""

    case: Case
    lower_bound: float
    upper_bound: float
    nodes: int
    seconds_to_loose: float
    seconds_to_gap: float

    @property
    def gap(self) -> float:
        return 0.0 if self.upper_bound == -math.inf else relative_gap(self.lower_bound, self.upper_bound)


class Entry(NamedTuple):
    solver: str
    heat: Heat
    outcomes: list[Outcome]
    peak_megabytes: float


def run_heat(solver: str, heat: Heat) -> Entry:
    """Call this in a fresh process, whose peak memory is then the solver's own."""
    measure = _measure_scip if solver == "scip" else _measure_method
    warm_up = Case("warm-up", Scenario.paper(stations=2, users=1).problem(), None)
    measure(solver, warm_up, heat)
    outcomes = [measure(solver, case, heat) for case in heat.cases]
    return Entry(solver, heat, outcomes, peak_megabytes())


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def disagreements(entries: Iterable[Entry]) -> list[str]:
    """Each case where one solver's design, or the bracket's, beats a bound that another claims."""
    claims: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
    for entry in entries:
        for case, lower, upper, *_ in entry.outcomes:
            name = f"{entry.heat.name} {case.name}"
            claims[name]["the bracket"] = case.optimum or (-math.inf, -math.inf)
            claims[name][entry.solver] = (lower, upper)
    return [
        f"{name}: {finder} has a design worth {lower:.6f}, but {prover} bounds it by {upper:.6f}."
        for name, bounds in claims.items()
        for finder, (lower, _) in bounds.items()
        for prover, (_, upper) in bounds.items()
        if lower > upper + TOLERANCE * max(upper, 1)
    ]


def _measure_method(method: str, case: Case, heat: Heat) -> Outcome:
    """A method prunes by the gap that it is asked for, so each gap is a run of its own."""
    seconds, bounds = _timed(method, case.problem, LOOSE_GAP, heat.time_limit)
    if heat.gap == LOOSE_GAP or seconds == math.inf:
        return Outcome(case, *bounds, seconds, seconds)
    seconds_to_gap, bounds = _timed(method, case.problem, heat.gap, heat.time_limit)
    return Outcome(case, *bounds, seconds, seconds_to_gap)


def _timed(method: str, problem: Problem, gap: float, limit: float) -> tuple[float, tuple[float, float, int]]:
    started = time.perf_counter()
    result = solve(problem, method, gap=gap, time_limit=limit)
    seconds = time.perf_counter() - started if result.status in ("optimal", "infeasible") else math.inf
    return seconds, (result.lower_bound, result.upper_bound, result.iterations)


def _measure_scip(_: str, case: Case, heat: Heat) -> Outcome:
    from benchmarks.scip import solve_with_scip  # Keeps SCIP out of the other solvers' memory.

    result = solve_with_scip(case.problem, heat.gap, heat.time_limit)
    seconds = result.seconds if result.status in ("optimal", "infeasible") else math.inf
    to_loose = next((point.seconds for point in result.history if point.gap <= LOOSE_GAP), seconds)
    return Outcome(case, result.lower_bound, result.upper_bound, result.nodes, to_loose, seconds)
