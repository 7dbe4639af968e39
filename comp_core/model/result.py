"""What a solve returns: what is known, why it stopped, and the evidence."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum

from comp_core.model.audit import leeway
from comp_core.model.certificate import Certificate
from comp_core.model.design import Design
from comp_core.model.display import ShowsItself
from comp_core.model.objectives import OBJECTIVES, Objective
from comp_core.model.paired_certificate import PairedCertificate
from comp_core.model.problem import Problem
from comp_core.model.scope import Scope, scope_of
from comp_core.model.trace import Trace

TOO_MANY_CLUSTERS = (
    "There are too many clusters to search them all. The design may use any station and the bound holds for "
    "the whole problem, but the gap between them cannot be closed. Allow fewer links to prove an optimum."
)
"""The message of a search that left out part of the problem, whatever then stopped it."""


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
    SIZE_LIMIT = "size_limit"
    """There were too many clusters to search them all, so part of the problem was given up."""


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
class Result(ShowsItself):
    """The optimum lies between `lower_bound` and `upper_bound`, in the objective's unit.

    One end is the design's `value`, and the other the proved `bound`. The design is the lower end, except
    for "min_power".
    """

    status: Status
    lower_bound: float
    upper_bound: float
    design: Design | None = field(repr=False)
    method: str
    stop_reason: StopReason
    seconds: float
    iterations: int
    """Nodes bounded, for a branch and bound."""
    message: str = ""
    """Anything more that a reader of this result should know, in plain words."""
    history: tuple[Progress, ...] = field(default=(), repr=False)
    certificate: Certificate | PairedCertificate | None = field(default=None, repr=False)
    trace: Trace | None = field(default=None, repr=False)
    problem: Problem | None = field(default=None, repr=False)
    """What was solved, with every restriction. The status and the bounds speak of this problem alone."""

    @property
    def scope(self) -> Scope:
        return scope_of(self.problem) if self.problem else Scope()

    @property
    def goal(self) -> Objective:
        return self.problem.goal if self.problem else OBJECTIVES["sum_rate"]

    @property
    def value(self) -> float:
        """What `design` is worth; infinitely bad without one."""
        return self.upper_bound if self.goal.minimised else self.lower_bound

    @property
    def bound(self) -> float:
        """No design beats this. Infinitely good if there is none, and infinitely bad if infeasible."""
        return self.lower_bound if self.goal.minimised else self.upper_bound

    @property
    def proved(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.INFEASIBLE)

    @property
    def gap(self) -> float:
        return relative_gap(self.lower_bound, self.upper_bound)


def refutes(value: float, result: Result) -> bool:
    """Whether an audited design of the same problem, with this value, shows the result's bound false."""
    return result.goal.refutes(value, result.bound) and (
        result.problem is None
        or result.goal.refutes(value, result.bound, leeway(result.problem, result.design))
    )


def result_of_design(problem: Problem, method: str, design: Design | None) -> Result:
    """An audited design that no search stands behind, or the lack of one. It claims no bound."""
    goal = problem.goal
    bounds = goal.bracket(design.objective if design else goal.worst, -goal.worst)
    unfinished = result_so_far(problem, method, Progress(0.0, 0, *bounds, design))
    return replace(unfinished, stop_reason=StopReason.COMPLETED)


def result_so_far(problem: Problem, method: str, now: Progress, history: Iterable[Progress] = ()) -> Result:
    """What a run would return if it were stopped now, but with no verdict: that is the solver's."""
    return Result(
        status=Status.FEASIBLE if now.design else Status.UNKNOWN,
        lower_bound=now.lower_bound,
        upper_bound=now.upper_bound,
        design=now.design,
        method=method,
        stop_reason=StopReason.CANCELLED,
        seconds=now.seconds,
        iterations=now.iterations,
        history=tuple(history),
        problem=problem,
    )


def status_of(goal: Objective, value: float, bound: float, gap: float) -> Status:
    """All that a design's value and a proved bound allow one to say."""
    if value == goal.worst:
        return Status.INFEASIBLE if bound == goal.worst else Status.UNKNOWN
    return Status.OPTIMAL if relative_gap(*goal.bracket(value, bound)) <= gap else Status.FEASIBLE


def shares(value: float, optimum: Result) -> tuple[float, float]:
    """A design's share of the best design known, and of the bound. Its share of the optimum lies between.

    Raises ValueError if the design beats the bound, which then cannot be a bound on its problem.
    """
    goal = optimum.goal
    if refutes(value, optimum):
        raise ValueError(
            f"The design is worth {value:.7g}, which beats the result's bound of {optimum.bound:.7g}. "
            "The result is for another problem or for fixed links, or its proof is false."
        )
    return goal.share(value, optimum.value), goal.share(value, optimum.bound)


def with_design(result: Result, design: Design, gap: float) -> Result:
    """`result` with another audited design of its problem, better or not, and the status that then holds."""
    goal = result.goal
    bound = design.objective if goal.better(design.objective, result.bound) else result.bound
    lower, upper = goal.bracket(design.objective, bound)
    status = status_of(goal, design.objective, bound, gap)
    return replace(result, status=status, lower_bound=lower, upper_bound=upper, design=design)


def with_best_design(result: Result, designs: Iterable[Design | None], gap: float) -> Result:
    """`result`, with any better one of these audited designs of the same problem in place of its own."""
    goal, held = result.goal, [design for design in designs if design]
    best = max(held, key=lambda design: goal.sign * design.objective, default=None)
    if best is None or not goal.better(best.objective, result.value):
        return result
    shares(best.objective, result)
    better = with_design(result, best, gap)
    end = Progress(result.seconds, result.iterations, better.lower_bound, better.upper_bound)
    return replace(better, history=(*result.history, end))
