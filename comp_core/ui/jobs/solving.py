"""`solve` as a background job: remembered, resumed after a stop, and run on the cores that are idle."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import streamlit as st

from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Progress, Result, StopReason, result_so_far, with_best_design
from comp_core.solvers.api import Resumable
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.memory import MEMORY, Paused, Request
from comp_core.ui.jobs.scheduler import Task
from comp_core.ui.jobs.slots import SCHEDULER, Job, Start
from comp_core.ui.session import state

MAX_LIVE_POINTS = 400
BORROW_AFTER_SECONDS = 2.0
"""A quicker search stays on one core, so that its answer does not depend on the server's load."""
HANDOVER_SECONDS = 5.0
QUICK_LINKS = 24
"""A network of up to this many links is usually solved while a page waits."""
SEARCH_ON = "search_on"
"""The key of the button that takes up the `reference` search again."""


def solve(
    slot: str,
    problem: Problem,
    method: str = "optimal",
    *,
    again: bool = False,
    start: Start = "now",
    wait: float = 0,
    **options: Any,
) -> Job[Result]:
    """Solve in the background, at the tab's gap and time limit unless `options` say otherwise.

    A remembered result is there at once, unless `again`. A search that this tab stopped goes on.
    """
    key = solve_key(problem, method, **options)
    options = dict(key[2])
    time_limit = options.pop("time_limit")
    request, tab, before = Request(problem, method, **options), state.tab().key, slots.current(slot)
    stopping = before.task.finished if before and before.active and before.key[:2] == key[:2] else None

    def work(task: Task) -> Result:
        if stopping:  # It is putting down the tree that this job will pick up.
            stopping.wait(HANDOVER_SECONDS)
        return solve_as_task(task, request, time_limit)

    known = None if again else MEMORY.recall(request, (tab, time_limit))
    return slots.run(slot, key, work, again=again, start=start, wait=wait, known=known)


def reference(problem: Problem, wait: float = 0) -> Job[Result]:
    """The optimum that pages measure against, in one slot so that a long search is not run twice."""
    job = solve("reference", problem, again=bool(st.session_state.get(SEARCH_ON)), wait=wait)
    return replace(job, result=best_known(job.result))


def solve_key(problem: Problem, method: str, **options: Any) -> tuple[Problem, str, dict[str, Any]]:
    """The `Job.key` of such a solve."""
    return problem, method, {"gap": state.settings().gap, "time_limit": state.settings().time_limit} | options


def best_known(search: Result | None, *others: Result | None, gap: float | None = None) -> Result | None:
    """The search's result, with any better design for its problem that `others` hold, or held on any page."""
    if search is None or search.problem is None:
        return search
    held = state.tab().best_designs
    designs = [
        held.get(search.problem),
        *(each.design for each in others if each and each.problem == search.problem),
    ]
    best = max(filter(None, designs), key=lambda design: search.goal.sign * design.objective, default=None)
    if best is None:
        return search
    held[search.problem] = best
    if not search.goal.better(best.objective, search.value):
        return search
    return _with_design(search, best, gap or state.settings().gap)


@lru_cache(maxsize=8)  # So that a rerun gets the same object, which widgets and jobs use as a key.
def _with_design(search: Result, design: Design, gap: float) -> Result:
    result = with_best_design(search, [design], gap)
    note = "" if result.proved else "The best design known came from outside this search."
    return replace(result, message=f"{result.message} {note}".strip())


def solve_as_task(task: Task, request: Request, time_limit: float | None) -> Result:
    """The work of `solve`. It runs in legs, and each leg takes the cores that are idle as it starts."""
    problem, method, gap, certificate, record = request
    search, result = MEMORY.take(task.tab, request) or (
        Resumable(problem, method, gap=gap, certificate=certificate, record=record),
        None,
    )
    report = _reporter(task, request, result)
    deadline = (result.seconds if result else 0) + (math.inf if time_limit is None else time_limit)
    threads = 1
    while True:
        leg = _Leg(task, report, threads, result.seconds if result else 0, method == "optimal" and not record)
        result = search.run(
            time_limit=max(deadline - leg.started, 0), progress=leg.note, cancel=leg, threads=threads
        )
        if result.stop_reason != StopReason.CANCELLED or task.cancel.is_set():
            break
        threads = SCHEDULER.cores_for(task)
    MEMORY.remember(request, result, (task.tab, time_limit))
    interrupted = result.stop_reason in (StopReason.CANCELLED, StopReason.TIME_LIMIT)
    if interrupted and not (record or task.abandoned):
        MEMORY.pause(task.tab, request, Paused(search, result))
    return result


@dataclass
class _Leg:
    """A cancel flag that also ends a leg: at once to give cores back, and after a while to take more."""

    task: Task
    report: Callable[[Progress], None]
    threads: int
    started: float
    can_borrow: bool
    is_long: bool = False

    def note(self, now: Progress) -> None:
        self.is_long = now.seconds - self.started >= BORROW_AFTER_SECONDS
        self.task.borrows |= self.is_long and self.can_borrow
        self.report(now)

    def is_set(self) -> bool:
        cores = SCHEDULER.cores_for(self.task)
        return self.task.cancel.is_set() or cores < self.threads or (cores > self.threads and self.is_long)


def _reporter(task: Task, request: Request, earlier: Result | None) -> Callable[[Progress], None]:
    history = list(earlier.history if earlier else ())

    def report(now: Progress) -> None:
        while len(history) >= MAX_LIVE_POINTS:
            del history[1::2]
        history.append(replace(now, design=None))
        task.report(result_so_far(request.problem, request.method, now, history))

    return report
