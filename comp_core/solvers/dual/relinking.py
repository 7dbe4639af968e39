"""Designs for networks with too many clusters to try one by one: choose by station, not by user.

At given rates, a station may serve any users whose rates fit its backhaul, which is a small knapsack. Each
attempt shakes the rates, lets the stations pack anew, and dives once with the links that result.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from comp_core.model.arrays import Flags, Floats
from comp_core.model.problem import Problem
from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.candidates import Menu, exact_clusters, usable_links, whole_menu, within_max_links
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.engine import PAUSED
from comp_core.solvers.dual.repacking import Packing, repack
from comp_core.solvers.dual.search import Search

Pauses = Iterator[None]
"""Work that yields wherever the driver should look at the clock."""


def needs_relinking(menu: Menu) -> bool:
    return not menu.complete or menu.choices.sum(axis=0).max() >= tuning.RELINKING_STATIONS


class Relinker:
    def __init__(self, problem: Problem, gap: float) -> None:
        menu = whole_menu(problem)
        self._problem, self._usable = problem, usable_links(problem) | problem.required
        self._always = menu.always & ~menu.on_call[:, None]
        self._search = Search(problem, exact_clusters(self._usable), gap)
        model = self._search.model
        self._packing, self._random = Packing(model), np.random.RandomState(0)
        self.best, self._current = Designs(model), Designs(model)
        self._attempts = self._improved_at = self._other_work = self._work_limit = 0
        self.sum_rate_bound = math.inf
        """From full cooperation with no limit on backhaul or links. It knows the rest of the hardware."""
        self._rival, self._pauses = self.best, self._work_on()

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
        """Do about this much work, or less on a network so large that its pieces are slow."""
        self._rival, self._work_limit = rival, self.work + work
        try:
            next(self._pauses)
        except StopIteration:
            self._attempts = 2**62

    def _work_on(self) -> Pauses:
        yield from self._start_from_full_cooperation()
        while self._current.found:
            if self._rival.value > self.best.value:
                self.best.copy_from(self._rival)
                self._current.copy_from(self._rival)
            yield from self._attempt()
            self._attempts += 1
            if self.work >= self._work_limit or self.is_spent:
                yield

    def _start_from_full_cooperation(self) -> Pauses:
        """With no limit on backhaul or links. It is no design, but has prices and rates to start from."""
        problem = self._problem
        backhaul = np.where(problem.compresses, problem.backhaul, np.inf)
        relaxed = replace(problem, backhaul=backhaul, objective="sum_rate", consumption=None, max_links=None)
        search, state = Search(relaxed, exact_clusters(self._usable), tuning.DIVE_GAP), PAUSED
        while state == PAUSED and (before := search.node.work) < tuning.START_WORK:
            if before:
                yield
            state = search.advance(min(tuning.START_WORK - before, search.longest_slice))
            self._other_work += search.node.work - before
        self._work_limit += self._other_work
        if search.designs.found:
            self.sum_rate_bound = search.proved(search.tree.highest_bound)
        start = self._current
        start.copy_from(search.designs)
        start.prices[:] = np.where(start.prices > 0, start.prices, self._search.node.region.prices)
        start.value = -math.inf

    def _attempt(self) -> Pauses:
        search, current, model = self._search, self._current, self._search.model
        self._other_work += tuning.ATTEMPT_WORK
        self._shake()
        turn_size = model.users**3 * model.antennas * model.feeds // model.stations
        turns = max(1, tuning.REPACKING_SLICE // turn_size)
        for first in range(0, 2 * model.stations, turns):
            if first:
                yield
            repack(model, self._packing, first, first + turns)
        links = self._packing.links.T
        if (links == current.links).all() and current.value > -math.inf:
            return
        model.option_links[:] = links
        leeway = tuning.RELINKING_LEEWAY * self._random.exponential()
        yield from search.dive_from(current, current.value / (1 + leeway))
        if not search.designs.found:
            return
        current.copy_from(search.designs)
        if current.value > self.best.value:
            if current.value > self.best.value * (1 + tuning.WORTH_REVISITING):
                self._improved_at = self._attempts + 1
            self.best.copy_from(current)

    def _shake(self) -> None:
        """Set up the next packing, near the current design."""
        model, current, packing, random = self._search.model, self._current, self._packing, self._random
        offered = self._shortlist() if model.crowded.any() else self._usable
        packing.links[:] = current.links.T & offered | self._always
        packing.open_links[:] = offered & ~self._always
        if model.sleepers and random.random_sample() < tuning.FORCED_SLEEP:
            self._send_one_to_sleep(offered)
        packing.rates[:] = np.maximum(
            model.given_rate, np.minimum(self._shaken_rates(), model.backhaul.max())
        )
        packing.interference[:], packing.charges[:] = current.interference, model.charges_at(current.prices)
        # A station with power to spare has a price near 0, which would not last if it took on a user.
        power_charges = packing.charges[model.users : model.first_toll]
        power_charges += tuning.PRICE_LEVELLING * power_charges.mean()
        packing.order[:] = random.permutation(model.stations)
        packing.whim[:] = np.exp(
            random.choice(tuning.WORTH_SPREADS) * random.standard_normal(packing.whim.shape)
        )

    def _shortlist(self) -> Flags:
        """The stations that may take each user, within `max_links`: its own, then strong ones by chance."""
        problem, random = self._problem, self._random
        merit = np.log(problem.link_snr + 1e-100) + random.gumbel(size=problem.link_snr.shape)
        settled = self._current.links.T & (self._current.value > -math.inf)
        for user in random.randint(problem.n_users, size=random.randint(3)):
            settled[np.argmax(settled[:, user] + random.random_sample(len(settled))), user] = False
        return within_max_links(problem, self._usable, settled, merit)

    def _send_one_to_sleep(self, offered: Flags) -> None:
        """Half of the time another wakes, and all who are awake serve everyone: old prices hide that gain."""
        links, open_links, random = self._packing.links, self._packing.open_links, self._random
        awake = (links & open_links).any(axis=1)
        sleeper = np.argmax(random.random_sample(len(links)) + awake)
        if random.random_sample() < 0.5:
            awake[random.randint(len(links))] = True
            links[awake], open_links[:] = offered[awake], False
        links[sleeper], open_links[sleeper] = self._always[sleeper], False

    def _shaken_rates(self) -> Floats:
        model, rates, random = self._search.model, self._current.rates.copy(), self._random
        step, mean = random.choice(tuning.RATE_STEPS), rates.mean()
        if not model.rewards_rates:
            return model.given_rate
        if self._current.value == -math.inf:
            return rates * random.random_sample()  # Until there is a design, the floors must fit.
        if model.levels_rates:
            rates *= 1 + step * random.random_sample() ** 2
        for user in random.randint(model.users, size=random.randint(not model.levels_rates, 3)):
            rates[user] += step * mean * random.standard_normal()
        return rates
