"""Which upgrade pays most: solve again with more backhaul, or more power, at each station in turn."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.model.units import from_db
from comp_core.presentation.view import NetworkView
from comp_core.studies.gains import Gain, gain_from_easing, ranks
from comp_core.studies.trials import Trials


@dataclass(frozen=True)
class Upgrade:
    station: int
    resource: Literal["backhaul", "power"]
    amount: float
    """Nats/s/Hz of backhaul, or decibels of power."""

    def applied_to(self, problem: Problem) -> Problem:
        here = np.arange(problem.n_stations) == self.station
        if self.resource == "backhaul":
            return replace(problem, backhaul=problem.backhaul + np.where(here, self.amount, 0))
        return replace(problem, power=problem.power * np.where(here, from_db(self.amount), 1))

    def label(self, view: NetworkView) -> str:
        amount = view.rate(self.amount) if self.resource == "backhaul" else f"{self.amount:g} dB"
        return f"{view.stations[self.station]} {self.resource} {'+' * math.isfinite(self.amount)}{amount}"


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


def backhaul_step(problem: Problem, scale: float) -> float:
    """About a quarter of a typical station's backhaul, and a round number once it is times `scale`."""
    limited = problem.backhaul[np.isfinite(problem.backhaul) & (problem.backhaul > 0)]
    return float(f"{(np.median(limited) / 4 if len(limited) else 5) * scale:.1g}") / scale


def rank_upgrades(
    problem: Problem, base: Result, upgrades: Sequence[Upgrade], trials: Trials
) -> Iterator[Ranking]:
    """Compare each upgrade's optimum with `base`, the result for `problem`."""
    trials.expected = len(upgrades)
    tried: list[tuple[Upgrade, Status, Gain]] = []
    for upgrade in upgrades:
        result = trials.solve(upgrade.applied_to(problem))
        tried.append((upgrade, result.status, gain_from_easing(base, result, trials.gap)))
        places = ranks([change for *_, change in tried])
        outcomes = [Outcome(*trial, place) for trial, place in zip(tried, places, strict=True)]
        # The sort is stable and ignores the gains, so that the order within a tie suggests nothing.
        yield Ranking(tuple(sorted(outcomes, key=lambda each: each.rank or math.inf)), len(upgrades))
