"""The background solves behind one choice of links."""

from dataclasses import dataclass, replace

from comp_core.model.arrays import Flags
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.solvers.api import solve_for_links
from comp_core.studies.bottleneck import Easing, easings
from comp_core.studies.link_hint import Hint, best_move
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.scheduler import UNFINISHED, Task
from comp_core.ui.jobs.slots import Job
from comp_core.ui.session import state

MAX_SECONDS = 5.0
"""For the links' own solve, for each easing, and for the hint."""


@dataclass(frozen=True)
class Attempt:
    """The parts come in this order. Links with no design get no easings."""

    result: Result
    easings: tuple[Easing, ...] | None = None
    hint: Hint | None = None


def attempt_job(problem: Problem, links: Flags) -> Job[Attempt]:
    """It gives up its place after each part, so that a class's scores never wait behind its advice."""
    gap, seconds = state.settings().gap, min(state.settings().time_limit, MAX_SECONDS)

    def work(task: Task) -> object:
        so_far: Attempt | None = task.progress
        if so_far is None:
            result = solve_for_links(problem, links, gap=gap, time_limit=seconds, cancel=task.cancel)
            task.report(Attempt(result))
        elif so_far.result.design and so_far.easings is None:
            eased = easings(problem, so_far.result, gap=gap, time_limit=seconds, cancel=task.cancel)
            task.report(replace(so_far, easings=eased))
        else:
            hint = best_move(problem, links, so_far.result, gap=gap, time_limit=seconds, cancel=task.cancel)
            return replace(so_far, hint=hint)
        return UNFINISHED

    job: Job = slots.run("beat_attempt", (problem, links.tobytes(), gap, seconds), work)
    return job
