"""A tab's background jobs: one per named slot, replaced when its inputs change."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import streamlit as st
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime import Runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.scriptrunner_utils.script_run_context import ThreadState, enqueue_message

from comp_core.presentation.markdown import markdown_text
from comp_core.ui.jobs.scheduler import Scheduler, State, Task

T = TypeVar("T")

POLL_SECONDS = 0.25


def _capacity() -> int:
    setting = os.environ.get("COMP_MAX_SOLVES", "").strip()
    if not setting:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(max(2, cores or 1), 8)
    if not setting.isdecimal() or int(setting) < 1:
        raise ValueError(f"COMP_MAX_SOLVES must be a whole number of at least 1, not {setting!r}.")
    return int(setting)


SCHEDULER = Scheduler(_capacity())


@dataclass(frozen=True, eq=False)
class Job(Generic[T]):
    """A job as it stood at one moment, so that all of a page tells the same story."""

    key: Any
    state: State
    place: int
    """In the server's queue, from 1; 0 if it is not waiting."""
    progress: Any
    result: T | None
    error: Exception | None
    stopped: bool
    task: Task = field(repr=False)

    @property
    def active(self) -> bool:
        return self.state != "done"

    @property
    def latest(self) -> Any:
        """The result, or else the last progress reported."""
        return self.progress if self.result is None else self.result

    def start(self) -> None:
        SCHEDULER.submit(self.task)
        if SCHEDULER.place(self.task):
            _make_room()

    def stop(self) -> None:
        SCHEDULER.cancel(self.task)

    def wait(self, seconds: float) -> Job[T]:
        """The job after it ends or `seconds` pass. A short wait spares quick work a second redraw."""
        self.task.finished.wait(seconds)
        return _snapshot(self.key, self.task)


class _Entry(NamedTuple):
    key: Any
    task: Task
    page: str | None
    """The page that last asked for it; None for a job that goes on whatever page is on show."""


def run(
    slot: str,
    key: Any,
    work: Callable[[Task], T],
    *,
    again: bool = False,
    start: bool = True,
    background: bool = False,
) -> Job[T]:
    """The slot's job for `key`. A new key, or `again`, cancels the old job and starts `work(task)`.

    With `start=False` the job waits for `Job.start`, so that a page can draw before it competes.
    On a full server a job gives way to those of the tab's next page, unless it is a `background` one.
    """
    old_key, task, _ = _slots().get(slot, (None, None, None))
    if task is None or again or task.abandoned or old_key != key:
        forget(slot)
        task = Task(work, *_this_tab())
    _slots()[slot] = _Entry(key, task, None if background else _this_page())
    if start:
        _snapshot(key, task).start()
    return _snapshot(key, task)


def current(slot: str) -> Job[Any] | None:
    """The slot's job, whatever its key. Starts nothing."""
    entry = _slots().get(slot)
    return _snapshot(entry.key, entry.task) if entry else None


def forget(slot: str) -> None:
    """Cancel the slot's job and drop its result."""
    if entry := _slots().pop(slot, None):
        SCHEDULER.cancel(entry.task)


def watch(*jobs: Job[Any] | None, every: float = 0.6) -> None:
    """Rerun the page as soon as one of `jobs` starts or ends, and `every` so many seconds as it advances."""
    active = [job for job in jobs if job and job.active]
    if not active:
        return
    drawn_at = time.monotonic()
    polling = False
    interval = POLL_SECONDS if any(not job.place for job in active) else 3 * POLL_SECONDS

    @st.fragment(run_every=interval)
    def poll() -> None:
        nonlocal polling
        if not polling:  # The first call is part of the page's own run.
            polling = True
            return
        _renew_timer(interval)
        active[0].wait(POLL_SECONDS / 2)
        pairs = [(job, job.wait(0)) for job in active]
        if any(now.state != drawn.state for drawn, now in pairs):
            st.rerun()
        if time.monotonic() - drawn_at >= every and any(
            now.progress is not drawn.progress or now.place != drawn.place for drawn, now in pairs
        ):
            st.rerun()

    poll()


def _renew_timer(interval: float) -> None:
    """A poll that arrives just as a page's run ends makes Streamlit drop that run's unsent messages.

    The last of them starts the timer, so on a busy server the page would wait for ever.
    """
    message = ForwardMsg()
    message.auto_rerun.interval = interval
    message.auto_rerun.fragment_id = ThreadState.get().fragment_id or ""
    enqueue_message(message)


def queue_notice(job: Job[Any]) -> str:
    return (
        f"Queued: number {job.place} in line. This server runs {SCHEDULER.capacity} at a time, "
        "and yours will start by itself."
    )


def show_status(*jobs: Job[Any] | None) -> None:
    """Say so if a job has failed or is waiting its turn."""
    present = [job for job in jobs if job]
    for message in dict.fromkeys(str(job.error) or repr(job.error) for job in present if job.error):
        st.error(markdown_text(message), icon=":material/error:")
    if queued := [job for job in present if job.place]:
        st.info(queue_notice(min(queued, key=lambda job: job.place)), icon=":material/hourglass_top:")


def _slots() -> dict[str, _Entry]:
    return st.session_state.setdefault("jobs", {})


def _make_room() -> None:
    """Drop the unfinished jobs of pages that the tab has left, so that it does not queue behind itself."""
    if get_script_run_ctx(suppress_warning=True) is None:  # A download is built outside any page.
        return
    for slot, entry in list(_slots().items()):
        if entry.page not in (None, _this_page()) and entry.task.state != "done":
            forget(slot)


def _this_page() -> str:
    context = get_script_run_ctx()
    return context.page_script_hash if context else ""


def _snapshot(key: Any, task: Task) -> Job[Any]:
    state = task.state  # Read first: once it says "done", the other fields are final.
    result, error = (task.result, task.error) if state == "done" else (None, None)
    return Job(key, state, SCHEDULER.place(task), task.progress, result, error, task.cancel.is_set(), task)


def _this_tab() -> tuple[str, Callable[[], bool]]:
    context = get_script_run_ctx()
    if context is None or not Runtime.exists():
        return "", lambda: True
    runtime, session = Runtime.instance(), context.session_id
    return session, lambda: runtime.is_active_session(session)
