"""What a solve returns: what is known, why it stopped, and the evidence."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

from comp_core.model.certificate import Certificate
from comp_core.model.design import Design
from comp_core.model.trace import Trace


class Status(StrEnum):
    """What is known about the problem."""

    OPTIMAL = "optimal"
    """The design is proved to be within the requested gap of the best."""
    FEASIBLE = "feasible"
    """There is a design, and a better one may exist."""
    INFEASIBLE = "infeasible"
    """It is proved that no design exists."""
    UNKNOWN = "unknown"
    """No design was found, and none was ruled out."""


class StopReason(StrEnum):
    """Why the method stopped."""

    COMPLETED = "completed"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    CANCELLED = "cancelled"
    NUMERICAL_LIMIT = "numerical_limit"
    """Floating-point precision ran out before the gap closed."""


def relative_gap(lower_bound: float, upper_bound: float) -> float:
    """`(upper - lower) / lower`; inf where either bound is missing."""
    if not math.isfinite(lower_bound):
        return math.inf
    if upper_bound <= lower_bound:
        return 0.0
    return (upper_bound - lower_bound) / lower_bound if lower_bound > 0 else math.inf


@dataclass(frozen=True)
class Progress:
    """The bounds at one moment of a run."""

    seconds: float
    iterations: int
    lower_bound: float
    upper_bound: float
    design: Design | None = field(default=None, repr=False, compare=False)
    """The best design so far. A progress callback gets it; `Result.history` leaves it out."""

    @property
    def gap(self) -> float:
        return relative_gap(self.lower_bound, self.upper_bound)


@dataclass(frozen=True, eq=False)
class Result:
    """The optimum lies between `lower_bound` and `upper_bound`, in nats/s/Hz."""

    status: Status
    lower_bound: float
    """The weighted sum rate of `design`; -inf without one."""
    upper_bound: float
    """No design of the problem beats this; inf if the method gives no bound, -inf if infeasible."""
    design: Design | None = field(repr=False)
    method: str
    stop_reason: StopReason
    seconds: float
    iterations: int
    """Nodes bounded, for a branch and bound."""
    message: str = ""
    """Anything more that a reader of this result should know, in plain words."""
    history: tuple[Progress, ...] = field(default=(), repr=False)
    certificate: Certificate | None = field(default=None, repr=False)
    trace: Trace | None = field(default=None, repr=False)

    @property
    def gap(self) -> float:
        return relative_gap(self.lower_bound, self.upper_bound)
