"""A long series of solves as a background job, which gives up its place on the server after each."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import streamlit as st

from comp_core.solvers.run import CancelFlag
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.scheduler import UNFINISHED, Task
from comp_core.ui.jobs.solving import waiting_notice
from comp_core.ui.session import kept

Plan = TypeVar("Plan")
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Series(Generic[Plan, T]):
    """The results outlive the job, so that a stopped series can go on."""

    plan: Plan
    steps: int
    step: Callable[[int, CancelFlag], T]
    results: list[T] = field(default_factory=list)

    def advance(self, task: Task) -> object:
        if (index := len(self.results)) < self.steps:
            result = self.step(index, task.cancel)
            if not task.cancel.is_set():  # That result would tell of the Stop button, not the method.
                self.results[index : index + 1] = [result]  # A duplicated tab may have taken the same step.
                task.report(result)
        return UNFINISHED if len(self.results) < self.steps else None


def current(slot: str) -> Series | None:
    return kept.get(slot)


def start(slot: str, series: Series) -> None:
    """Start `series`, or go on with it, in place of any other in this slot."""
    job = slots.current(slot)
    is_at_work = series is current(slot) and job is not None and job.active  # As after a double click.
    if not is_at_work and len(series.results) < series.steps:
        kept.put(slot, series)
        slots.run(slot, series, series.advance, again=True, background=True)


def show_controls(slot: str, noun: str, name: str, content: Callable[[], bytes]) -> None:
    """Stop or Continue, the download of the CSV file `name`, and the progress in `noun`."""
    series, job = current(slot), slots.current(slot)
    if series is None or job is None:
        return
    done = len(series.results)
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
    word = waiting_notice(job) or "Solving…" if job.active else ended
    st.progress(done / series.steps, f"{done} of {series.steps} {noun}. {word}")
