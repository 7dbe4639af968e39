"""Is this draw typical? The same places and limits, with fresh shadowing and fading."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.network.settings import MAX_KEY
from comp_core.studies.gains import gain
from comp_core.studies.trials import Trials
from comp_core.studies.widening import solve_widening, with_all_stations

FRESH_DRAWS = 30


@dataclass(frozen=True)
class Draw:
    seed: int
    best: Result
    other: Result | None = None
    """The comparison method's result, once it is there."""

    @property
    def share(self) -> float | None:
        """The comparison's share of the best design, where both have one."""
        if self.best.design and self.other and self.other.design:
            return self.best.goal.share(self.other.value, self.best.value)
        return None


@dataclass(frozen=True)
class Spread:
    own: Draw
    fresh: tuple[Draw, ...]
    gap: float

    @property
    def standing(self) -> tuple[int, int]:
        """How many fresh draws are proved worse than the scenario's own, and how many better."""
        changes = [gain(self.own.best, draw.best, self.gap) for draw in self.fresh]
        return sum(change.high < 0 for change in changes), sum(change.low > 0 for change in changes)


def fresh_draws(
    scenario: Scenario, base: Result, method: str, trials: Trials, count: int = FRESH_DRAWS
) -> Iterator[Spread]:
    """Solve the `count` seeds after the scenario's own, whose result is `base`; then all by `method`."""
    trials.expected = 2 * count + 1
    draws = [Draw(scenario.seed, base)]
    for step in range(1, count + 1):
        fresh = replace(scenario, seed=(scenario.seed + step) % MAX_KEY)
        best = solve_widening(fresh.problem(), with_all_stations(fresh).problem(), trials.solve)
        draws.append(Draw(fresh.seed, best))
        yield Spread(draws[0], tuple(draws[1:]), trials.gap)
    for place, draw in enumerate(draws):
        assert draw.best.problem is not None
        draws[place] = replace(draw, other=trials.solve(draw.best.problem, method))
        yield Spread(draws[0], tuple(draws[1:]), trials.gap)
