"""The server's tabs, open or away, and the work that it keeps for them. No Streamlit."""

import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from cachetools import TTLCache

from comp_core.files.source import MEGABYTE
from comp_core.ui.session.footprint import footprint

KEPT_HOURS = 12
KEPT_MEGABYTES = 600
"""For all tabs that are away. It holds the largest channel file with the largest design."""


def _new_key() -> str:
    return secrets.token_urlsafe(24)


@dataclass(eq=False)
class Tab:
    key: str = field(default_factory=_new_key, repr=False)
    """The secret with which its browser asks for its work again. It must never go into a URL."""
    work: dict[str, Any] = field(default_factory=dict)
    controls: dict[str, Any] = field(default_factory=dict)
    """The values of the widgets that go with that work."""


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
                if tab.work:
                    with suppress(ValueError):  # It alone is over the limit.
                        self._away[tab.key] = tab

    def restore(self, tab: Tab, key: str) -> bool:
        """Give `tab` the work that is kept under `key`. A tab that is still open keeps its own too."""
        with self._lock:
            if earlier := self._away.pop(key, None):
                self._open.pop(tab.key, None)
                tab.key, self._open[key] = key, tab
            elif not (earlier := self._open.get(key)):
                return False
            tab.work = earlier.work | tab.work
            tab.controls = tab.controls | earlier.controls
            return True


TABS = Tabs()
