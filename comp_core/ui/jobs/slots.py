"""A tab's background jobs: one per named slot, replaced when its inputs change."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

import streamlit as st

from comp_core.solvers.budget import BUDGET
from comp_core.ui.jobs.scheduler import Scheduler, State, Task
from comp_core.ui.session import internals, reloads, state
from comp_core.ui.session.tabs import TABS

T = TypeVar("T")
Start = Literal["now", "drawn", "asked"]

POLL_SECONDS = 0.25
QUEUE_PATIENCE = 1.0
STARVED_WAITS = 5
SCHEDULER = Scheduler(BUDGET.solves, cores=BUDGET.cores)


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

    def wait(self, seconds: float) -> "Job[T]":
        """The job after it ends or `seconds` pass."""
        self.task.finished.wait(seconds)
        return _snapshot(self.task)

    def settle(self, seconds: float) -> "Job[T]":
        """As `wait`, but for as long as its queue moves: redrawing every waiting page would stall it."""
        place = SCHEDULER.place(self.task)
        while seconds and not _ends_within(self.task, QUEUE_PATIENCE if SCHEDULER.has_queue() else seconds):
            before, place = place, SCHEDULER.place(self.task)
            if place >= before:
                break
        job, shown = _snapshot(self.task), state.tab().shown_jobs
        shown.update({slot: job for slot, each in shown.items() if each.task is job.task})
        return job


def run(
    slot: str,
    key: Any,
    work: Callable[[Task], Any],
    *,
    again: bool = False,
    start: Start = "now",
    wait: float = 0,
    background: bool = False,
    known: Any = None,
) -> Job[Any]:
    """The slot's job for `key`. A new key, or `again`, cancels the old job and starts `work(task)`.

    Args:
        start: "drawn" holds it back until `watch`, so that it does not compete with the drawing of its page.
            "asked" leaves it for `Job.start`, and unwatched.
        wait: Seconds to wait for a new job, which spares quick work a second redraw.
        background: It does not give way to the tab's next page on a full server, and it outlasts a reload:
            its `work` is called again if it was ended while the tab was away.
        known: With this result, a new job is done at once and never queues.
    """
    tab = state.tab()
    task = tab.jobs.get(slot)
    if task is None or again or task.abandoned or task.key != key:
        forget(slot)
        task = tab.jobs[slot] = Task(work, *_this_tab(background), key, background=background)
        if known is not None:
            task.result, task.state = known, "done"
            task.finished.set()
    else:
        wait = 0
    task.page, job = internals.this_page(), _snapshot(task)
    if start == "now":
        job.start()
        job = job.settle(wait)
    if start != "asked":
        tab.shown_jobs[slot] = job
    return job


def current(slot: str) -> Job[Any] | None:
    """The slot's job, whatever its key. Starts nothing new."""
    _revive_background_jobs()
    if (task := state.tab().jobs.get(slot)) is None:
        return None
    state.tab().shown_jobs.setdefault(slot, job := _snapshot(task))
    return job


def forget(*slots: str) -> None:
    """Cancel the slots' jobs and drop their results."""
    for slot in slots:
        state.tab().shown_jobs.pop(slot, None)
        if task := state.tab().jobs.pop(slot, None):
            SCHEDULER.cancel(task)


def watch(every: float = 0.6) -> None:
    """Call last on a page. It reruns as one of its jobs starts or ends, and `every` so often in between."""
    _revive_background_jobs()
    if state.tab().outdated:
        st.rerun()
    active = [job for job in state.tab().shown_jobs.values() if job.active]
    state.tab().shown_jobs.clear()
    for job in active:
        job.start()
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
        reloads.mark_open()  # After a short break, a poll is the first that the server hears of the tab.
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


def _ends_within(task: Task, seconds: float) -> bool:
    """Seconds that a host withholds from the server count less: a redraw would only slow the task further."""
    began = time.process_time()
    for _ in range(STARVED_WAITS):
        if task.finished.wait(seconds):
            return True
        if time.process_time() - began > 0.8 * seconds:
            break
    return False


def _revive_background_jobs() -> None:
    """Those that ended because the tab was away go on."""
    for task in state.tab().background_jobs().values():
        if task.abandoned:
            task.tab, task.tab_is_open = _this_tab(background=True)
            task.finished.wait(POLL_SECONDS)
            SCHEDULER.revive(task)


def _make_room() -> None:
    """Drop the unfinished jobs of pages that the tab has left, so that it does not queue behind itself."""
    if (page := internals.this_page()) is None:
        return
    for slot, task in list(state.tab().jobs.items()):
        if not task.background and task.page not in (None, page) and task.state != "done":
            forget(slot)


def _snapshot(task: Task) -> Job[Any]:
    now = task.state  # Read first: once it says "done", the other fields are final.
    result, error = (task.result, task.error) if now == "done" else (None, None)
    return Job(task.key, now, SCHEDULER.place(task), task.progress, result, error, task.cancel.is_set(), task)


def _this_tab(background: bool) -> tuple[str, Callable[[], bool]]:
    """Its key, and whether it is still there. A background job is also wanted by the tab once reloaded."""
    tab = state.tab()
    if not tab.visit:  # As in a test, where there is no tab to leave.
        return tab.key, lambda: True
    if background:
        return tab.key, lambda: TABS.holder(tab.key) is not None
    return tab.key, lambda: TABS.holder(tab.key) is tab
