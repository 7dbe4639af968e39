"""The two solves behind the Explore page: when they start, stop and go out of date."""

from dataclasses import dataclass

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.network.scenario import Scenario
from comp_core.solvers.warmup import kernels_ready
from comp_core.ui import jobs
from comp_core.ui.jobs import Job
from comp_core.ui.jobs.slots import Start
from comp_core.ui.jobs.solving import solve_key
from comp_core.ui.session import state

BEST, OTHER, DIAGNOSIS, PROOF = (f"explore_{part}" for part in ("best", "other", "diagnosis", "proof"))

PATIENCE_SECONDS = 0.5


@dataclass(frozen=True)
class Answer:
    """Results, finished or not, with the inputs that they were computed for."""

    scenario: Scenario
    problem: Problem
    best: Result | None
    other: Result | None


@dataclass(frozen=True)
class Runs:
    problem: Problem | None = None
    obstacle: str = ""
    """Why there is no problem to solve."""
    best_job: Job[Result] | None = None
    other_job: Job[Result] | None = None
    stale: Answer | None = None
    """The last answer, while there is none yet for the present inputs."""

    @property
    def best(self) -> Result | None:
        """The search's result so far, with the comparison's design if that is better."""
        searched = self.best_job.latest if self.best_job and not self.best_job.error else None
        return jobs.best_known(searched, self.other)

    @property
    def other(self) -> Result | None:
        """Only when finished: a heuristic's early designs would misstate its share."""
        return self.other_job.result if self.other_job else None

    @property
    def finished(self) -> list[Result]:
        """The exact method's result and then the comparison's, as far as they are there."""
        best = self.best if self.best_job and self.best_job.result else None
        return [result for result in (best, self.other) if best and result]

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
    for slot in (BEST, OTHER, PROOF):
        if job := jobs.current(slot):
            job.stop()


def update_runs() -> Runs:
    """Bring the jobs in line with the inputs. What would delay the drawing starts after it."""
    scenario, settings = state.scenario(), state.settings()
    requested = st.session_state.pop("solve_requested", False)
    try:
        problem = _problem(scenario)
    except ValueError as error:
        jobs.forget(BEST, OTHER, DIAGNOSIS, PROOF)
        return Runs(obstacle=str(error))

    before, rival = jobs.current(BEST), jobs.current(OTHER)
    if rival and rival.key != solve_key(problem, settings.comparison):
        jobs.forget(OTHER)  # First of all, so that it leaves its place and the interpreter to the search.
    # Drawing at once would take the interpreter from a quick search, and would have to be done twice.
    quick = problem.channels[..., 0].size <= jobs.QUICK_LINKS
    start: Start = "now" if kernels_ready() else "drawn"  # numba holds the interpreter as it compiles.
    best = _job(BEST, problem, settings.method, requested, start, PATIENCE_SECONDS * quick)
    if best is None or before is None or best.task is not before.task:
        jobs.forget(DIAGNOSIS, PROOF)
    other = None
    if best and best.result and best.result.status == Status.INFEASIBLE:
        jobs.forget(OTHER)
    else:
        other = _job(OTHER, problem, settings.comparison, requested, "drawn", 0)

    runs = Runs(problem, best_job=best, other_job=other)
    if runs.best is None:
        return Runs(problem, best_job=best, other_job=other, stale=st.session_state.get("explore_answer"))
    st.session_state["explore_answer"] = Answer(scenario, problem, runs.best, runs.other)
    return runs


def _job(
    slot: str, problem: Problem, method: str, requested: bool, start: Start, wait: float
) -> Job[Result] | None:
    if requested or st.session_state.get("solve_on_change", True):
        return jobs.solve(slot, problem, method, again=requested, start=start, wait=wait)
    job = jobs.current(slot)
    if job and job.key == solve_key(problem, method):
        return job
    jobs.forget(slot)
    return None


def _problem(scenario: Scenario) -> Problem:
    """Remembered, since drawing the channels of a large network takes longer than a rerun."""
    known, problem = st.session_state.get("explore_problem", (None, None))
    if known != scenario:
        problem = scenario.problem()
        st.session_state["explore_problem"] = scenario, problem
    return problem
