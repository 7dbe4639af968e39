"""Run a search for a `Run`: audit its designs, report its bounds and obey its limits."""

import math
from collections.abc import Callable

from comp_core.model.problem import Problem
from comp_core.model.result import StopReason, relative_gap
from comp_core.solvers.dual import engine
from comp_core.solvers.dual.search import Search
from comp_core.solvers.run import Run
from comp_core.solvers.warmup import warm_up

FIRST_SLICE = 1500
LONGEST_SLICE = 60_000
"""Work between looks at the clock, for the paper's size: about 1 ms at first, and 50 ms at most."""


def prepare(run: Run) -> None:
    warm_up()
    run.start_clock()


def drive(
    run: Run,
    search: Search,
    *,
    upper_bound: float | None = None,
    on_design: Callable[[], None] | None = None,
    budget: Callable[[], float] = lambda: math.inf,
) -> StopReason:
    """Search until done or interrupted.

    Give `upper_bound` where the search covers only part of `run.problem`; its own is then not reported.
    `budget` gives the work at which a heuristic counts as completed.
    """
    cost, offered = _work_cost(run.problem), 0
    while (reason := run.interruption()) is None:
        work = min(LONGEST_SLICE / cost, max(FIRST_SLICE / cost, search.node.work / 3))
        state = search.advance(math.ceil(min(work, budget() - search.node.work)))
        if search.designs.found > offered:
            offered = search.designs.found
            if run.offer(*search.best_design()) and on_design:
                on_design()
        run.report(search.tree.bounded, search.upper_bound if upper_bound is None else upper_bound)
        if state == engine.FULL:
            return StopReason.MEMORY_LIMIT
        if state == engine.FINISHED:
            return StopReason.COMPLETED if _is_settled(run, search) else StopReason.NUMERICAL_LIMIT
        if search.node.work >= budget():
            return StopReason.COMPLETED
    return reason


def _is_settled(run: Run, search: Search) -> bool:
    if search.upper_bound == -math.inf:
        return True
    return relative_gap(run.value, search.upper_bound) <= run.options.gap


def _work_cost(problem: Problem) -> float:
    """About how long a unit of work takes, against the paper's size."""
    return max(1.0, (problem.n_users + problem.n_stations) / 9) ** 2.6
