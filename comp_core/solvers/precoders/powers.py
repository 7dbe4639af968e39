"""The usual ways to share power among fixed beams, each made to meet the floors and the budgets."""

from typing import NamedTuple

import numpy as np

from comp_core.model import signal
from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.problem import Problem
from comp_core.solvers.beam_space import data_capacity
from comp_core.solvers.conic.trimming import couplings

PRICE_ROUNDS = 25
GRID = np.linspace(0, 1, 17)
ZOOMS = 4
"""Each narrows the search along a line of rates to one step of `GRID`."""


class Point(NamedTuple):
    rates: Floats
    powers: Floats


class Streams:
    """Beams of unit power, of which only the powers are left to choose. Arrays are over the served users."""

    def __init__(self, problem: Problem, beams: Complexes) -> None:
        self._problem, self._beams = problem, beams
        gains, leaks = couplings(problem, beams)
        self.served = served = gains > 0
        self._gains, self._leaks = gains[served], leaks[served][:, served]
        self._costs = _budget_shares(problem, beams[:, served])
        self._links = self._costs[: problem.n_stations] > 0
        self._weights = problem.weights[served]
        self._floors = np.log1p(problem.min_sinr[served])

    def beamformers(self, powers: Floats) -> Complexes:
        amplitudes = np.zeros(len(self.served))
        amplitudes[self.served] = np.sqrt(powers)
        return self._beams * amplitudes[:, None]

    def aims(self) -> list[Floats]:
        """The rates of equal powers, of equal received signals and of water-filling; then the fair ones."""
        splits = (np.ones_like(self._gains), 1 / self._gains, self._water_filling())
        spent = (powers / ((self._costs @ powers).max() or 1.0) for powers in splits)
        rates = [np.log1p(self._gains * powers / (1 + self._leaks @ powers)) for powers in spent]
        out_of_reach = np.log1p(self._gains / self._costs.max(axis=0))
        return [*rates, self._weights / ((self._weights / out_of_reach).max() or 1.0)]

    def towards(self, aim: Floats, *, within_backhaul: bool = True) -> list[Point]:
        """Points within the limits on the way `max(floors, t * aim)`, from t = 0 to as near 1 as fits."""
        start, width = 0.0, 1.0
        backhaul = data_capacity(self._problem) if within_backhaul else np.inf
        met: list[Point] = []
        for _ in range(ZOOMS):
            rates = np.maximum(self._floors, np.outer(start + width * GRID, aim))
            powers, fits = self._powers_for(rates, backhaul)
            count = int(np.logical_and.accumulate(fits).sum())
            met += map(Point, rates[:count], powers[:count])
            if count in (0, len(GRID)):
                break
            start, width = start + width * GRID[count - 1], width * GRID[1]
        return met

    def merit(self, point: Point) -> float:
        """Its value, signed so that higher is better. It spares an audit of every point."""
        rates, powers = point
        problem, links = self._problem, self._links & (powers > 0)
        every_rate = np.zeros(problem.n_users)
        every_rate[self.served] = rates
        watts = problem.power * (self._costs[: problem.n_stations] @ powers)
        if problem.consumption:
            watts = np.array(problem.consumption.watts(watts, links, signal.loads(problem, links, rates)))
        return problem.goal.sign * problem.goal.value(problem.weights, every_rate, watts.sum())

    def _powers_for(self, rates: Floats, backhaul: Floats | float) -> tuple[Floats, Flags]:
        """For each row of rates: the powers that give exactly those, and whether they are within limits."""
        need = np.expm1(rates) / self._gains
        systems = np.eye(len(self._gains)) - need[:, :, None] * self._leaks
        systems[np.linalg.slogdet(systems).sign <= 0] = -np.eye(len(self._gains))  # No powers give these.
        powers = np.linalg.solve(systems, need[:, :, None])[:, :, 0] * (need > 0)
        fits = (powers >= 0).all(axis=1) & (powers @ self._costs.T <= 1 + 1e-9).all(axis=1)
        return powers, np.logical_and(fits, (rates @ self._links.T <= backhaul * (1 + 1e-9)).all(axis=1))

    def _water_filling(self) -> Floats:
        """As if there were no interference. Each budget has a price, which rises with its use."""
        prices = np.ones(len(self._costs))
        for _ in range(PRICE_ROUNDS):
            unit_costs = prices @ self._costs / prices.sum()
            depths = unit_costs / self._gains
            order = np.argsort(-self._weights / depths)
            level = ((1 + np.cumsum(depths[order])) / np.cumsum(self._weights[order]).clip(1e-300)).min()
            powers = np.maximum(self._weights * level - depths, 0) / unit_costs
            use = self._costs @ powers
            if use.max() <= 1.001:
                break
            prices *= np.sqrt(use.clip(0.1, 10))
        return powers


def _budget_shares(problem: Problem, beams: Complexes) -> Floats:
    """What each stream takes of each budget, as `[budget, stream]`. The stations' budgets come first."""
    costs, powers = signal.tariff(problem), signal.link_powers(beams)
    shares = [costs.station[:, None] * powers]
    if problem.total_power is not None:
        shares.append(costs.total[None] @ powers)
    if problem.antenna_power is not None:
        shares += [cost * np.abs(station.T) ** 2 for cost, station in zip(costs.antenna, beams, strict=True)]
    return np.concatenate(shares)
