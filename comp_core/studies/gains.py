"""Differences between optima that are each known only to within a gap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from comp_core.model.result import Result, Status


@dataclass(frozen=True)
class Gain:
    """How much higher one optimum is than another, in nats/s/Hz. An infeasible problem counts as 0."""

    found: float
    """The difference between the two designs."""
    low: float
    high: float

    @property
    def proved(self) -> bool:
        """Whether the sign is certain, and the difference larger than the gap."""
        return self.low > 0 or self.high < 0


def gain(before: Result, after: Result, gap: float, bandwidth_ratio: float = 1.0) -> Gain:
    """Bounds on `after`'s optimum minus `before`'s, each taken to be no sharper than `gap`.

    `bandwidth_ratio` is `before`'s bandwidth over `after`'s, so that the gain is per hertz of `after`'s.
    """
    old_low, old_high = (bound * bandwidth_ratio for bound in _bracket(before, gap))
    new_low, new_high = _bracket(after, gap)
    return Gain(new_low - old_low, new_low - old_high, new_high - old_low)


def gain_from_easing(before: Result, after: Result, gap: float) -> Gain:
    """`gain` where `after`'s limits are looser. The old design still fits, so nothing can be lost."""
    change = gain(before, after, gap)
    return Gain(max(change.found, 0.0), max(change.low, 0.0), max(change.high, 0.0))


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


def _bracket(result: Result, gap: float) -> tuple[float, float]:
    if result.status == Status.INFEASIBLE:
        return 0.0, 0.0
    low = max(result.lower_bound, 0.0)
    return low, max(result.upper_bound, low * (1 + gap))
