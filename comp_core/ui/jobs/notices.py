"""What a page says of a job that is waiting, has failed or was stopped."""

from typing import Any

import streamlit as st

from comp_core.model.result import Result
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.messages import plain
from comp_core.solvers.warmup import kernels_ready
from comp_core.ui.jobs.slots import SCHEDULER, Job
from comp_core.ui.jobs.solving import SEARCH_ON

COMPILING = (
    "Preparing the solver. The first run after installing compiles it, which takes about 20 s; "
    "later starts load it from the cache."
)


def waiting_notice(job: Job[Any]) -> str:
    """Why an active job has nothing to show yet; empty if it is simply at work."""
    if job.place:
        return (
            f"Queued: number {job.place} in line. This server runs {SCHEDULER.capacity} at a time, "
            "and yours will start by itself."
        )
    return COMPILING if job.active and job.progress is None and not kernels_ready() else ""


def show_errors(*jobs: Job[Any] | None) -> None:
    for message in dict.fromkeys(plain(job.error) or repr(job.error) for job in jobs if job and job.error):
        st.error(markdown_text(message), icon=":material/error:")


def show_status(*jobs: Job[Any] | None) -> None:
    """Say so if a job has failed or is waiting its turn."""
    show_errors(*jobs)
    if queued := [job for job in jobs if job and job.place]:
        st.info(waiting_notice(min(queued, key=lambda job: job.place)), icon=":material/hourglass_top:")


def stop_or_resume(optimum: Job[Result]) -> None:
    """A button that ends the `reference` search, or goes on with it if it was ended with no proof."""
    if optimum.active:
        st.button("Stop the search", on_click=optimum.stop, help="Go on with the best design found so far.")
    elif optimum.stopped and not (optimum.result and optimum.result.proved):
        st.button("Search on", key=SEARCH_ON, help="Go on from where the search for the optimum was stopped.")
