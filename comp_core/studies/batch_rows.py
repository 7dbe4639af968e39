"""One method on one case of a sweep or a comparison, and how a case's rows are set against each other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import product
from typing import Any, NamedTuple

from comp_core.model.objectives import OBJECTIVES
from comp_core.model.result import Status, StopReason, status_of

Point = tuple[Any, ...]
"""One value for each axis."""

BREAKS_LIMIT, REPAIRED, ERROR = "breaks_limit", "repaired", "error"
STATUSES = (*Status, BREAKS_LIMIT, REPAIRED, ERROR)


class Solve(NamedTuple):
    """Names a row. A draw at a point is a case."""

    draw: int
    point: Point
    method: str


class Outcome(StrEnum):
    """What became of a solve. Only the first two kinds are ever averaged."""

    SOLVED = "Solved"
    REPAIRED = "Repaired"
    INFEASIBLE = "Infeasible"
    NO_DESIGN = "No design"
    LIMIT = "Cut short"
    BREAKS_LIMIT = "Breaks a limit"
    ERROR = "Error"


@dataclass(frozen=True, slots=True)
class Row:
    """Most fields are columns, which docs/compare.md defines. NaN is an empty cell."""

    draw: int
    point: Point
    method: str
    status: str
    value: float = math.nan
    lower_bound: float = -math.inf
    upper_bound: float = math.inf
    """These two bracket the case's optimum: as the method knows it, and once `settled` as the search does."""
    share: float = math.nan
    proved_share: float = math.nan
    optimum_status: str = Status.UNKNOWN.value
    objective: str = ""
    stop_reason: str = ""
    """Empty if the user's method failed, and "error" if one of ours did or the case is unreadable."""
    seconds: float = 0.0
    message: str = ""
    iterations: int = 0
    scope: str = ""
    hardware: str = ""
    rates: tuple[float, ...] = ()
    verified: bool | None = None
    repaired_value: float = math.nan
    repaired_share: float = math.nan
    repair_cost: float = math.nan
    under_floor: float = math.nan
    leeway: float = field(default=0.0, compare=False)
    """How far the audit's tolerance lets a design pass this row's bound."""

    @property
    def solve(self) -> Solve:
        return Solve(self.draw, self.point, self.method)

    def failed(self, message: str) -> "Row":
        """The same solve, with nothing left that could be taken for a result."""
        return Row(*self.solve, ERROR, objective=self.objective, stop_reason=ERROR, message=message)

    def outcome(self, search: str) -> Outcome:
        """An unfinished `search` still holds the best design known. Any other method must have finished."""
        if self.status == ERROR:
            return Outcome.ERROR
        if self.optimum_status == Status.INFEASIBLE:
            return Outcome.INFEASIBLE
        if self.status in (BREAKS_LIMIT, REPAIRED):
            return Outcome[self.status.upper()]
        has_design = not math.isnan(self.value)
        if self.status == Status.OPTIMAL or (has_design and self.method == search):
            return Outcome.SOLVED
        if self.stop_reason != StopReason.COMPLETED:
            return Outcome.LIMIT
        return Outcome.SOLVED if has_design else Outcome.NO_DESIGN


def settled(rows: Sequence[Row], search: str, gap: float) -> list[Row]:
    """The rows of one case with their shares. With no row of the method `search`, there are none."""
    if any(not row.scope and row.stop_reason != ERROR for row in rows):
        # A sweep's solves each decide on all stations. One that ran out of time first solved another problem.
        unknown, late = Status.UNKNOWN.value, StopReason.TIME_LIMIT.value
        rows = [Row(*row.solve, unknown, stop_reason=late) if row.scope else row for row in rows]
    found = next((row for row in rows if row.method == search), None)
    if found and found.status == ERROR:
        blamed = f"The search for the optimum failed. {found.message}"
        return [row if row.stop_reason == ERROR else row.failed(blamed) for row in rows]
    if not (name := next((row.objective for row in rows if row.objective), "")):
        return list(rows)
    goal = OBJECTIVES[name]

    def bound_of(row: Row) -> float:
        return row.lower_bound if goal.minimised else row.upper_bound

    # A repair that leaves a user under its floor is no design of this problem.
    worth = {row.method: row.repaired_value if row.under_floor == 0 else row.value for row in rows}
    worth = {method: value for method, value in worth.items() if not math.isnan(value)}
    for (method, value), claim in product(worth.items(), rows):
        if goal.refutes(value, bound_of(claim), claim.leeway):
            prover = "the search" if claim.method == search else claim.method
            message = (
                f"The design of {method} is worth {value:.7g}, which beats the bound of {prover}, "
                f"{bound_of(claim):.7g}. This is a bug in CoMP Explorer; please report it with the problem."
            )
            return [row.failed(message) for row in rows]
    if any(row.status == Status.INFEASIBLE for row in rows):
        rows = [replace(row, optimum_status=Status.INFEASIBLE.value) for row in rows]
    if found is None:
        return list(rows)
    leader = max(worth, key=lambda method: (goal.sign * worth[method], method == search), default=search)
    best = worth.get(leader, goal.worst)
    bound = best if goal.better(best, bound_of(found)) else bound_of(found)
    lower, upper = goal.bracket(best, bound)
    status = status_of(goal, best, bound, gap).value if worth else rows[0].optimum_status

    def share(value: float, whole: float) -> float:
        return goal.share(value, whole) if 0 < best < math.inf and not math.isnan(value) else math.nan

    def against_the_best(row: Row) -> Row:
        if row.method == search != leader:
            ahead = next(each for each in rows if each.method == leader)
            whose = leader + ", once repaired" * (ahead.status == REPAIRED)
            message = f"The best design known is that of {whose}. {row.message}".strip()
            repaired = math.nan if math.isnan(ahead.repaired_value) else best
            row = replace(row, status=status, value=best, rates=ahead.rates, message=message)
            row = replace(row, repaired_value=repaired)
        return replace(
            row,
            lower_bound=lower,
            upper_bound=upper,
            share=share(row.value, best),
            proved_share=share(row.value, bound),
            repaired_share=share(row.repaired_value, best),
            optimum_status=status,
            verified=found.verified,
        )

    return list(map(against_the_best, rows))
