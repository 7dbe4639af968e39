"""`solve` as a background job, with its progress in the shape of a result."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from comp_core.model.problem import Problem
from comp_core.model.result import Progress, Result, Status, StopReason
from comp_core.solvers.api import solve
from comp_core.solvers.warmup import kernels_ready
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.scheduler import Task
from comp_core.ui.jobs.slots import Job
from comp_core.ui.session import state

MAX_LIVE_POINTS = 400
COMPILING = (
    "Preparing the solver. The first run after installing compiles it, which takes about 20 s; "
    "later starts load it from the cache."
)


def solve_job(
    slot: str,
    problem: Problem,
    method: str = "optimal",
    *,
    again: bool = False,
    start: bool = True,
    **options: Any,
) -> Job[Result]:
    """Solve in the background, at the tab's gap and time limit unless `options` say otherwise."""
    key = solve_key(problem, method, **options)

    def work(task: Task) -> Result:
        return solve(problem, method, progress=_reporter(task, problem, method), cancel=task.cancel, **key[2])

    return slots.run(slot, key, work, again=again, start=start)


def solve_key(problem: Problem, method: str, **options: Any) -> tuple[Problem, str, dict[str, Any]]:
    """The `Job.key` of such a solve."""
    return problem, method, {"gap": state.settings().gap, "time_limit": state.settings().time_limit} | options


def waiting_notice(job: Job[Any]) -> str:
    """Why an active job has nothing to show yet; empty if it is simply at work."""
    if job.place:
        return slots.queue_notice(job)
    return COMPILING if job.active and job.progress is None and not kernels_ready() else ""


def _reporter(task: Task, problem: Problem, method: str) -> Callable[[Progress], None]:
    history: list[Progress] = []

    def report(now: Progress) -> None:
        if len(history) >= MAX_LIVE_POINTS:
            del history[1::2]
        history.append(replace(now, design=None))
        # What the run would return if it were stopped now, but with no verdict: that is the solver's.
        task.report(
            Result(
                status=Status.FEASIBLE if now.design else Status.UNKNOWN,
                lower_bound=now.lower_bound,
                upper_bound=now.upper_bound,
                design=now.design,
                method=method,
                stop_reason=StopReason.CANCELLED,
                seconds=now.seconds,
                iterations=now.iterations,
                history=tuple(history),
                problem=problem,
            )
        )

    return report
