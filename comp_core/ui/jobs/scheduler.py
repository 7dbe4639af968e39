"""Background work for many tabs: a bounded number at once, and none for a tab that has gone."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any, Literal

State = Literal["queued", "running", "done"]

GRACE_SECONDS = 5.0
"""How long a tab may be disconnected before its work is cancelled. A Wi-Fi hiccup is shorter."""
TURN_SECONDS = 0.25
"""Work that comes in steps lets those who wait go first, once it has run for this long."""


@dataclass(eq=False)
class Task:
    """One call of `work(task)`. The work reads `cancel` and calls `report`; it never calls Streamlit.

    Long work is a generator. What it yields is reported, and the last of that is its result. What it yields
    after a cancel is dropped, as it would tell of the Stop button.
    """

    work: Callable[["Task"], Any]
    tab: str
    tab_is_open: Callable[[], bool]
    key: Any = None
    """The inputs that it was asked for."""
    page: str | None = None
    """The page that last asked for it."""
    background: bool = False
    cancel: threading.Event = field(default_factory=threading.Event)
    finished: threading.Event = field(default_factory=threading.Event)
    state: State = "queued"
    steps: Generator[Any, None, None] | None = None
    progress: Any = None
    result: Any = None
    error: Exception | None = None
    abandoned: bool = False
    borrows: bool = False
    """Set by work that can use idle cores. It must then keep to `Scheduler.cores_for`."""
    tab_last_seen: float = field(default_factory=time.monotonic)

    def take_turn(self) -> bool:
        """Work for a while, and say whether there is more to do."""
        outcome, turn_ends = self.steps or self.work(self), time.monotonic() + TURN_SECONDS
        if not isinstance(outcome, Generator):
            self.result = outcome
            return False
        self.steps = outcome
        for progress in outcome:
            if self.cancel.is_set():
                return False
            self.report(progress)
            if time.monotonic() > turn_ends:
                return True
        self.result = None if self.cancel.is_set() else self.progress
        return False

    def report(self, progress: Any) -> None:
        """Publish the work so far. Pass a new object each time: the page reads it from another thread."""
        self.progress = progress


class Scheduler:
    """Threads exist only while there is work, so an idle server holds none."""

    def __init__(self, capacity: int, grace_seconds: float = GRACE_SECONDS, cores: int = 1) -> None:
        self.capacity = capacity
        self._cores = min(cores, capacity)
        self._grace_seconds = grace_seconds
        self._lock = threading.Lock()
        self._waiting: list[Task] = []
        self._running: list[Task] = []
        self._watching = False

    def submit(self, task: Task) -> None:
        """Queue a task. Submitting it again does nothing."""
        with self._lock:
            if task.state != "queued" or task in self._waiting:
                return
            self._waiting.append(task)
            self._start_waiting()
            if not self._watching:
                self._watching = True
                threading.Thread(target=self._watch_tabs, name="comp-tab-watch", daemon=True).start()

    def cancel(self, task: Task) -> None:
        """Ask a running task to stop. One that has not started never will."""
        with self._lock:
            if task.state == "done":
                return
            task.cancel.set()
            if task.state == "queued":
                if task in self._waiting:
                    self._waiting.remove(task)
                self._finish(task)

    def revive(self, task: Task) -> None:
        """Queue an abandoned task again, now that its tab is back."""
        with self._lock:
            if task.state != "done" or not task.abandoned or task.result is not None or task.error:
                return
            task.state, task.abandoned, task.tab_last_seen = "queued", False, time.monotonic()
            task.cancel.clear()
            task.finished.clear()
        self.submit(task)

    def cores_for(self, task: Task) -> int:
        """Its own core and, if it borrows, an equal share of those that are idle."""
        with self._lock:
            if not task.borrows or task not in self._running:
                return 1
            idle = max(self._cores - len(self._running), 0)
            return 1 + idle // sum(each.borrows for each in self._running)

    def tabs(self) -> set[str]:
        """Those with a task running or queued."""
        with self._lock:
            return {task.tab for task in self._running + self._waiting}

    def has_queue(self) -> bool:
        return bool(self._waiting)

    def place(self, task: Task) -> int:
        """Its place in the queue, from 1; 0 if it is not waiting."""
        with self._lock:
            return self._in_turn().index(task) + 1 if task in self._waiting else 0

    def _in_turn(self) -> list[Task]:
        """First come, first served, but a tab that is being served already lets the others pass."""
        busy = Counter(task.tab for task in self._running)
        return sorted(self._waiting, key=lambda task: busy[task.tab])

    def _start_waiting(self) -> None:
        while self._waiting and len(self._running) < self.capacity:
            task = self._in_turn()[0]
            self._waiting.remove(task)
            self._running.append(task)
            task.state = "running"
            threading.Thread(target=self._run, args=(task,), name="comp-job", daemon=True).start()

    def _run(self, task: Task) -> None:
        unfinished = False
        try:
            unfinished = task.take_turn()
        except Exception as error:
            if not isinstance(error, ValueError):  # A ValueError is bad input, which the page explains.
                logging.getLogger(__name__).exception("A background job failed.")
            task.error = error.with_traceback(None)  # The frames would keep a whole search tree alive.
        finally:
            with self._lock:
                self._running.remove(task)
                if unfinished and not task.cancel.is_set():
                    task.state = "queued"
                    self._waiting.append(task)
                else:
                    self._finish(task)
                self._start_waiting()

    @staticmethod
    def _finish(task: Task) -> None:
        task.state, task.steps = "done", None
        task.finished.set()

    def _watch_tabs(self) -> None:
        while True:
            time.sleep(self._grace_seconds / 10)
            with self._lock:
                tasks = self._waiting + self._running
                if not tasks:
                    self._watching = False
                    return
            for task in tasks:
                if task.tab_is_open():
                    task.tab_last_seen = time.monotonic()
                elif time.monotonic() - task.tab_last_seen > self._grace_seconds and not task.cancel.is_set():
                    task.abandoned = True
                    self.cancel(task)
