"""The work of a solve's job: resumed after a stop, run on the cores that are idle, and tidied."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from comp_core.model.limits import DEFAULT_TIME_LIMIT
from comp_core.model.result import Progress, Result, StopReason, result_so_far
from comp_core.solvers.api import Resumable
from comp_core.solvers.registry import METHODS
from comp_core.solvers.run import CancelFlag
from comp_core.studies.tidy import tidy
from comp_core.ui.jobs.memory import MEMORY, Paused, Request
from comp_core.ui.jobs.scheduler import Task
from comp_core.ui.jobs.slots import SCHEDULER

MAX_LIVE_POINTS = 400
BORROW_AFTER_SECONDS = 2.0
"""A quicker search stays on one core, so that its answer does not depend on the server's load."""
TIDY_SECONDS = 0.5


def solve_as_task(task: Task, request: Request, time_limit: float | None, again: bool = False) -> Result:
    """The work of `solve`."""
    untidied = request._replace(tidy=False)
    result = (not again and MEMORY.recall(untidied)) or _search(task, untidied, time_limit)
    if request.tidy:
        result = tidied(result, request.gap, task.cancel)
        if not task.cancel.is_set():
            MEMORY.remember(request, result, (task.tab, time_limit))
    return result


def tidied(result: Result, gap: float, cancel: CancelFlag) -> Result:
    return tidy(result, gap, time_limit=DEFAULT_TIME_LIMIT, cancel=Allowance(cancel, TIDY_SECONDS))


class Allowance:
    """`cancel`, but also set once this thread has worked for `seconds`. The server's load does not count."""

    def __init__(self, cancel: CancelFlag, seconds: float, first_design_seconds: float = 0) -> None:
        self._cancel, self._seconds, self._least = cancel, seconds, first_design_seconds
        self._began = time.thread_time()

    def note(self, now: Progress) -> None:
        self._least *= now.design is None

    def is_set(self) -> bool:
        return self._cancel.is_set() or time.thread_time() - self._began > max(self._seconds, self._least)


def _search(task: Task, request: Request, time_limit: float | None) -> Result:
    """It runs in legs, and each leg takes the cores that are idle as it starts."""
    problem, method, gap, certificate, record, _ = request
    search, result = MEMORY.take(task.tab, request) or (
        Resumable(problem, method, gap=gap, certificate=certificate, record=record),
        None,
    )
    report = _reporter(task, request, result)
    deadline = (result.seconds if result else 0) + (math.inf if time_limit is None else time_limit)
    threads = 1
    while True:
        leg = _Leg(
            task, report, threads, result.seconds if result else 0, METHODS[method].certifies and not record
        )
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
