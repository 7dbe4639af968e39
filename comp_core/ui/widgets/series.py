"""A long series of solves as a background job, with its Stop, Continue and download."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import streamlit as st

from comp_core.solvers.run import CancelFlag
from comp_core.ui import jobs

Plan = TypeVar("Plan")
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Series(Generic[Plan, T]):
    """The results outlive the job, so that a stopped series can go on."""

    plan: Plan
    steps: int
    step: Callable[[int, CancelFlag], T]
    results: list[T] = field(default_factory=list)

    def advance(self, task: jobs.Task) -> Iterator[int]:
        while (index := len(self.results)) < self.steps and not task.cancel.is_set():
            result = self.step(index, task.cancel)
            if not task.cancel.is_set():  # That result would tell of the Stop button, not the method.
                self.results[index : index + 1] = [result]  # A duplicated tab may have taken the same step.
            yield len(self.results)


def current(slot: str) -> Series | None:
    return job.key if (job := jobs.current(slot)) else None


def start(slot: str, series: Series) -> None:
    """Start `series`, or go on with it, in place of any other in this slot."""
    job = jobs.current(slot)
    jobs.run(slot, series, series.advance, again=not (job and job.active), background=True)


def show_controls(slot: str, noun: str, name: str, content: Callable[[], bytes]) -> None:
    """Stop or Continue, the download of the CSV file `name`, and the progress in `noun`."""
    if (job := jobs.current(slot)) is None:
        return
    series, done = job.key, len(job.key.results)
    if job.active or done == series.steps:
        st.button(
            "Stop",
            on_click=job.stop,
            disabled=not job.active,
            key=f"{slot}_stop",
            help="Keep what is solved.",
        )
    else:
        st.button("Continue", on_click=start, args=(slot, series), help="Go on from where it stopped.")
    st.download_button(
        "Download CSV",
        content,
        name,
        "text/csv",
        on_click="ignore",
        disabled=not done,
        help="One line for each solve so far, as the command line writes it.",
    )
    ended = "Finished." if done == series.steps else "Stopped."
    word = jobs.waiting_notice(job) or "Solving…" if job.active else ended
    st.progress(done / series.steps, f"{done} of {series.steps} {noun}. {word}")
