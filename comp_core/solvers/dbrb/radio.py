"""Whether given links can deliver given rates within the power budgets, whatever the backhaul."""

import cvxpy as cp
import numpy as np

from comp_core.model.arrays import Flags, Floats
from comp_core.solvers.conic.beams import Beams
from comp_core.solvers.conic.program import Program
from comp_core.solvers.conic.trimming import achieved_rates, offer_trimmed, overloaded, within_budget
from comp_core.solvers.run import Run

MOST_NOISE = 2.0
"""Where the margin is capped, which keeps every variable of the program within this size."""
REMEMBERED_NUMBERS = 50_000


def rate_cones(beams: Beams, root_sinr: cp.Parameter, noise: cp.Expression) -> cp.SOC:
    """Each user's signal is at least `root_sinr` times the amplitude of its interference and `noise`."""
    disturbance = cp.vstack([beams.interference(), noise * np.ones((1, root_sinr.size))])
    return cp.SOC(beams.signal(), cp.multiply(disturbance, root_sinr[None, :]))


class Radio:
    """The paper's feasibility problem, posed as the most noise under which the rates can be met.

    That program always has a solution, so its multipliers prove a "no" and its point shows a "yes".
    """

    def __init__(self, run: Run, links: Flags) -> None:
        self._run = run
        self._links = links
        self._beams = beams = Beams(run.problem, links)
        self._root_sinr = cp.Parameter(run.problem.n_users)
        self._noise = cp.Variable()
        constraints = [
            rate_cones(beams, self._root_sinr, self._noise),
            cp.SOC(np.ones(run.problem.n_stations), beams.by_station(beams.variable)),
            self._noise <= MOST_NOISE,
        ]
        self._program = Program(run, cp.Maximize(self._noise), constraints)
        size = links.sum() + run.problem.n_users
        self._reached, self._refuted = _Corners(size), _Corners(size)

    def rules_out(self, links: Flags, rates: Floats) -> bool:
        """True only with a proof. Fewer links and higher rates are harder, so earlier answers often tell."""
        demand = self._demand(links, rates)
        if self._refuted.cover(-demand):
            return True
        return not self._reached.cover(demand) and self.attempt(links, rates)

    def attempt(self, links: Flags, rates: Floats) -> bool:
        """Solve for beamformers, and offer them as a design if they may be one. True if none exist."""
        problem, beams = self._run.problem, self._beams
        values = {self._root_sinr: np.sqrt(np.expm1(rates))}
        answer = self._program.solve(values, beams.variable, beams.per_entry(links[self._links]))
        if answer.has_point and answer.value(self._noise)[0] >= 1 - 1e-6:
            beamformers = within_budget(self._run.problem, beams.beamformers(answer.value(beams.variable)))
            self._reached.add(self._demand(links, np.maximum(rates, achieved_rates(problem, beamformers))))
            if not overloaded(problem, links, rates).any():
                offer_trimmed(self._run, beamformers)
            return False
        refuted = answer.proved_maximum(reach=MOST_NOISE) < 1
        if refuted:
            self._refuted.add(-self._demand(links, rates))
        return refuted

    def _demand(self, links: Flags, rates: Floats) -> Floats:
        return np.concatenate([~links[self._links], rates])


class _Corners:
    """The latest points of a set that holds everything below each of its points."""

    def __init__(self, size: int) -> None:
        self._points = np.full((size, REMEMBERED_NUMBERS // size), -np.inf)
        self._count = 0

    def add(self, point: Floats) -> None:
        self._points[:, self._count % self._points.shape[1]] = point
        self._count += 1

    def cover(self, point: Floats) -> bool:
        return bool((self._points[:, : self._count] >= point[:, None]).all(axis=0).any())
