"""Designs for networks with too many clusters to try one by one: choose by station, not by user.

At given rates, a station may serve any users whose rates fit its backhaul, which is a small knapsack. Each
attempt shakes the rates, lets the stations pack anew, and dives once with the links that result.
"""

import math
from dataclasses import replace

import numpy as np

from comp_core.model.arrays import Floats, Integers
from comp_core.model.problem import Problem
from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.candidates import exact_clusters, free_links, pack, unpack, usable_links
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.model import MAX_MIN, MIN_POWER
from comp_core.solvers.dual.repacking import Packing, repack
from comp_core.solvers.dual.search import Search


class Relinker:
    def __init__(self, problem: Problem, gap: float) -> None:
        self._problem, self._usable, self._free = problem, usable_links(problem), free_links(problem)
        self._search = Search(problem, exact_clusters(self._usable), gap)
        self._packing = Packing(self._search.model)
        self._random = np.random.RandomState(0)
        self.best, self._current = Designs(self._search.model), Designs(self._search.model)
        self._attempts = self._improved_at = self._other_work = 0

    @property
    def work(self) -> int:
        return self._search.node.work + self._other_work

    @property
    def is_spent(self) -> bool:
        """Whether it has gone long enough without a gain that more attempts are not worth while."""
        return self._attempts > tuning.RELINKING_PATIENCE * self._usable.sum() + 3 * self._improved_at

    def is_due(self, tree_work: float) -> bool:
        share = tuning.RELINKING_SHARE
        return not self.is_spent and self.work * (1 - share) <= share * tree_work

    def advance(self, work: int, rival: Designs) -> None:
        if not self.work:
            self._start_from_full_cooperation()
        if rival.value > self.best.value:
            self.best.copy_from(rival)
            self._current.copy_from(rival)
        limit = self.work + work
        while self.work < limit and not self.is_spent:
            self._attempt()

    def _start_from_full_cooperation(self) -> None:
        """With the backhaul ignored. It is no design, but has prices and rates to start from."""
        relaxed = replace(self._problem, backhaul=None, objective="sum_rate", consumption=None)  # type: ignore[arg-type]
        search = Search(relaxed, exact_clusters(self._usable), tuning.DIVE_GAP)
        search.advance(tuning.START_WORK)
        self._other_work += search.node.work
        if not search.designs.found:
            self._attempts = 2**62
            return
        start = self._current
        start.copy_from(search.designs)
        start.prices[:] = np.where(start.prices > 0, start.prices, self._search.node.prices)
        start.value = -math.inf

    def _attempt(self) -> None:
        search, current = self._search, self._current
        self._attempts += 1
        self._other_work += tuning.ATTEMPT_WORK
        clusters = self._repack()
        if (clusters == current.clusters).all() and current.value > -math.inf:
            return
        search.model.set_clusters(clusters)
        search.dive_from(current, current.value / (1 + tuning.RELINKING_LEEWAY * self._random.exponential()))
        if not search.designs.found:
            return
        current.copy_from(search.designs)
        if current.value > self.best.value:
            if current.value > self.best.value * (1 + tuning.WORTH_REVISITING):
                self._improved_at = self._attempts
            self.best.copy_from(current)

    def _repack(self) -> Integers:
        model, current, packing, random = self._search.model, self._current, self._packing, self._random
        packing.links[:] = unpack(current.clusters, model.stations) & self._usable | self._free
        packing.open_links[:] = self._usable & ~self._free
        if model.sleepers and random.random_sample() < tuning.FORCED_SLEEP:
            self._send_one_to_sleep()
        packing.rates[:] = np.maximum(
            model.given_rate, np.minimum(self._shaken_rates(), model.backhaul.max())
        )
        packing.interference[:], packing.prices[:] = current.interference, current.prices + model.surcharge
        # A station with power to spare has a price near 0, which would not last if it took on a user.
        power_prices = packing.prices[model.users : model.users + model.stations]
        power_prices += tuning.PRICE_LEVELLING * power_prices.mean()
        packing.order[:] = random.permutation(model.stations)
        packing.whim[:] = np.exp(
            random.choice(tuning.WORTH_SPREADS) * random.standard_normal(packing.whim.shape)
        )
        repack(model, packing)
        return pack(packing.links)

    def _send_one_to_sleep(self) -> None:
        """Half of the time another wakes, and all who are awake serve everyone: old prices hide that gain."""
        links, open_links, random = self._packing.links, self._packing.open_links, self._random
        awake = (links & open_links).any(axis=1)
        sleeper = np.argmax(random.random_sample(len(links)) + awake)
        if random.random_sample() < 0.5:
            awake[random.randint(len(links))] = True
            links[awake], open_links[:] = self._usable[awake], False
        links[sleeper], open_links[sleeper] = self._free[sleeper], False

    def _shaken_rates(self) -> Floats:
        model, rates, random = self._search.model, self._current.rates.copy(), self._random
        step, mean = random.choice(tuning.RATE_STEPS), rates.mean()
        if model.objective == MIN_POWER:
            return model.given_rate
        if self._current.value == -math.inf:
            return rates * random.random_sample()  # Until there is a design, the floors must fit.
        if model.objective == MAX_MIN:
            rates *= 1 + step * random.random_sample() ** 2
        for user in random.randint(model.users, size=random.randint(model.objective != MAX_MIN, 3)):
            rates[user] += step * mean * random.standard_normal()
        return rates
