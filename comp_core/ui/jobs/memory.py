"""Results that the server has already worked out, and searches that it can go on with."""

import threading
from collections.abc import Hashable
from contextlib import suppress
from typing import Any, NamedTuple

from cachetools import LRUCache, TTLCache

from comp_core.model.limits import DEFAULT_GAP
from comp_core.model.problem import Problem
from comp_core.model.result import Result, StopReason
from comp_core.solvers.api import Resumable, solve
from comp_core.solvers.budget import BUDGET, MEGABYTE
from comp_core.ui.session.footprint import footprint

RESULT_MEGABYTES = BUDGET.megabytes_for("results")
PAUSED_MEGABYTES = BUDGET.megabytes_for("paused")
PAUSED_MINUTES = 30
GLIMPSES = 200


class Request(NamedTuple):
    """All that a solve's answer depends on, if it runs to its end."""

    problem: Problem
    method: str = "optimal"
    gap: float = DEFAULT_GAP
    certificate: bool = False
    record: bool = False
    tidy: bool = False


class Paused(NamedTuple):
    search: Resumable
    result: Result


class Memory:
    """Each store drops what was used least recently. Any thread may call it."""

    def __init__(
        self, result_megabytes: float = RESULT_MEGABYTES, paused_megabytes: float = PAUSED_MEGABYTES
    ):
        self._lock = threading.Lock()
        self._results: LRUCache[Hashable, tuple[Result, int]] = LRUCache(
            result_megabytes * MEGABYTE, lambda entry: entry[1]
        )
        self._glimpses: LRUCache[Request, Result] = LRUCache(GLIMPSES)
        self._paused: TTLCache[Hashable, Paused] = TTLCache(
            paused_megabytes * MEGABYTE,
            PAUSED_MINUTES * 60,
            getsizeof=lambda paused: paused.search.nbytes + footprint(paused.result),
        )

    def recall(self, request: Request, attempt: Hashable = None) -> Result | None:
        """The finished result, or else the one with which `attempt` ran out of time."""
        with self._lock:
            self._paused.expire()
            entry = self._results.get((request, None)) or self._results.get((request, attempt))
            return entry[0] if entry else self._glimpses.get(request)

    def remember(self, request: Request, result: Result, attempt: Hashable = None) -> None:
        """A result that ran out of time depends on the limit and the load, so it is only `attempt`'s."""
        timed_out = result.stop_reason == StopReason.TIME_LIMIT
        if result.stop_reason == StopReason.CANCELLED or (timed_out and attempt is None):
            return
        entry = result, footprint(result)
        with self._lock, suppress(ValueError):  # It alone is over the limit.
            self._results[request, attempt if timed_out else None] = entry

    def glimpse(self, request: Request, result: Result) -> None:
        """Remember a frame's result apart, so that a drag's many do not push out those that took long."""
        if result.stop_reason == StopReason.COMPLETED:
            with self._lock:
                self._glimpses[request] = result

    def pause(self, tab: str, request: Request, paused: Paused) -> None:
        with self._lock, suppress(ValueError):
            self._paused[tab, request] = paused

    def take(self, tab: str, request: Request) -> Paused | None:
        """The tab's paused search, which is then the caller's alone."""
        with self._lock:
            return self._paused.pop((tab, request), None)


MEMORY = Memory()


def cached_solve(
    problem: Problem,
    method: str = "optimal",
    *,
    gap: float = DEFAULT_GAP,
    certificate: bool = False,
    record: bool = False,
    **options: Any,
) -> Result:
    """`solve` for the work of a job, at no cost if any page has finished the same one."""
    request = Request(problem, method, gap, certificate, record)
    if result := MEMORY.recall(request):
        return result
    result = solve(problem, method, gap=gap, certificate=certificate, record=record, **options)
    MEMORY.remember(request, result)
    return result
