"""Which users a precoder serves: those with a floor, then in turn whoever most raises the sum rate."""

from collections.abc import Callable

import numpy as np

from comp_core.model.arrays import Complexes, Flags
from comp_core.model.problem import Problem
from comp_core.solvers.conic.trimming import achieved_rates
from comp_core.solvers.interruption import stop_if_interrupted
from comp_core.solvers.precoders.directions import at_full_power
from comp_core.solvers.run import Run

Precoder = Callable[[Problem, Flags], Complexes]

WORK = 1.5e9
"""The multiplications that a run may spend on choosing users: a second or two."""
ROUND_WORK = 3e7
"""A round that would cost more tries only the `RETRIED` users that gained most when last tried."""
RETRIED = 8
CALL_WORK = 1e5
"""What the calls for one cluster's beams cost, however small it is."""


class UserChoice:
    def __init__(self, run: Run, point: Precoder) -> None:
        self._run, self._point, self._work = run, point, 0.0
        self._latest = np.ones(run.problem.n_users, bool)

    def among(self, links: Flags, served: Flags) -> Flags:
        """`links` without the users that are better left out. With all in, the precoder reaches `served`."""
        problem, wanted = self._run.problem, links.any(axis=0)
        floored = wanted & (problem.min_sinr > 0)
        if (floored == wanted).all() or (problem.goal.needs_everyone and self._run.value > 0):
            return links
        if problem.goal.minimised:
            return links & floored
        if (served == wanted).all() and wanted.sum() * self._cost(links) > WORK / 2:
            return links  # Too large to choose in time. Water-filling still leaves out the weakest.
        if self._work < WORK:
            self._latest = self._greedy(links, floored)
        return links & self._latest

    def _greedy(self, links: Flags, chosen: Flags) -> Flags:
        best, gains = self._sum_rate(links & chosen), np.full(len(chosen), np.inf)
        while best > -np.inf and (left := np.flatnonzero(links.any(axis=0) & ~chosen)).size:
            thorough = len(left) * self._cost(links & chosen) <= ROUND_WORK
            tried = left if thorough else left[np.argsort(-gains[left], kind="stable")[:RETRIED]]
            gains[tried] = [self._sum_rate(links & _with(chosen, user)) - best for user in tried]
            user = tried[gains[tried].argmax()]
            if gains[user] > 0:
                chosen, best = _with(chosen, user), best + gains[user]
            if gains[left].max() <= 0 or self._work > 2 * WORK:
                break
        return chosen

    def _cost(self, links: Flags) -> float:
        problem, users = self._run.problem, links.any(axis=0)
        widths = [sum(cluster) * problem.n_antennas for cluster in set(map(tuple, links.T[users].tolist()))]
        factorising = 10 * users.sum() ** 2 * sum(widths)
        return CALL_WORK * (1 + len(widths)) + factorising + problem.n_users * problem.channels.size

    def _sum_rate(self, links: Flags) -> float:
        """With equal powers; -inf if some user gets no beam."""
        stop_if_interrupted(self._run)
        problem, users = self._run.problem, links.any(axis=0)
        self._work += self._cost(links)
        beams = self._point(problem, links)
        if not np.count_nonzero(beams, axis=(0, 2))[users].all():
            return -np.inf
        return float(problem.weights @ achieved_rates(problem, at_full_power(problem, beams)))


def _with(users: Flags, user: int) -> Flags:
    return users | (np.arange(len(users)) == user)
