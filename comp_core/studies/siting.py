"""Where another station should go: solve with one at each site of a grid, coarse at first and then finer.

A link's shadowing and fading belong to its two nodes and not to their places. So the new station has the
same draw at every site, and `with_station` at a site gives exactly the network that was solved.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.result import Result
from comp_core.model.scope import Scope
from comp_core.network.scenario import Scenario, positions
from comp_core.studies.trials import Trials
from comp_core.studies.widening import on_one_rule

Site = tuple[float, float]

SIDE = 21
"""Sites along the longer side of the finest grid."""
COARSE = 4
"""The first pass takes every fourth of them."""
FINEST_SOLVES = 40
"""The last pass solves only this many sites, round the best ones."""
MAP_GAP = 0.02
MARGIN = 0.1
LEAST_EXTENT_M = 200.0


@dataclass(frozen=True)
class SiteMap:
    x_m: Floats
    y_m: Floats
    values: Mapping[Site, float]
    """The best design found with a station at each site solved; infinitely bad where there is none."""
    sign: int
    """A value times this is higher for a better design."""
    scope: Scope = field(default_factory=Scope)
    """Of the networks with the new station."""

    @property
    def ranked(self) -> list[Site]:
        """Best first."""
        return sorted(self.values, key=lambda site: -self.sign * self.values[site])

    def filled(self) -> Floats:
        """`[y, x]`: at every site of the grid, the value of the nearest one that is solved."""
        grid = np.stack(np.meshgrid(self.x_m, self.y_m), axis=2)
        distances = np.linalg.norm(grid[:, :, None] - np.array(list(self.values)), axis=3)
        return np.array(list(self.values.values()))[distances.argmin(axis=2)]


def with_station(scenario: Scenario, site: Site) -> Scenario:
    """One more station, under the same rule: users that could use any station still can."""
    return on_one_rule(scenario, scenario.add_station(*site))[1]


def map_sites(scenario: Scenario, base: Result, trials: Trials) -> Iterator[SiteMap]:
    """The new station has the scenario's settings. `base` is the result without it."""
    x_m, y_m = _grid(np.vstack([positions(scenario.stations), positions(scenario.users)]))
    trials.gap = max(trials.gap, MAP_GAP)
    values: dict[Site, float] = {}
    telling: dict[Site, float] = {}

    def sites(stride: int) -> list[Site]:
        return [
            (x, y) for y in y_m[::stride].tolist() for x in x_m[::stride].tolist() if (x, y) not in values
        ]

    def solved(site: Site) -> SiteMap:
        result = trials.solve(with_station(scenario, site).problem())
        values[site] = result.value
        if result.proved or base.goal.better(result.value, base.value):  # Else it only ran out of time.
            telling[site] = result.value
        return SiteMap(x_m, y_m, dict(telling or values), base.goal.sign, result.scope)

    trials.expected = len(sites(COARSE // 2)) + FINEST_SOLVES
    for stride in (COARSE, COARSE // 2):
        yield from map(solved, sites(stride))
    reach = 1.5 * (x_m[1] - x_m[0])
    for _ in range(FINEST_SOLVES):
        left, ranked = sites(1), SiteMap(x_m, y_m, values, base.goal.sign).ranked
        yield solved(next(site for best in ranked for site in left if math.dist(site, best) < reach))


def _grid(nodes: Floats) -> tuple[Floats, Floats]:
    """Square cells of whole metres over the nodes, with a side that the coarse pass divides."""
    low, high = nodes.min(axis=0), nodes.max(axis=0)
    longest = max((high - low).max(), LEAST_EXTENT_M)
    step = math.ceil(longest * (1 + 2 * MARGIN) / (SIDE - 1))
    strides = np.maximum(np.ceil((high - low + 2 * MARGIN * longest) / (COARSE * step) - 1e-9), 2)
    x_m, y_m = (
        np.round(centre) + step * (np.arange(COARSE * count + 1) - COARSE * count / 2)
        for centre, count in zip((low + high) / 2, strides, strict=True)
    )
    return x_m, y_m
