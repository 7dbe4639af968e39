"""A study as a background job, with its button, its progress and its Stop."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.presentation.markdown import markdown_text
from comp_core.studies.trials import Trials
from comp_core.ui import jobs
from comp_core.ui.jobs import Job, Task
from comp_core.ui.jobs.memory import cached_solve
from comp_core.ui.session import state

T = TypeVar("T")


@dataclass(frozen=True)
class Study(Generic[T]):
    job: Job[Any] | None = None
    found: T | None = None
    """What it has yielded last."""

    @property
    def active(self) -> bool:
        return bool(self.job and self.job.active)

    @property
    def complete(self) -> bool:
        return bool(self.job and not (self.active or self.job.stopped or self.job.error))


def run_study(
    slot: str, problem: Problem, inputs: Any, steps: Callable[[Trials], Iterator[T]], button: str
) -> Study[T]:
    """The study of exactly this problem and these inputs. On a large network it waits for its button."""
    gap, seconds = state.settings().gap, state.settings().time_limit
    key, start_key = (problem, inputs, gap, seconds), f"{slot}_start"

    def work(task: Task) -> Iterator[tuple[T, int, int]]:
        trials = Trials(gap, seconds, task.cancel, cached_solve)
        return ((found, trials.done, trials.expected) for found in steps(trials))

    asked, job = bool(st.session_state.get(start_key)), jobs.current(slot)
    if asked or problem.allowed_links.sum() <= jobs.QUICK_LINKS or (job and job.key == key):
        job = jobs.run(slot, key, work, again=asked)
    else:
        jobs.forget(slot)
        job = None
    found, done, expected = (job and job.progress) or (None, 0, 1)
    with st.container():
        jobs.show_status(job if job and (job.error or not done) else None)
        if job and job.active:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.progress(done / (done + expected), f"{done} solves done, about {expected} to go")
                st.button("Stop", key=f"{slot}_stop", on_click=job.stop, help="Keep what is solved so far.")
        elif job is None or job.stopped:
            help_text = f"This takes many solves, within {seconds:g} s in all."
            st.button("Start again" if job else button, key=start_key, type="primary", help=help_text)
    return Study(job, found)


def show_answer(key: str, answer: str, note: str = "") -> None:
    """A panel's answer in a sentence, under the page's own headline."""
    with st.container(key=f"answer_{key}", gap=None):
        st.markdown(f"##### {markdown_text(answer)}")
        st.caption(markdown_text(note) or "&nbsp;")
