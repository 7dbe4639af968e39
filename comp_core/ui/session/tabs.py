"""All that the server holds for a tab, and its tabs, open or away. No Streamlit."""

import secrets
import threading
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from cachetools import LRUCache, TTLCache

from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.network.scenario import Scenario
from comp_core.solvers.budget import BUDGET, MEGABYTE
from comp_core.ui.session.footprint import footprint
from comp_core.ui.session.settings import Settings

DEFAULT_SCENARIO = Scenario.paper()
HELD_DESIGNS = 16
KEPT_HOURS = 12
KEPT_MEGABYTES = BUDGET.megabytes_for("away")


def _new_key() -> str:
    return secrets.token_urlsafe(24)


@lru_cache(maxsize=64)
def _checksum(scenario: Scenario) -> int:
    return zlib.crc32(repr(scenario).encode(errors="replace"))


@dataclass(eq=False)
class Tab:
    """A reload keeps the scenario and settings through the URL, and what is `lasting` through the key."""

    key: str = field(default_factory=_new_key, repr=False)
    """The secret with which its browser asks for its work again. It must never go into a URL."""
    token: str = field(default_factory=_new_key, repr=False)
    """With which its browser asks for previews. It gives no access to the tab's work."""
    visit: str = ""
    """Names this load of the page. It is empty until the first run."""
    scenario: Scenario = DEFAULT_SCENARIO
    settings: Settings = field(default_factory=Settings)
    undo_steps: tuple[tuple[Scenario, dict[str, Any]], ...] = ()
    link_error: str = ""
    """Why its link was refused. It stands until the network is changed."""
    steps: dict[str, list[float]] = field(default_factory=dict)
    """What each step of a field's slider stands for."""
    best_designs: LRUCache[Problem, Design] = field(default_factory=lambda: LRUCache(HELD_DESIGNS))
    problems: LRUCache[Scenario, Problem] = field(default_factory=lambda: LRUCache(2))
    pages_drawn: int = 0
    jobs: dict[str, Any] = field(default_factory=dict)
    """The task in each slot."""
    shown_jobs: dict[str, Any] = field(default_factory=dict)
    """The jobs as the page that is being drawn has seen them."""
    shown_values: dict[Problem, float] = field(default_factory=dict)
    """The best values that it has shown."""
    outdated: bool = False
    """Whether it has since learnt of a better one."""
    work: dict[str, Any] = field(default_factory=dict)
    """Uploads, pins and ticks."""
    controls: dict[str, Any] = field(default_factory=dict)
    """The values of the widgets that go with that work."""

    @property
    def edition(self) -> int:
        """Tells the browser which scenario a part of the page was drawn for. It outlasts a restart."""
        return _checksum(self.scenario)

    def begin_page(self) -> None:
        self.shown_jobs, self.shown_values, self.outdated = {}, {}, False

    def background_jobs(self) -> dict[str, Any]:
        return {slot: task for slot, task in list(self.jobs.items()) if task.background}

    def lasting(self) -> "Tab | None":
        """The part that outlasts a reload, if there is any."""
        jobs = self.background_jobs()
        kept = Tab(self.key, jobs=jobs, work=self.work, controls=self.controls)
        kept.scenario, kept.undo_steps = self.scenario, self.undo_steps
        return kept if jobs or self.work else None


class Tabs:
    def __init__(
        self, megabytes: float = KEPT_MEGABYTES, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._lock = threading.Lock()
        self._open: dict[str, Tab] = {}
        self._away: TTLCache[str, Tab] = TTLCache(megabytes * MEGABYTE, KEPT_HOURS * 3600, clock, footprint)

    def holder(self, key: str) -> Tab | None:
        """The open tab that has this key."""
        return self._open.get(key)

    def with_token(self, token: str) -> Tab | None:
        return next((tab for tab in list(self._open.values()) if tab.token == token), None)

    def arrive(self, tab: Tab) -> None:
        with self._lock:
            if self._open.get(tab.key, tab) is not tab:  # A duplicate took the key while this tab was away.
                tab.key = _new_key()
            self._open[tab.key] = tab
            self._away.pop(tab.key, None)
            self._away.expire()

    def leave(self, tab: Tab) -> None:
        """Keep its work, at the cost of the tabs that have been away longest."""
        with self._lock:
            if self._open.get(tab.key) is tab:
                del self._open[tab.key]
                if lasting := tab.lasting():
                    with suppress(ValueError):  # It alone is over the limit.
                        self._away[tab.key] = lasting

    def restore(self, tab: Tab, key: str) -> bool:
        """Give `tab` the work that is kept under `key`. A tab that is still open keeps its own too."""
        with self._lock:
            if earlier := self._away.pop(key, None):
                self._open.pop(tab.key, None)
                tab.key, self._open[key] = key, tab
            elif not (earlier := self._open.get(key)):
                return False
            if earlier.scenario == tab.scenario:  # A pin tells a new user from a moved one by this trail.
                tab.undo_steps = earlier.undo_steps
            tab.work = earlier.work | tab.work
            tab.jobs = earlier.background_jobs() | tab.jobs
            tab.controls = tab.controls | earlier.controls
            return True


TABS = Tabs()
