"""How much backhaul, or power, it takes to reach a share of the unlimited optimum.

More of either can only help, so the answer is found by bisection.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from comp_core.model.limits import MAX_SNR_DB
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.model.units import dbm_from_watts, from_db, to_db
from comp_core.presentation.numbers import number
from comp_core.presentation.view import NetworkView
from comp_core.studies.gains import backhaul_costs_watts
from comp_core.studies.networks import N, more_power, problem_of, with_limits
from comp_core.studies.trials import Trials

Resource = Literal["backhaul", "power"]

CURVE_STEPS = 10
BISECTIONS = 10
MOST_DOUBLINGS = 12
POWER_STEP_DB = 10.0
MOST_EXTRA_POWER_DB = 60.0
LEAST_POWER_DB = -120.0
LEVELLED = 0.995
"""The optimum has levelled off if the last power step but one reaches this share of the last."""


@dataclass(frozen=True)
class Sizing:
    """A level is every station's backhaul in nats/s/Hz, or the strongest station's power in dBm."""

    resource: Resource
    share: float
    results: Mapping[float, Result]
    """By level."""
    reference_level: float | None = None
    """The level whose optimum counts as 100%, once it is known."""
    unlimited: bool = True
    """False if the optimum never levels off, so that today's optimum is the reference."""

    @property
    def reference(self) -> Result | None:
        return None if self.reference_level is None else self.results[self.reference_level]

    @property
    def proved(self) -> bool:
        """Whether the share is of the reference's bound. If its gap is too wide, it is of its design."""
        best = self.reference
        return bool(best and best.proved and best.goal.share(best.value, best.bound) >= self.share)

    @property
    def enough(self) -> float | None:
        """The lowest level at which a design reaches the share."""
        if (best := self.reference) is None or best.design is None:
            return None
        whole = best.bound if self.proved else best.value
        reached = (level for level, each in self.results.items() if self._reaches(each.value, whole))
        return min(reached, default=None)

    @property
    def too_little(self) -> float | None:
        """The highest level at which it is proved that no design does."""
        if (best := self.reference) is None:
            return None
        short = (level for level, each in self.results.items() if not self._reaches(each.bound, best.value))
        return max(short, default=None)

    def _reaches(self, value: float, whole: float) -> bool:
        assert self.reference is not None
        return self.reference.goal.share(value, whole) >= self.share


def present_level(problem: Problem, resource: Resource) -> float | None:
    """None if the stations' backhauls differ."""
    if resource == "power":
        return dbm_from_watts(problem.power.max())
    return float(problem.backhaul[0]) if len(set(problem.backhaul)) == 1 else None


def rounded_level(view: NetworkView, resource: Resource, level: float, direction: int = 0) -> float:
    """To the digits that are shown: up for a level that is enough, and down for one that is too little."""
    if resource == "backhaul":
        return float(number(level * view.scale, direction, 3).replace(",", "")) / view.scale
    exact = round(10 * level, 6)
    return (math.ceil(exact) if direction > 0 else math.floor(exact) if direction < 0 else round(exact)) / 10


def level_text(view: NetworkView, resource: Resource, level: float, direction: int = 0) -> str:
    shown = rounded_level(view, resource, level, direction)
    return view.rate(shown) if resource == "backhaul" else f"{shown:g} dBm"


def at_level(network: N, resource: Resource, level: float) -> N:
    """All limits on power move together, so that small cells stay small."""
    if resource == "backhaul":
        return with_limits(network, backhaul=level)
    problem = problem_of(network)
    return with_limits(network, **more_power(problem, from_db(level - dbm_from_watts(problem.power.max()))))


def obstacle(problem: Problem, resource: Resource) -> str:
    """Why the question has no answer here. Empty if it has one."""
    if resource == "backhaul" and backhaul_costs_watts(problem):
        return (
            "Compression fills all the backhaul there is, and this goal counts the watts that it draws. "
            "So more backhaul can be worse, and there is no unlimited case to measure against."
        )
    return ""


def size_resource(problem: Problem, resource: Resource, share: float, trials: Trials) -> Iterator[Sizing]:
    """Draw the curve, and then close in on the level that reaches `share`."""
    if not 0 < share < 1:
        raise ValueError(f"share must lie between 0 and 1, not {share!r}.")
    if reason := obstacle(problem, resource):
        raise ValueError(reason)
    trials.expected = CURVE_STEPS + BISECTIONS + 1
    sizing = Sizing(resource, share, {})

    present = present_level(problem, resource)

    def with_level(sizing: Sizing, level: float) -> Sizing:
        if level in sizing.results:
            return sizing
        result = trials.solve(at_level(problem, resource, level))
        return replace(sizing, results={**sizing.results, level: result})

    if resource == "backhaul":
        sizing = replace(with_level(sizing, math.inf), reference_level=math.inf)
        yield sizing
        unlimited = sizing.results[math.inf]
        if unlimited.design is None:
            return
        top = float(unlimited.design.loads.max())
        if problem.compresses:  # No finite backhaul is as good as none at all.
            for _ in range(MOST_DOUBLINGS):
                yield (sizing := with_level(sizing, top := 2 * top))
                if sizing.enough != math.inf:
                    break
        else:  # The unlimited design fits in its own highest load, and its bound holds at any level.
            sizing = replace(sizing, results={**sizing.results, top: unlimited})
        for level in np.linspace(top, 0, CURVE_STEPS + 1).tolist():
            yield (sizing := with_level(sizing, level))
    else:
        now = dbm_from_watts(problem.power.max())
        loudest = (problem.link_snr + problem.channel_error * problem.power[:, None] / problem.noise).max()
        start = POWER_STEP_DB * math.floor(now / POWER_STEP_DB + 1e-9)
        most = min(start + POWER_STEP_DB + MOST_EXTRA_POWER_DB, now + max(MAX_SNR_DB - 1 - to_db(loudest), 0))
        levels = np.arange(start, most + 1e-9, POWER_STEP_DB).tolist()
        for level in levels:
            yield (sizing := with_level(sizing, level))
        before, last = (sizing.results[level] for level in (levels[-2:][0], levels[-1]))
        levelled = len(levels) > 1 and problem.goal.share(before.value, last.value) >= LEVELLED
        sizing = sizing if levelled else with_level(sizing, now)
        # With no design today, the highest power tried is all that there is to measure against.
        level = levels[-1] if levelled or sizing.results[now].design is None else now
        yield (sizing := replace(sizing, reference_level=level, unlimited=levelled))
        if sizing.enough is None:
            return
        for level in (start - np.arange(POWER_STEP_DB, -LEAST_POWER_DB, POWER_STEP_DB)).tolist():
            yield (sizing := with_level(sizing, level))
            if sizing.results[level].design is None or sizing.enough > level + POWER_STEP_DB:
                break

    trials.expected = BISECTIONS
    for _ in range(BISECTIONS):
        if (enough := sizing.enough) is None:
            break
        # Levels that the gap leaves undecided may lie between too little and enough. Close in on both ends.
        short = sizing.too_little
        steps = [step for step in pairwise(sorted(sizing.results)) if step[0] == short or step[1] == enough]
        if not steps:
            break
        low, high = max(steps, key=lambda step: step[1] - step[0])
        yield (sizing := with_level(sizing, (low + high) / 2))
    # Today's level comes last, and steers nothing. So the answer stays the same once it is applied.
    if present is not None:
        yield with_level(sizing, present)
