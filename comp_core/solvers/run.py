"""The bookkeeping that all methods share: the best design, the clock, the history and the verdict."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from comp_core.model import signal
from comp_core.model.arrays import Complexes
from comp_core.model.audit import Audit, audit, leeway
from comp_core.model.certificate import Certificate
from comp_core.model.design import Design
from comp_core.model.paired_certificate import PairedCertificate
from comp_core.model.problem import Problem
from comp_core.model.result import Progress, Result, StopReason, status_of
from comp_core.model.trace import Trace

MAX_HISTORY = 2000
NO_RATE = 1e-9
"""A rate under this share of the highest is what rounding leaves of a user that was left out."""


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
    threads: int = 1


class Run:
    """One solve in progress. A method offers it designs and bounds; it alone decides the status."""

    def __init__(self, problem: Problem, method: str, options: Options) -> None:
        self.problem = problem
        self.method = method
        self.options = options
        self.best: Design | None = None
        self.bound = -problem.goal.worst
        self.aims_at_sum_rate = False
        """Set by a method that knows no other objective. It keeps its own favourite, which is then scored."""
        self.workspace: Any = None
        """What a method keeps so that it can go on after a stop."""
        self._earlier_seconds = 0.0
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
        return time.perf_counter() - self._started + self._earlier_seconds

    @property
    def value(self) -> float:
        return self.best.objective if self.best else self.problem.goal.worst

    @property
    def sum_rate(self) -> float:
        """Of the best design, weighted."""
        return float(self.problem.weights @ self.best.rates) if self.best else -math.inf

    def resume(self, options: Options) -> None:
        """Keep the design, the bound and the history, and allow `options.time_limit` more seconds."""
        self.options = options
        self._earlier_seconds = self._history[-1].seconds if self._history else 0.0
        self.start_clock()

    def offer(self, scaled_beamformers: Complexes) -> bool:
        """Audit a design made for `problem.scaled_channels`. True if it is feasible and the best so far.

        Its links are those that the problem requires, and those that send a stream with a rate.
        """
        problem = self.problem
        if not np.isfinite(scaled_beamformers).all():
            return False
        real_antennas = np.arange(problem.n_antennas) < problem.antennas[:, None, None]
        report = _without_idle_links(problem, signal.in_watts(problem, scaled_beamformers * real_antennas))
        if self.aims_at_sum_rate:
            better = float(problem.weights @ report.design.rates) > self.sum_rate
        else:
            better = problem.goal.better(report.design.objective, self.value)
        if report.ok and better:
            self.best = report.design
        return self.best is report.design

    def report(self, iterations: int, bound: float | None = None, earlier: Iterable[Progress] = ()) -> None:
        """Record progress. `bound` must be proved for the whole problem; the worst value says infeasible.

        `earlier` are moments since the last report, for the history. None may say more than is known now.
        """
        self.iterations = int(iterations)
        if bound is not None and self.problem.goal.better(self.bound, bound):
            self.bound = float(bound)
        point = self._now()
        for moment in earlier:
            last = self._history[-1] if self._history else moment
            lower = min(max(moment.lower_bound, last.lower_bound), point.lower_bound)
            upper = max(min(moment.upper_bound, last.upper_bound), point.upper_bound)
            self._history.append(
                Progress(moment.seconds, min(moment.iterations, point.iterations), lower, upper)
            )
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
        return (
            StopReason.TIME_LIMIT if self.seconds - self._earlier_seconds >= self.options.time_limit else None
        )

    def finish(
        self,
        reason: StopReason,
        *,
        message: str = "",
        certificate: Certificate | PairedCertificate | None = None,
        trace: Trace | None = None,
    ) -> Result:
        """The result, from the best design offered and the tightest bound reported."""
        final = self._now()
        return Result(
            status=status_of(self.problem.goal, self.value, self.bound, self.options.gap),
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
            problem=self.problem,
        )

    def _now(self) -> Progress:
        goal, value = self.problem.goal, self.value
        if goal.refutes(value, self.bound) and goal.refutes(
            value, self.bound, leeway(self.problem, self.best)
        ):
            raise RuntimeError(
                f"Method {self.method!r} reported the bound {self.bound}, but a design is worth {value}. "
                "This is a bug in CoMP Explorer; please report it with the problem."
            )
        bound = value if goal.better(value, self.bound) else self.bound
        return Progress(self.seconds, self.iterations, *goal.bracket(value, bound))


def _without_idle_links(problem: Problem, beamformers: Complexes) -> Audit:
    report = audit(problem, beamformers)
    design = report.design
    idle = (
        (design.rates <= NO_RATE * design.rates.max())
        & (problem.min_sinr == 0)
        & beamformers.any(axis=(0, 2))
    )
    if not idle.any():
        return report
    # Silence spares the others some interference, and their higher rates could then overload a backhaul.
    quieter = audit(problem, beamformers * ~idle[:, None])
    loses = problem.goal.share(quieter.design.objective, design.objective) < 1 - NO_RATE * problem.n_users
    return quieter if quieter.ok and not loses else report
