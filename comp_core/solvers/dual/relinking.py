"""Designs for networks with too many clusters to try one by one: choose by station, not by user.

At given rates, a station may serve any users whose rates fit its backhaul, which is a small knapsack. Each
attempt shakes the rates, lets some stations pack anew, and dives once with the links that result.
"""

import math
from dataclasses import replace

import numpy as np

from comp_core.model.arrays import Flags, Floats
from comp_core.model.problem import Problem
from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.candidates import exact_clusters, free_links, pack, unpack, usable_links
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.search import Search


class Relinker:
    def __init__(self, problem: Problem, gap: float) -> None:
        self._problem, self._usable, self._free = problem, usable_links(problem), free_links(problem)
        self._search = Search(problem, exact_clusters(self._usable), gap)
        self._random = np.random.RandomState(0)
        self.best, self._current = Designs(self._search.model), Designs(self._search.model)
        self._worth: Floats | None = None
        self._attempts = self._improved_at = self._other_work = 0
        self.share = tuning.RELINKING_SHARE

    @property
    def work(self) -> int:
        return self._search.node.work + self._other_work

    @property
    def is_spent(self) -> bool:
        """Whether it has gone long enough without a gain that more attempts are not worth while."""
        return self._attempts > tuning.RELINKING_PATIENCE * self._usable.sum() + 3 * self._improved_at

    def is_due(self, tree_work: float) -> bool:
        return not self.is_spent and self.work * (1 - self.share) <= self.share * tree_work

    def advance(self, work: int, rival: Designs) -> None:
        if self._worth is None:
            self._start_from_full_cooperation()
        if rival.value > self.best.value:
            self.best.copy_from(rival)
            self._go_on_from(rival)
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
            self._attempts, self._worth = 2**62, np.zeros(0)
            return
        search.designs.prices[:] = np.where(
            search.designs.prices > 0, search.designs.prices, self._search.node.prices
        )
        search.designs.value = -math.inf
        self._go_on_from(search.designs)

    def _go_on_from(self, designs: Designs) -> None:
        self._current.copy_from(designs)
        self._worth = self._link_worth()

    def _attempt(self) -> None:
        search, current = self._search, self._current
        self._attempts += 1
        self._other_work += tuning.ATTEMPT_WORK
        clusters = pack(self._repack())
        if (clusters == current.clusters).all() and current.value > -math.inf:
            return
        search.model.set_clusters(clusters)
        search.dive_from(current, self.best.value * (1 - tuning.RELINKING_LEEWAY))
        if not search.designs.found:
            return
        if search.designs.value > self.best.value:
            if search.designs.value > self.best.value * (1 + tuning.WORTH_REVISITING):
                self._improved_at = self._attempts
            self.best.copy_from(search.designs)
        self._go_on_from(search.designs)

    def _repack(self) -> Flags:
        model, current, random = self._search.model, self._current, self._random
        assert self._worth is not None
        links = unpack(current.clusters, model.stations)
        spread = tuning.RATE_SPREADS[random.randint(len(tuning.RATE_SPREADS))]
        rates = current.rates * np.exp(spread * (random.standard_normal(model.users) - 0.5))
        rates = np.maximum(model.given_rate, np.minimum(rates, model.backhaul.max()))
        worth = self._worth * np.exp(tuning.WORTH_SPREAD * random.standard_normal(links.shape))
        part = tuning.REPACKED_PARTS[random.randint(len(tuning.REPACKED_PARTS))]
        repacked = (random.random_sample(model.stations) < part) | (current.value == -math.inf)
        packed = _knapsacks(np.where(self._usable, worth, 0.0), rates, model.backhaul)
        if model.sleepers:
            packed &= (links.any(axis=1) ^ (random.random_sample(model.stations) < 0.2))[:, None]
        return np.where(repacked[:, None], packed, links) | self._free

    def _link_worth(self) -> Floats:
        """`[station, user]`: the rate that the link adds or would add, at the current design's prices."""
        model, current = self._search.model, self._current
        users, channels = model.users, model.channels
        links = unpack(current.clusters, model.stations)
        interference_price = current.prices[:users]
        power_price = (current.prices + model.surcharge)[users : users + model.stations]
        # The matrix of `bound.factorise`, whose inverse has 1 / (reach + 1 / price) at the user's own place.
        matrices = np.einsum("bk,bij->kij", links / power_price[:, None], model.gram) + np.diag(
            1 / interference_price
        )
        inverse = np.linalg.pinv(matrices, 1e-15, hermitian=True)
        steered = inverse[None] @ channels[:, None]
        own = steered[:, np.arange(users), np.arange(users)]
        sign = np.where(links, -1.0, 1.0)
        inner = sign[..., None, None] * (channels.conj().transpose(0, 2, 1)[:, None] @ steered)
        inner += (power_price * (1 + 1e-9))[:, None, None, None] * np.eye(model.antennas)
        change = np.einsum("bkm,bkm->bk", own, np.linalg.solve(inner, own.conj()[..., None])[..., 0]).real
        pivot = np.einsum("kkk->k", inverse).real
        with np.errstate(all="ignore"):
            reach = np.maximum(
                1 / np.stack(np.broadcast_arrays(pivot, pivot - sign * change)) - 1 / interference_price, 0
            )
            rate = np.log1p(reach / current.interference)
        return np.nan_to_num(np.abs(rate[1] - rate[0]), posinf=0.0) * np.maximum(model.weight, 0.01)


def _knapsacks(worth: Floats, rates: Floats, capacity: Floats) -> Flags:
    """For each station, users of high total worth whose rates fit. Exact for a few users, else greedy."""
    users, capacity = len(rates), capacity * (1 + 1e-6)
    if users <= tuning.EXACT_KNAPSACK_USERS:
        subsets = unpack(np.arange(2**users), users)
        totals = np.where(rates @ subsets <= capacity[:, None], worth @ subsets, -1.0)
        return subsets.T[totals.argmax(axis=1)] & (worth > 0)
    links, left, stations = np.zeros(worth.shape, bool), capacity.copy(), np.arange(len(capacity))
    for user in np.argsort(-worth / np.maximum(rates, 0.1), axis=1).T:
        links[stations, user] = fits = (rates[user] <= left) & (worth[stations, user] > 0)
        left -= fits * rates[user]
    return links
