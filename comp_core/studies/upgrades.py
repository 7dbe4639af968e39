"""Which upgrade pays most: solve again with more backhaul, or more power, at each station in turn."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.model.units import from_db
from comp_core.solvers.api import solve
from comp_core.solvers.run import CancelFlag
from comp_core.studies.gains import Gain, gain_from_easing, ranks


@dataclass(frozen=True)
class Upgrade:
    station: int
    resource: Literal["backhaul", "power"]
    amount: float
    """Nats/s/Hz of backhaul, or decibels of power."""

    def applied_to(self, problem: Problem) -> Problem:
        here = np.arange(problem.n_stations) == self.station
        if self.resource == "backhaul":
            return replace(problem, backhaul=problem.backhaul + self.amount * here)
        return replace(problem, power=problem.power * np.where(here, from_db(self.amount), 1))


@dataclass(frozen=True)
class Outcome:
    upgrade: Upgrade
    status: Status
    gain: Gain
    rank: int | None
    """Shared by upgrades that cannot be told apart; None where no gain is proved."""


@dataclass(frozen=True)
class Ranking:
    outcomes: tuple[Outcome, ...]
    """Best first."""
    planned: int
    """How many upgrades there are to try. More than `outcomes` while the study runs, or after a stop."""

    @property
    def leaders(self) -> tuple[Outcome, ...]:
        """The upgrades in first place; none if no gain is proved."""
        return tuple(outcome for outcome in self.outcomes if outcome.rank == 1)


def candidate_upgrades(problem: Problem, backhaul: float, power_db: float) -> list[Upgrade]:
    """One of each kind per station, but no more backhaul where it is unlimited."""
    limited = [station for station, capacity in enumerate(problem.backhaul) if math.isfinite(capacity)]
    return [Upgrade(station, "backhaul", backhaul) for station in limited] + [
        Upgrade(station, "power", power_db) for station in range(problem.n_stations)
    ]


def rank_upgrades(
    problem: Problem,
    base: Result,
    upgrades: Sequence[Upgrade],
    *,
    gap: float,
    time_limit: float,
    progress: Callable[[Ranking], object] | None = None,
    cancel: CancelFlag | None = None,
) -> Ranking:
    """Compare each upgrade's optimum with `base`, the result for `problem`. They share `time_limit`."""
    tried: list[tuple[Upgrade, Status, Gain]] = []
    ranking = Ranking((), len(upgrades))
    for upgrade in upgrades:
        result = solve(
            upgrade.applied_to(problem), gap=gap, time_limit=time_limit / len(upgrades), cancel=cancel
        )
        if cancel is not None and cancel.is_set():
            break
        tried.append((upgrade, result.status, gain_from_easing(base, result, gap)))
        places = ranks([change for *_, change in tried])
        outcomes = [Outcome(*trial, place) for trial, place in zip(tried, places, strict=True)]
        # The sort is stable and ignores the gains, so that the order within a tie suggests nothing.
        ranking = Ranking(tuple(sorted(outcomes, key=lambda each: each.rank or math.inf)), len(upgrades))
        if progress:
            progress(ranking)
    return ranking
