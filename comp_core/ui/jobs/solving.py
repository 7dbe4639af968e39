"""`solve` as a background job: remembered, resumed after a stop, and run on the cores that are idle."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import streamlit as st

from comp_core.model.audit import audit
from comp_core.model.design import Design
from comp_core.model.limits import DEFAULT_TIME_LIMIT
from comp_core.model.problem import Problem
from comp_core.model.result import Progress, Result, StopReason, result_so_far, with_best_design
from comp_core.model.scope import unrestricted
from comp_core.network.scenario import Scenario
from comp_core.presentation.wording import joined
from comp_core.solvers.api import Resumable
from comp_core.solvers.registry import METHODS
from comp_core.solvers.run import CancelFlag
from comp_core.solvers.support import methods_for
from comp_core.studies.tidy import improves, tidy
from comp_core.studies.widening import widened
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.memory import MEMORY, Paused, Request
from comp_core.ui.jobs.scheduler import Task
from comp_core.ui.jobs.slots import SCHEDULER, Job, Start
from comp_core.ui.session import state
from comp_core.ui.session.settings import Settings

MAX_LIVE_POINTS = 400
BORROW_AFTER_SECONDS = 2.0
"""A quicker search stays on one core, so that its answer does not depend on the server's load."""
HANDOVER_SECONDS = 5.0
TIDY_SECONDS = 0.5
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
    request, before = page_request(problem, method, **options), slots.current(slot)
    stopping = before.task.finished if before and before.active and before.key[:2] == key[:2] else None

    def work(task: Task) -> Result:
        if stopping:  # It is putting down the tree that this job will pick up.
            stopping.wait(HANDOVER_SECONDS)
        return solve_as_task(task, request, time_limit, again)

    known = None if again else MEMORY.recall(request, (state.tab().key, time_limit))
    return slots.run(slot, key, work, again=again, start=start, wait=wait, known=known)


def reference(network: Problem | Scenario, wait: float = 0) -> Job[Result]:
    """The optimum that pages measure against, in one slot so that a long search is not run twice.

    A scenario that its default candidates make infeasible is solved with all stations. The result's `problem`
    says which it is. ValueError if the scenario has no problem.
    """
    again = bool(st.session_state.get(SEARCH_ON))
    problem = network if isinstance(network, Problem) else state.problem(network)
    job = solve("reference", problem, again=again, wait=wait)
    if isinstance(network, Scenario) and (wider := widened(network, job.result)) is not network:
        job = solve("wider_reference", state.problem(wider), again=again, wait=wait)
    else:
        slots.forget("wider_reference")
    return replace(job, result=best_known(job.result))


def solve_key(problem: Problem, method: str, **options: Any) -> tuple[Problem, str, dict[str, Any]]:
    """The `Job.key` of such a solve."""
    return problem, method, {"gap": state.settings().gap, "time_limit": state.settings().time_limit} | options


def page_request(
    problem: Problem, method: str, gap: float, certificate: bool = False, record: bool = False
) -> Request:
    """A page shows the optimum with no link that earns nothing, except where it replays the search."""
    return Request(problem, method, gap, certificate, record, tidy=METHODS[method].certifies and not record)


def remembered(problem: Problem, method: str) -> bool:
    """Whether `solve` would have the result at once."""
    request = page_request(problem, method, state.settings().gap)
    return MEMORY.recall(request, (state.tab().key, state.settings().time_limit)) is not None


def able_methods(settings: Settings, problem: Problem) -> tuple[str, str]:
    """The exact method and the comparison. One that cannot take the problem gives way to one that can."""
    able, default = methods_for(problem), Settings()
    heuristics = [name for name in able if not METHODS[name].exact]
    comparison = next(
        (name for name in (settings.comparison, *heuristics) if name in able), default.comparison
    )
    return settings.method if settings.method in able else default.method, comparison


def best_known(search: Result | None, *others: Result | None, gap: float | None = None) -> Result | None:
    """The search's result, with any better design for its network that `others` hold, or held on any page.

    If this page has already drawn a worse one, `watch` draws it again.
    """
    if search is None or search.problem is None:
        return search
    tab, problem = state.tab(), search.problem
    designs = [tab.best_designs.get(problem), *(_design_for(problem, each) for each in others)]
    best = max(filter(None, designs), key=lambda design: search.goal.sign * design.objective, default=None)
    known = with_better(search, best, gap or tab.settings.gap)
    if known is not search:
        tab.best_designs[problem] = known.design
        tab.outdated |= problem in tab.shown_values and search.goal.better(
            known.value, tab.shown_values[problem]
        )
    tab.shown_values.setdefault(problem, known.value)
    return known


def offer(problem: Problem, design: Design) -> None:
    """Make `design` the best known for `problem` on every page, if it fits and nothing known is better."""
    report, held = audit(problem, design.beamformers), state.tab().best_designs
    if report.ok and (
        problem not in held or problem.goal.better(report.design.objective, held[problem].objective)
    ):
        held[problem] = report.design


def with_better(search: Result, design: Design | None, gap: float) -> Result:
    """With `design`, unless it only wins back what tidying gave up."""
    return _with_design(search, design, gap) if design and improves(design, search, gap) else search


def _design_for(problem: Problem, result: Result | None) -> Design | None:
    """A design that was found with some links forced on or off is one of the problem itself too."""
    if result is None or result.design is None or result.problem is None:
        return None
    same = result.problem == problem or unrestricted(result.problem) == unrestricted(problem)
    links = result.design.links
    admitted = same and (links <= problem.allowed_links).all() and (problem.required <= links).all()
    return result.design if admitted else None


@lru_cache(maxsize=8)  # So that a rerun gets the same object, which widgets and jobs use as a key.
def _with_design(search: Result, design: Design, gap: float) -> Result:
    result = with_best_design(search, [design], gap)
    note = "" if result.proved else "The best design known came from outside this search."
    return replace(result, message=joined(result.message.removesuffix(note), note))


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
