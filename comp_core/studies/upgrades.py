"""Which upgrade pays most: solve again with more backhaul, or more power, at each station in turn."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.model.units import from_db
from comp_core.network.settings import settings_in
from comp_core.presentation.view import NetworkView
from comp_core.studies.gains import Gain, gain_from_easing, ranks
from comp_core.studies.networks import N, Network, problem_of, with_limits
from comp_core.studies.trials import Trials


@dataclass(frozen=True)
class Upgrade:
    station: int | None
    """None for the hardware, which is the whole network's."""
    resource: str
    """An argument of `Problem`."""
    amount: float
    """Nats/s/Hz of backhaul, a count of links, or else decibels."""

    def applied_to(self, network: N) -> N:
        problem = problem_of(network)
        old = getattr(problem, self.resource)
        new = old + self.amount if self.resource in ("backhaul", "max_links") else old * from_db(self.amount)
        if self.station is not None:
            new = np.where(np.arange(problem.n_stations) == self.station, new, old)
        return with_limits(network, **{self.resource: new})

    def name(self, view: NetworkView) -> str:
        if self.station is None:
            return next(row.label for row in settings_in("hardware") if row.name.startswith(self.resource))
        return f"{view.stations[self.station]} {self.resource}"

    def size(self, view: NetworkView) -> str:
        if self.resource == "backhaul":
            return view.rate(self.amount)
        return f"{self.amount:g}{' dB' * (self.resource != 'max_links')}"

    def label(self, view: NetworkView) -> str:
        if self.amount < 0:
            return f"{-self.amount:g} dB less {self.name(view).lower()}"
        return f"{self.name(view)} {'+' * math.isfinite(self.amount)}{self.size(view)}"


@dataclass(frozen=True)
class Outcome:
    upgrade: Upgrade
    result: Result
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
    """One of each kind per station, but no more backhaul where it is unlimited; and better hardware."""
    limited = [station for station, capacity in enumerate(problem.backhaul) if math.isfinite(capacity)]
    steps = {"total_power": power_db, "antenna_power": power_db, "channel_error": -power_db, "max_links": 1}
    return [
        *(Upgrade(station, "backhaul", backhaul) for station in limited),
        *(Upgrade(station, "power", power_db) for station in range(problem.n_stations)),
        *(Upgrade(None, name, step) for name, step in steps.items() if name in problem.extras),
    ]


def backhaul_step(problem: Problem, scale: float) -> float:
    """About a quarter of a typical station's backhaul, and a round number once it is times `scale`."""
    limited = problem.backhaul[np.isfinite(problem.backhaul) & (problem.backhaul > 0)]
    return float(f"{(np.median(limited) / 4 if len(limited) else 5) * scale:.1g}") / scale


def rank_upgrades(
    network: Network, base: Result, upgrades: Sequence[Upgrade], trials: Trials
) -> Iterator[Ranking]:
    """Compare each upgrade's optimum with `base`, the network's own. One past a limit's range is left out."""
    problems = {}
    for upgrade in upgrades:
        with suppress(ValueError):
            problems[upgrade] = problem_of(upgrade.applied_to(network))
    trials.expected = len(problems)
    tried: list[tuple[Upgrade, Result, Gain]] = []
    for upgrade, problem in problems.items():
        result = trials.solve(problem)
        tried.append((upgrade, result, gain_from_easing(base, result, trials.gap)))
        places = ranks([change for *_, change in tried])
        outcomes = [Outcome(*trial, place) for trial, place in zip(tried, places, strict=True)]
        # The sort is stable and ignores the gains, so that the order within a tie suggests nothing.
        yield Ranking(tuple(sorted(outcomes, key=lambda each: each.rank or math.inf)), len(problems))
