"""The bounding step: the SOCP over a box, with links between 0 and 1 and the backhaul's convex envelope."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from comp_core.model.arrays import Flags, Floats
from comp_core.solvers.conic.beams import Beams
from comp_core.solvers.conic.program import Program
from comp_core.solvers.dbrb.box import Box
from comp_core.solvers.dbrb.radio import rate_cones
from comp_core.solvers.run import Run


class Relaxed(NamedTuple):
    bound: float
    """No design in the box beats this: -inf if it holds none, inf if the solver proved nothing."""
    soft_powers: Floats
    """The paper's u*, as `[station, user]`."""


class Relaxation:
    """The variables x, u and `carried`, which stands for x z, have one entry per link."""

    def __init__(self, run: Run, links: Flags) -> None:
        problem = self._problem = run.problem
        self._links = links
        self._beams = beams = Beams(problem, links)
        count, users = len(beams.users), beams.users
        x, u, carried = (cp.Variable(count) for _ in range(3))
        z = cp.Variable(problem.n_users)
        self._soft_powers = u
        self._fewest, self._most, self._low_corner, self._high_corner = (
            cp.Parameter(count) for _ in range(4)
        )
        self._lowest, self._highest, self._root_sinr = (cp.Parameter(problem.n_users) for _ in range(3))
        lowest, highest = self._lowest[users], self._highest[users]

        per_station, per_user = (
            sparse.csr_array((np.ones(count), (owners, np.arange(count))), shape=(size, count))
            for owners, size in zip((beams.stations, users), links.shape, strict=True)
        )
        served = np.flatnonzero(links.any(axis=0))
        beam_by_link = cp.reshape(beams.variable, (beams.width, count), order="F")
        # A finite stand-in for no limit: no rate passes ln(1 + SNR), which is far under 100.
        capacity = np.minimum(problem.backhaul, 100.0 * problem.n_users)
        constraints = [
            x >= self._fewest,
            x <= self._most,
            z >= self._lowest,
            z <= self._highest,
            rate_cones(beams, self._root_sinr, cp.Constant(1.0)),
            cp.SOC((x + u) / 2, cp.vstack([beam_by_link, (x - u)[None, :] / 2])),
            per_station @ u <= 1,
            (per_user @ x)[served] >= 1,
            carried >= cp.multiply(lowest, x) + cp.multiply(self._fewest, z[users]) - self._low_corner,
            carried >= cp.multiply(highest, x) + cp.multiply(self._most, z[users]) - self._high_corner,
            per_station @ carried <= capacity,
            # Some station carries each user's whole rate, which the envelope alone does not know.
            (per_user @ (carried - cp.multiply(lowest, x)))[served] >= (z - self._lowest)[served],
        ]
        self._program = Program(run, cp.Maximize(problem.weights / problem.weights.max() @ z), constraints)

    def __call__(self, box: Box) -> Relaxed:
        beams = self._beams
        fewest, most = box.fewest[self._links], box.most[self._links]
        highest = np.maximum(box.highest, box.lowest)
        values = {
            self._fewest: fewest,
            self._most: most,
            self._lowest: box.lowest,
            self._highest: highest,
            self._low_corner: fewest * box.lowest[beams.users],
            self._high_corner: most * highest[beams.users],
            self._root_sinr: np.sqrt(np.expm1(box.lowest)),
        }
        answer = self._program.solve(values, beams.variable, beams.per_entry(most))
        soft_powers = np.zeros(self._links.shape)
        if answer.has_point:
            soft_powers[self._links] = answer.value(self._soft_powers)
        bound = answer.proved_maximum(reach=max(1.0, highest.max())) * self._problem.weights.max()
        return Relaxed(bound, soft_powers)
