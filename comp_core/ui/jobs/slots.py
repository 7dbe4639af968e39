"""A tab's background jobs: one per named slot, replaced when its inputs change."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import streamlit as st

from comp_core.presentation.markdown import markdown_text
from comp_core.ui.jobs.scheduler import Scheduler, State, Task
from comp_core.ui.session import internals, kept
from comp_core.ui.session.tabs import TABS

T = TypeVar("T")

POLL_SECONDS = 0.25
CORES = (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1
_BACKGROUND = "background_jobs"


def _capacity() -> int:
    setting = os.environ.get("COMP_MAX_SOLVES", "").strip()
    if not setting:
        return min(max(2, CORES), 8)
    if not setting.isdecimal() or int(setting) < 1:
        raise ValueError(f"COMP_MAX_SOLVES must be a whole number of at least 1, not {setting!r}.")
    return int(setting)


SCHEDULER = Scheduler(_capacity(), cores=CORES)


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
    known: T | None = None,
) -> Job[T]:
    """The slot's job for `key`. A new key, or `again`, cancels the old job and starts `work(task)`.

    With `start=False` the job waits for `Job.start`, so that a page can draw before it competes.
    On a full server a job gives way to those of the tab's next page, unless it is a `background` one.
    That also outlasts a reload: its `work` is called again if it was ended while the tab was away.
    With a `known` result, a new job is done at once and never queues.
    """
    old_key, task, _ = _slots().get(slot, (None, None, None))
    if task is None or again or task.abandoned or old_key != key:
        forget(slot)
        task = Task(work, *_this_tab(background))
        if known is not None:
            task.result, task.state = known, "done"
            task.finished.set()
    entry = _slots()[slot] = _Entry(key, task, None if background else internals.this_page())
    if background:
        kept.put(_BACKGROUND, (kept.get(_BACKGROUND) or {}) | {slot: entry})
    if start:
        _snapshot(key, task).start()
    return _snapshot(key, task)


def current(slot: str) -> Job[Any] | None:
    """The slot's job, whatever its key. Starts nothing new."""
    _take_back_background_jobs()
    entry = _slots().get(slot)
    return _snapshot(entry.key, entry.task) if entry else None


def forget(slot: str) -> None:
    """Cancel the slot's job and drop its result."""
    if entry := _slots().pop(slot, None):
        SCHEDULER.cancel(entry.task)
    if slot in (background := kept.get(_BACKGROUND) or {}):
        kept.put(_BACKGROUND, {name: each for name, each in background.items() if name != slot} or None)


def watch(*jobs: Job[Any] | None, every: float = 0.6) -> None:
    """Rerun the page as soon as one of `jobs` starts or ends, and `every` so many seconds as it advances."""
    _take_back_background_jobs()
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
        kept.mark_open()  # After a short break, a poll is the first that the server hears of the tab.
        internals.renew_timer(interval)
        active[0].wait(POLL_SECONDS / 2)
        pairs = [(job, job.wait(0)) for job in active]
        if any(now.state != drawn.state for drawn, now in pairs):
            st.rerun()
        if time.monotonic() - drawn_at >= every and any(
            now.progress is not drawn.progress or now.place != drawn.place for drawn, now in pairs
        ):
            st.rerun()

    poll()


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


def _take_back_background_jobs() -> None:
    """After a reload they are this visit's, and those that ended because the tab was away go on."""
    for slot, entry in (kept.get(_BACKGROUND) or {}).items():
        if _slots().setdefault(slot, entry) is entry and entry.task.abandoned:
            entry.task.tab, entry.task.tab_is_open = _this_tab(background=True)
            entry.task.finished.wait(POLL_SECONDS)
            SCHEDULER.revive(entry.task)


def _make_room() -> None:
    """Drop the unfinished jobs of pages that the tab has left, so that it does not queue behind itself."""
    if (page := internals.this_page()) is None:
        return
    for slot, entry in list(_slots().items()):
        if entry.page not in (None, page) and entry.task.state != "done":
            forget(slot)


def _snapshot(key: Any, task: Task) -> Job[Any]:
    state = task.state  # Read first: once it says "done", the other fields are final.
    result, error = (task.result, task.error) if state == "done" else (None, None)
    return Job(key, state, SCHEDULER.place(task), task.progress, result, error, task.cancel.is_set(), task)


def _this_tab(background: bool) -> tuple[str, Callable[[], bool]]:
    """Its key, and whether it is still there. A background job is also wanted by the tab once reloaded."""
    tab = kept.this_tab()
    if not kept.is_attached():  # As in a download, where there is no tab to leave.
        return tab.key, lambda: True
    if background:
        return tab.key, lambda: TABS.holder(tab.key) is not None
    return tab.key, lambda: TABS.holder(tab.key) is tab
