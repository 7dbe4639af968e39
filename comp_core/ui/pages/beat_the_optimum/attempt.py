"""The background solves behind one choice of links."""

from dataclasses import dataclass

from comp_core.model.arrays import Flags
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.solvers.api import solve_for_links
from comp_core.studies.bottleneck import Easing, easings
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.scheduler import Task
from comp_core.ui.jobs.slots import Job
from comp_core.ui.session import state

MAX_SECONDS = 5.0
"""For each of the four solves behind one tick."""


@dataclass(frozen=True)
class Attempt:
    result: Result
    easings: tuple[Easing, ...] | None = None
    """None until they are solved, and where there is no design."""


def attempt_job(problem: Problem, links: Flags) -> Job[Attempt]:
    """Solve for `links`, and report that at once. Then solve again with each limit eased."""
    gap, seconds = state.settings().gap, min(state.settings().time_limit, MAX_SECONDS)

    def work(task: Task) -> Attempt:
        result = solve_for_links(problem, links, gap=gap, time_limit=seconds, cancel=task.cancel)
        if result.design is None:
            return Attempt(result)
        task.report(Attempt(result))
        return Attempt(result, easings(problem, result, gap=gap, time_limit=seconds, cancel=task.cancel))

    return slots.run("beat_attempt", (problem, links.tobytes(), gap, seconds), work)
