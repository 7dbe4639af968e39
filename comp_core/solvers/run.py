"""The bookkeeping that all methods share: the best design, the clock, the history and the verdict."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from comp_core.model.arrays import Complexes, Flags
from comp_core.model.audit import audit
from comp_core.model.certificate import Certificate
from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Progress, Result, Status, StopReason, relative_gap
from comp_core.model.trace import Trace

MAX_HISTORY = 2000


class CancelFlag(Protocol):
    """Anything like a `threading.Event`."""

    def is_set(self) -> bool: ...


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `solve`."""

    gap: float
    time_limit: float
    progress: Callable[[Progress], object] | None = None
    cancel: CancelFlag | None = None
    certificate: bool = False
    record: bool = False


class Run:
    """One solve in progress. A method offers it designs and bounds; it alone decides the status."""

    def __init__(self, problem: Problem, method: str, options: Options) -> None:
        self.problem = problem
        self.method = method
        self.options = options
        self.best: Design | None = None
        self.upper_bound = math.inf
        self.iterations = 0
        self._history: list[Progress] = []
        self._history_stride = 1
        self._reports = 0
        self.start_clock()

    def start_clock(self) -> None:
        """Count time from now, so that imports and compilation do not eat the time limit."""
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def lower_bound(self) -> float:
        return self.best.objective if self.best else -math.inf

    def offer(self, scaled_beamformers: Complexes, links: Flags | None = None) -> bool:
        """Audit a design made for `problem.scaled_channels`. True if it is feasible and the best so far."""
        if not np.isfinite(scaled_beamformers).all():
            return False
        report = audit(self.problem, scaled_beamformers * np.sqrt(self.problem.power)[:, None, None], links)
        if not report.ok or report.design.objective <= self.lower_bound:
            return False
        self.best = report.design
        return True

    def report(self, iterations: int, upper_bound: float = math.inf) -> None:
        """Record progress. `upper_bound` must be proved for the whole problem; -inf says infeasible."""
        self.iterations = int(iterations)
        self.upper_bound = min(self.upper_bound, float(upper_bound))
        point = self._now()
        if self._reports % self._history_stride == 0:
            self._history.append(point)
        self._reports += 1
        if len(self._history) >= MAX_HISTORY:
            del self._history[1::2]
            self._history_stride *= 2
        if self.options.progress:
            self.options.progress(replace(point, design=self.best))

    def interruption(self) -> StopReason | None:
        """Why the method must stop now, if it must."""
        if self.options.cancel is not None and self.options.cancel.is_set():
            return StopReason.CANCELLED
        return StopReason.TIME_LIMIT if self.seconds >= self.options.time_limit else None

    def finish(
        self,
        reason: StopReason,
        *,
        message: str = "",
        certificate: Certificate | None = None,
        trace: Trace | None = None,
    ) -> Result:
        """The result, from the best design offered and the lowest bound reported."""
        final = self._now()
        if self.best is None:
            status = Status.INFEASIBLE if final.upper_bound == -math.inf else Status.UNKNOWN
        else:
            closed = relative_gap(final.lower_bound, final.upper_bound) <= self.options.gap
            status = Status.OPTIMAL if closed else Status.FEASIBLE
        return Result(
            status=status,
            lower_bound=final.lower_bound,
            upper_bound=final.upper_bound,
            design=self.best,
            method=self.method,
            stop_reason=reason,
            seconds=final.seconds,
            iterations=self.iterations,
            message=message,
            history=(*self._history, final),
            certificate=certificate,
            trace=trace,
        )

    def _now(self) -> Progress:
        # The audit's tolerance lets a design pass a tight bound by a hair. Any more is a wrong proof.
        if self.upper_bound < self.lower_bound - 1e-5 * abs(self.lower_bound) - 1e-9:
            raise RuntimeError(
                f"Method {self.method!r} reported the bound {self.upper_bound} below a design worth "
                f"{self.lower_bound}. This is a bug in CoMP Explorer; please report it with the problem."
            )
        upper_bound = max(self.upper_bound, self.lower_bound)
        return Progress(self.seconds, self.iterations, self.lower_bound, upper_bound)
