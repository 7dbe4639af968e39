"""The pairs of rates that two users can get at once."""

from dataclasses import dataclass, replace

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem
from comp_core.model.result import Status
from comp_core.network.scenario import Scenario, Station, User
from comp_core.solvers.api import solve
from comp_core.solvers.run import CancelFlag

POINTS_PER_AXIS = 24
GAP = 2e-3
SECONDS_PER_POINT = 0.5

TWO_USERS = Scenario(
    stations=(Station("BS1", -500, 0), Station("BS2", 500, 0)),
    users=(User("U1", -150, 200), User("U2", 200, -150)),
    antennas=2,
    backhaul_mnats=120,
    shadowing_db=0,
    seed=3,
)
"""Small enough for DBRB to finish, with a backhaul that dents the region and leaves it one peak."""


@dataclass(frozen=True, eq=False)
class RateRegion:
    """Two frontiers `[point, user]` in nats/s/Hz, from the second user's axis to the first's.

    Each point comes from an audited design. The SINR floors are left out, to be drawn on top.
    """

    radio: Floats
    """With unlimited backhaul."""
    achievable: Floats
    """With the problem's backhaul, over every choice of links."""
    proved: bool
    """Whether every point is within `GAP` of the true frontier. If not, the region may be larger."""


def rate_region(problem: Problem, cancel: CancelFlag | None = None) -> RateRegion:
    if problem.n_users != 2:
        raise ValueError(f"A rate region needs exactly 2 users, not {problem.n_users}.")
    problem = replace(problem, objective="sum_rate")  # The region is the same whatever the goal.
    radio, radio_proved = _frontier(replace(problem, backhaul=np.full(problem.n_stations, np.inf)), cancel)
    if np.isinf(problem.backhaul).all():
        return RateRegion(radio, radio, radio_proved)
    achievable, proved = _frontier(problem, cancel)
    return RateRegion(radio, achievable, proved and radio_proved)


def _frontier(problem: Problem, cancel: CancelFlag | None) -> tuple[Floats, bool]:
    """Hold one user's rate and maximise the other's. Weighted sums would skip the region's dents."""
    statuses = []

    def best_rate(user: int, others_rate: float) -> float:
        chosen = np.arange(2) == user
        held = replace(problem, weights=chosen * 1.0, min_sinr=np.where(chosen, 0, np.expm1(others_rate)))
        result = solve(held, gap=GAP, time_limit=SECONDS_PER_POINT, cancel=cancel)
        statuses.append(result.status)
        return max(result.value, 0.0)

    alone = [best_rate(user, 0.0) for user in (0, 1)]
    shares = np.linspace(0, 1 - GAP, POINTS_PER_AXIS + 1)[1:]
    points = [(alone[0], 0.0), (0.0, alone[1])]
    # Both directions, so that steep and flat stretches are sampled alike.
    points += [(rate, best_rate(1, rate)) for rate in np.unique(shares * alone[0])]
    points += [(best_rate(0, rate), rate) for rate in np.unique(shares * alone[1])]
    pairs = np.array(points)
    beaten = (pairs[:, None] * (1 + 2 * GAP) < pairs[None]).all(axis=2).any(axis=1) & pairs.all(axis=1)
    pairs = pairs[~beaten]
    frontier = pairs[np.argsort(np.arctan2(pairs[:, 0], pairs[:, 1]), kind="stable")]
    return frontier, all(status == Status.OPTIMAL for status in statuses)
