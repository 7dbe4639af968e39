"""The solves that pages measure against, shared between them so that a long one is not run twice."""

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status, StopReason
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.runs import BEST, OTHER
from comp_core.ui.jobs.slots import Job
from comp_core.ui.jobs.solving import solve_job, solve_key

AGAIN = "solve_optimum_again"


def reference_job(problem: Problem, method: str = "optimal", *, start: bool = True) -> Job[Result]:
    """Explore's solve of `problem` if that ran to its end, or else a solve of our own."""
    slot, again = f"reference_{method}", method == "optimal" and bool(st.session_state.get(AGAIN))
    key, own = solve_key(problem, method), slots.current(slot)
    if not again and not (own and own.key == key):
        for job in map(slots.current, (BEST, OTHER)):
            if job and job.key == key and job.result and job.result.stop_reason != StopReason.CANCELLED:
                slots.forget(slot)
                return job
    return solve_job(slot, problem, method, again=again, start=start)


def stop_or_resume(optimum: Job[Result]) -> None:
    """A button that ends the search for the optimum, or starts it again if it was ended with no proof."""
    proved = optimum.result and optimum.result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    if optimum.active:
        st.button("Stop the search", on_click=optimum.stop, help="Go on with the best design found so far.")
    elif optimum.stopped and not proved:
        st.button("Search again", key=AGAIN, help="The search for the optimum was stopped before its proof.")
