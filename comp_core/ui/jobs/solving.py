"""`solve` as a page asks for it: in the background, at the tab's settings, and remembered."""

from dataclasses import replace
from typing import Any

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.solvers.registry import METHODS
from comp_core.solvers.support import methods_for
from comp_core.studies.widening import widened
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.best import best_known
from comp_core.ui.jobs.memory import MEMORY, Request
from comp_core.ui.jobs.scheduler import Task
from comp_core.ui.jobs.searching import solve_as_task
from comp_core.ui.jobs.slots import Job, Start
from comp_core.ui.session import state
from comp_core.ui.session.settings import Settings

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
