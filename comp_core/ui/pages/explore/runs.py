"""The two solves behind the Explore page: when they start, stop and go out of date."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import streamlit as st

from comp_core.model.design import Design
from comp_core.model.limits import MIN_GAP
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status, StopReason, result_of_design, with_design
from comp_core.network.scenario import Scenario
from comp_core.presentation.messages import plain
from comp_core.solvers.warmup import kernels_ready
from comp_core.studies.tidy import improves
from comp_core.studies.widening import widened
from comp_core.ui import jobs
from comp_core.ui.jobs import Job
from comp_core.ui.jobs.solving import able_methods, remembered, solve_key
from comp_core.ui.session import state

BEST, WIDER, OTHER, DIAGNOSIS, PROOF = (
    f"explore_{part}" for part in ("best", "wider", "other", "diagnosis", "proof")
)
OPENED = "The opened design"
"""Stands in for a method, for a design that another page sent here."""

SEARCH_PATIENCE, COMPARISON_PATIENCE = 0.5, 0.2
"""Seconds for which a quick network's page waits. Drawing sooner would slow the solves, and be done twice."""


class Answer(NamedTuple):
    """Results, finished or not, with the inputs that they were computed for."""

    scenario: Scenario
    best: Result
    other: Result | None


@dataclass(frozen=True)
class Runs:
    scenario: Scenario
    """The tab's, but with all stations if the default candidates made it infeasible."""
    method: str
    comparison: str
    problem: Problem | None = None
    obstacle: str = ""
    """Why there is no problem to solve."""
    best_job: Job[Result] | None = None
    other_job: Job[Result] | None = None
    best: Result | None = None
    """The search's result so far, with the best design that is known."""
    other: Result | None = None
    """Only when finished: a heuristic's early designs would misstate its share."""
    stale: Answer | None = None
    """The last answer, while there is none yet for the present inputs."""

    @property
    def finished(self) -> list[Result]:
        """The exact method's result and then the comparison's, as far as they are there."""
        return [result for result in (self.best, self.other) if result and self.best and not self.searching]

    @property
    def searching(self) -> bool:
        return bool(self.best_job and self.best_job.active)

    @property
    def active(self) -> bool:
        return self.searching or bool(self.other_job and self.other_job.active)

    @property
    def infeasible(self) -> bool:
        return bool(self.best and self.best.status == Status.INFEASIBLE)


def request_solve() -> None:
    st.session_state["solve_requested"] = True


def stop() -> None:
    for slot in (BEST, WIDER, OTHER, PROOF):
        if job := jobs.current(slot):
            job.stop()


def update_runs() -> Runs:
    """Bring the jobs in line with the inputs, and gather what is known of those."""
    requested = st.session_state.pop("solve_requested", False)
    runs = _solved(state.scenario(), BEST, requested)
    found = runs.best_job.result if runs.best_job else None
    if (wider := widened(runs.scenario, found)) is not runs.scenario:
        runs = _solved(wider, WIDER, requested)
    else:
        jobs.forget(WIDER)
    last: Answer | None = st.session_state.get("explore_answer")
    runs = _with_results(runs, last)
    if not (last and runs.best and last.best.problem == runs.problem):
        jobs.forget(DIAGNOSIS)
    if not (last and last.best is runs.best):
        jobs.forget(PROOF)
    if runs.best is None:
        return replace(runs, stale=last if runs.problem else None)
    st.session_state["explore_answer"] = Answer(runs.scenario, runs.best, runs.other)
    opened = state.opened_design(runs.problem)
    return _with_opened(runs, runs.best, opened) if opened else runs


def _solved(scenario: Scenario, slot: str, requested: bool) -> Runs:
    settings = state.settings()
    try:
        problem = state.problem(scenario)
    except ValueError as error:
        jobs.forget(BEST, OTHER)
        return Runs(scenario, settings.method, settings.comparison, obstacle=plain(error, state.view()))
    method, comparison = able_methods(settings, problem)
    quick = problem.channels[..., 0].size <= jobs.QUICK_LINKS and kernels_ready()
    before = jobs.current(slot)
    best = _job(slot, problem, method, requested)
    is_new = best and best.active and not (before and before.task is best.task)
    if best and best.result and best.result.status == Status.INFEASIBLE:
        if widened(scenario, best.result) is scenario:
            jobs.forget(OTHER)
        return Runs(scenario, method, comparison, problem, best_job=best)
    if best and best.active and not best.progress and not kernels_ready():
        jobs.forget(OTHER)  # numba compiles one thing at a time, and the proof comes first.
        return Runs(scenario, method, comparison, problem, best_job=best)
    rival = jobs.current(OTHER)
    other = _job(OTHER, problem, comparison, requested)
    # The rest start once the page is drawn, which they would slow.
    for job in (best, other) if quick else (best,) if kernels_ready() else ():
        if job:
            job.start()
    if best and is_new:
        best = best.settle(SEARCH_PATIENCE * quick)
    if best and best.result and best.result.status == Status.INFEASIBLE:
        jobs.forget(OTHER)
        other = None
    elif quick and other and not (rival and rival.task is other.task):
        other, best = other.settle(COMPARISON_PATIENCE), best and best.settle(0)
    return Runs(scenario, method, comparison, problem, best_job=best, other_job=other)


def _job(slot: str, problem: Problem, method: str, requested: bool) -> Job[Result] | None:
    """Solve repeats only what was cut short. With Solve on change off, what is remembered is still shown."""
    job, gap = jobs.current(slot), state.settings().gap
    if slot != OTHER and state.opened_design(problem):
        gap = max(gap / 2, MIN_GAP)  # So that it also proves a design a hair under the search's.
    job = job if job and job.key == solve_key(problem, method, gap=gap) else None
    if job or requested or st.session_state.get("solve_on_change", True) or remembered(problem, method):
        again = bool(requested and job and _was_cut_short(job))
        return jobs.solve(slot, problem, method, again=again, start="drawn", gap=gap)
    jobs.forget(slot)
    return None


def _was_cut_short(job: Job[Result]) -> bool:
    if job.active:
        return job.stopped
    return job.result is None or job.result.stop_reason in (StopReason.CANCELLED, StopReason.TIME_LIMIT)


def _with_results(runs: Runs, last: Answer | None) -> Runs:
    """What was known of this same problem still holds, until a job has more to say."""
    job, rival = runs.best_job, runs.other_job
    search, other = job.latest if job else None, rival.result if rival else None
    if last and (last.best.problem, last.best.method) == (runs.problem, runs.method):
        search = search or last.best
        if rival is None and last.other and last.other.method == runs.comparison:
            other = last.other
    return replace(runs, best=None if job and job.error else jobs.best_known(search, other), other=other)


_tied = lru_cache(maxsize=8)(with_design)  # So that a rerun gets the same object, which jobs use as a key.


def _with_opened(runs: Runs, best: Result, design: Design) -> Runs:
    """The design takes the first map if it is as good as the search's, and else the second."""
    assert runs.problem is not None
    tied = _tied(best, design, state.settings().gap)
    if tied.proved if best.proved else not improves(best.design, tied):
        return replace(runs, best=tied)
    return replace(
        runs, comparison=OPENED, other_job=None, other=result_of_design(runs.problem, OPENED, design)
    )
