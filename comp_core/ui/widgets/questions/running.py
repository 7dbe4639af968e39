"""A study as a background job, with its button, its progress and its Stop."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.presentation.markdown import markdown_text
from comp_core.studies.trials import Trials
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.memory import cached_solve
from comp_core.ui.jobs.runs import QUICK_LINKS
from comp_core.ui.jobs.scheduler import UNFINISHED, Task
from comp_core.ui.jobs.slots import Job
from comp_core.ui.session import state
from comp_core.ui.widgets.result_view import show_note

T = TypeVar("T")

TURN_SECONDS = 0.5
"""After this long a study lets whoever waits for the server go first."""


@dataclass(frozen=True)
class Study(Generic[T]):
    job: Job[Any] | None = None
    """For `slots.watch`."""
    found: T | None = None
    """What it has yielded last."""

    @property
    def active(self) -> bool:
        return bool(self.job and self.job.active)

    @property
    def complete(self) -> bool:
        return bool(self.job and self.job.result)


def run_study(
    slot: str, problem: Problem, inputs: Any, steps: Callable[[Trials], Iterator[T]], button: str
) -> Study[T]:
    """The study of exactly this problem and these inputs. On a large network it waits for its button."""
    gap, seconds = state.settings().gap, state.settings().time_limit
    key, start_key = (problem, inputs, gap, seconds), f"{slot}_start"
    asked, job = bool(st.session_state.get(start_key)), slots.current(slot)
    if asked or problem.allowed_links.sum() <= QUICK_LINKS or (job and job.key == key):
        job = slots.run(slot, key, _in_turns(steps, gap, seconds), again=asked)
    else:
        slots.forget(slot)
        job = None
    found, done, expected = (job and job.progress) or (None, 0, 1)
    with st.container():
        slots.show_status(job if job and (job.error or not done) else None)
        if job and job.active:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.progress(done / (done + expected), f"{done} solves done, about {expected} to go")
                st.button("Stop", key=f"{slot}_stop", on_click=job.stop, help="Keep what is solved so far.")
        elif job is None or not (job.result or job.error):
            help_text = f"This takes many solves, within {seconds:g} s in all."
            st.button("Start again" if job else button, key=start_key, type="primary", help=help_text)
    return Study(job, found)


def show_answer(key: str, answer: str, note: str = "") -> None:
    """A panel's answer in a sentence, under the page's own headline."""
    with st.container(key=f"answer_{key}", gap=None):
        st.markdown(f"##### {markdown_text(answer)}")
        show_note(answer, note)


def _in_turns(steps: Callable[[Trials], Iterator[T]], gap: float, seconds: float) -> Callable[[Task], Any]:
    trials = Trials(gap, seconds, solver=cached_solve)
    study = steps(trials)

    def work(task: Task) -> Any:
        trials.cancel, turn_ends = task.cancel, time.monotonic() + TURN_SECONDS
        for found in study:
            if task.cancel.is_set():
                return None
            task.report((found, trials.done, trials.expected))
            if time.monotonic() > turn_ends:
                return UNFINISHED
        return True

    return work
