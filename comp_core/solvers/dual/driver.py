"""Run a team's search for a `Run`: audit its designs, report its bounds and obey its limits."""

import math
from collections.abc import Callable, Iterator

from comp_core.model.result import Progress, StopReason, status_of
from comp_core.solvers.dual import engine
from comp_core.solvers.dual.team import Team
from comp_core.solvers.run import Run
from comp_core.solvers.warmup import warm_up

FIRST_SLICE = 1 / 40
"""Of the longest. The first looks at the clock come after about 1 ms."""
NODES_TO_RESOLVE, LEAST_RESOLVED = 2000, 1e-8
"""After this many nodes, a worst rate that is bounded by this share of the best rate is not pursued."""


def prepare(run: Run) -> None:
    warm_up()
    run.start_clock()


def drive(
    run: Run,
    team: Team,
    *,
    bound: float | None = None,
    on_design: Callable[[], None] | None = None,
    budget: Callable[[], float] = lambda: math.inf,
) -> StopReason:
    """Search until done or interrupted.

    Give `bound` where the tree covers only part of `run.problem`; its own is then not reported.
    `budget` gives the work at which a heuristic counts as completed.
    """
    lead, offered = team.lead, 0
    try:
        while (reason := run.interruption()) is None:
            work = min(lead.longest_slice, max(FIRST_SLICE * lead.longest_slice, team.work / 3))
            began = run.seconds, lead.node.work
            team.advance(math.ceil(min(work, budget() - team.work)), run.options.threads)
            if bound is not None and team.relinker and run.problem.goal.is_sum_rate:
                bound = min(bound, team.relinker.sum_rate_bound)
            earlier = list(_finds(run, team, bound, *began))
            if lead.designs.found > offered:
                offered = lead.designs.found
                if run.offer(lead.best_beams()) and on_design:
                    on_design()
            run.report(team.nodes, team.bound if bound is None else bound, earlier)
            if bound is not None and _is_settled(run, bound):
                return StopReason.COMPLETED
            still_relinking = bound is not None and team.relinker and not team.relinker.is_spent
            if team.tree_state == engine.FULL and not still_relinking:
                return StopReason.MEMORY_LIMIT
            if team.tree_state == engine.FINISHED and not still_relinking:
                return StopReason.COMPLETED if _is_settled(run, team.bound) else StopReason.NUMERICAL_LIMIT
            if team.nodes > NODES_TO_RESOLVE and _is_lost_in_rounding(run):
                return StopReason.COMPLETED if _is_settled(run, run.bound) else StopReason.NUMERICAL_LIMIT
            if team.work >= budget():
                return StopReason.COMPLETED
        return reason
    finally:
        team.close()


def _finds(run: Run, team: Team, bound: float | None, seconds: float, work: int) -> Iterator[Progress]:
    """The designs found in the slice that began then, each at its time by the count of work."""
    lead, goal = team.lead, run.problem.goal
    pace = (run.seconds - seconds) / max(1, lead.node.work - work)
    if bound is None and len(team.members) > 1:
        bound = run.bound  # One thread's open nodes are not all of them.
    for found_at, nodes, score, highest in lead.take_finds():
        proved = lead.objective_of(max(score, highest)) if bound is None else bound
        bracket = goal.bracket(lead.objective_of(score), proved)
        yield Progress(seconds + pace * (found_at - work), max(int(nodes), run.iterations), *bracket)


def _is_lost_in_rounding(run: Run) -> bool:
    """As where floors fill the backhaul and leave some user nothing: the margins then keep the gap open."""
    if run.best is None or not run.problem.goal.needs_everyone:
        return False
    return bool(run.bound <= LEAST_RESOLVED * run.best.rates.max())


def _is_settled(run: Run, bound: float) -> bool:
    return status_of(run.problem.goal, run.value, bound, run.options.gap) in ("optimal", "infeasible")
