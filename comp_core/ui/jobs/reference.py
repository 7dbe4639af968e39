"""The solves that pages measure against, shared between them so that a long one is not run twice."""

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.ui.jobs.slots import Job
from comp_core.ui.jobs.solving import best_known, solve_job

AGAIN = "solve_optimum_again"


def reference_job(problem: Problem, method: str = "optimal", *, start: bool = True) -> Job[Result]:
    """The solve of `problem`. A finished optimum takes on any better design that the tab has seen."""
    if method != "optimal":
        return solve_job(f"reference_{method}", problem, method, start=start)
    job = solve_job("reference_optimal", problem, again=bool(st.session_state.get(AGAIN)), start=start)
    if job.result:
        job.task.result = best_known(job.result)
    return job.wait(0)


def stop_or_resume(optimum: Job[Result]) -> None:
    """A button that ends the search for the optimum, or goes on with it if it was ended with no proof."""
    if optimum.active:
        st.button("Stop the search", on_click=optimum.stop, help="Go on with the best design found so far.")
    elif optimum.stopped and not (optimum.result and optimum.result.proved):
        st.button("Search on", key=AGAIN, help="Go on from where the search for the optimum was stopped.")
