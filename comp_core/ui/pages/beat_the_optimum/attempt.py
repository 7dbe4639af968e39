"""The background solves behind one choice of links."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from comp_core.model.arrays import Flags
from comp_core.model.limits import DEFAULT_GAP
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.solvers.api import solve_for_links
from comp_core.studies.bottleneck import Easing, easings
from comp_core.studies.link_hint import Hint, best_move
from comp_core.ui import jobs
from comp_core.ui.jobs import Job, Task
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
    """It comes in parts, so that a class's scores never wait long behind its advice."""
    # Fixed links are quick to solve, and at a loose gap a change that gains much would look like none.
    gap, seconds = min(state.settings().gap, DEFAULT_GAP), min(state.settings().time_limit, MAX_SECONDS)

    def work(task: Task) -> Iterator[Attempt]:
        limits: dict[str, Any] = {"gap": gap, "time_limit": seconds, "cancel": task.cancel}
        result = solve_for_links(problem, links, **limits)
        yield Attempt(result)
        eased = easings(problem, result, **limits) if result.design else None
        yield Attempt(result, eased)
        yield Attempt(result, eased, best_move(problem, links, result, **limits))

    return jobs.run("beat_attempt", (problem, links.tobytes(), gap, seconds), work, wait=0.3)
