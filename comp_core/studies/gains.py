"""Differences between optima that are each known only to within a gap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.model.scope import covers
from comp_core.presentation.numbers import number
from comp_core.presentation.verdict import is_sharp
from comp_core.presentation.view import NetworkView


@dataclass(frozen=True)
class Gain:
    """How much better one optimum is than another, in the objective's unit. Fewer watts are a gain too.

    An infeasible problem counts as delivering nothing, or as needing infinite power.
    """

    found: float
    """The difference between the two designs."""
    low: float
    high: float
    closed: bool = field(default=True, compare=False)
    """Whether both solves closed their gaps. If not, "no difference" cannot be said."""
    sharp: bool = field(default=True, compare=False)
    """Whether those gaps are so small that `found` can stand for the difference."""

    @property
    def proved(self) -> bool:
        """Whether the sign is certain, and the difference larger than the gap."""
        return self.low > 0 or self.high < 0

    def __neg__(self) -> "Gain":
        return replace(self, found=-self.found, low=-self.high, high=-self.low)

    def span(self, view: NetworkView) -> str:
        """Such as "between 11.8 and 12.7 Mnats/s", rounded outwards."""
        if self.high == math.inf:
            return f"at least {view.value(self.low, -1, 3)}" if self.low > -math.inf else "an unknown amount"
        if self.low == -math.inf:
            return f"at most {view.value(self.high, 1, 3)}"
        return f"between {number(self.low * view.value_scale, -1, 3)} and {view.value(self.high, 1, 3)}"


def gain(before: Result, after: Result, gap: float, scale_ratio: float = 1.0) -> Gain:
    """Bounds on how much better `after`'s optimum is than `before`'s, each no sharper than `gap`.

    `scale_ratio` turns `before`'s values into `after`'s unit, where their bandwidths differ.
    """
    if before.goal != after.goal:
        raise ValueError(f"The {before.goal.quantity} cannot be compared with the {after.goal.quantity}.")
    old_low, old_high = (score * scale_ratio for score in _scores(before, gap))
    new_low, new_high = _scores(after, gap)
    found, low, high = _minus(new_low, old_low), _minus(new_low, old_high), _minus(new_high, old_low)
    return Gain(found, low, high, before.proved and after.proved, is_sharp(before, after))


def gain_from_easing(before: Result, after: Result, gap: float) -> Gain:
    """`gain` where `after`'s limits are looser. The old design still fits, so as a rule nothing is lost."""
    change, old, new = gain(before, after, gap), before.problem, after.problem
    # More power can change which stations are a user's strongest.
    if old and new and (not covers(new, old) or backhaul_costs_watts(new)):
        return change
    return replace(change, found=max(change.found, 0.0), low=max(change.low, 0.0), high=max(change.high, 0.0))


def backhaul_costs_watts(problem: Problem) -> bool:
    """Whether more backhaul can be worse: compression fills all there is, and the goal pays for it."""
    return problem.compresses and problem.goal.counts_watts and bool(problem.consumption_table[3].any())


def ranks(gains: Sequence[Gain]) -> list[int | None]:
    """Places from 1. Gains whose ranges overlap, even through a third, share one.

    So each gain is proved larger than all in later places. A group with no proved gain has the place None.
    """
    groups: list[list[int]] = []
    lowest = math.inf
    for index in sorted(range(len(gains)), key=lambda index: -gains[index].high):
        if not groups or gains[index].high < lowest:
            groups.append([])
        groups[-1].append(index)
        lowest = min(lowest, gains[index].low)
    places = {
        index: place
        for place, group in enumerate(groups, 1)
        if any(gains[index].low > 0 for index in group)
        for index in group
    }
    return [places.get(index) for index in range(len(gains))]


def _scores(result: Result, gap: float) -> tuple[float, float]:
    """The range of the optimum, signed so that higher is better."""
    if result.goal.minimised:
        return -result.value, -max(min(result.bound, result.value / (1 + gap)), 0.0)
    low = max(result.value, 0.0)
    return low, max(result.bound, low * (1 + gap))


def _minus(score: float, other: float) -> float:
    """Two infeasible problems differ by nothing."""
    return 0.0 if score == other else score - other
