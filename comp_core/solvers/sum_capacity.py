"""The sum capacity of the broadcast channel, which dirty-paper coding reaches, from the dual uplink.

Give the budgets of power prices λ that sum to 1, and let d be the price that they put on each antenna. With
uplink powers q that sum to 1, the capacity is the saddle value

    min over λ   max over q   ln det(I + A Aᴴ),   where A = diag(√q) H diag(1/√d).

Every λ gives a bound. The function is concave in q, so its tangent plane at any q bounds the maximum. Thus
each point gives a true bound, whether or not Newton's method has converged.
"""

import math
from typing import NamedTuple

import numpy as np

from comp_core.model.arrays import Complexes, Floats
from comp_core.model.problem import Problem
from comp_core.solvers.beam_space import coordinates

TOLERANCE = 1e-6
MAX_STEPS = 100
BOLD_STEPS = 20
"""Few problems take more. Those are going round in circles, which shorter steps end."""
MAX_PRICED_ANTENNAS = 1024
"""With more, the limits on a station's antennas count only as a limit on their sum."""
ROUNDING = 1e-13
"""Allowed for in the singular values of A, relative to the largest."""


def sum_capacity(problem: Problem) -> float:
    """A bound on the sum rate of any scheme, linear or not, in nats/s/Hz.

    With unlimited backhaul it is the dirty-paper capacity under the problem's limits on power, to well
    within 0.1%. Otherwise it is that or the backhaul of all stations together, whichever is less. Floors,
    limits on the links and the objective can only lower a sum rate, and are left out.

    Raises:
        ValueError: If it would be no bound on the problem: with a channel error, or with weights.

    Example:
        >>> round(sum_capacity(Problem([[[3, 4]]], power=1, noise=1)), 3)  # ln(1 + 25)
        3.258
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be a Problem, not {type(problem).__name__}. Try Scenario.problem().")
    if reason := why_no_bound(problem):
        raise ValueError(reason)
    return min(broadcast_capacity(problem), float(problem.backhaul.sum()))


def why_no_bound(problem: Problem) -> str:
    if problem.channel_error.any():
        return "With a channel error, the capacity of the estimate is no bound on that of the true channel."
    if (problem.weights != 1).any():
        return "The sum capacity counts every user alike, so it is no bound on a sum rate with other weights."
    return ""


class Uplink(NamedTuple):
    """The function and its derivatives at one point. Those are by the logarithms of q and of d."""

    value: float
    gain: Floats
    """The slope in each user's power."""
    loss: Floats
    """Minus the slope in each group's price."""
    left: Complexes
    gains: Floats
    right: Complexes
    """A's singular values, between its singular vectors. `right` is `[group, antenna, value]`."""


def broadcast_capacity(problem: Problem, priced_antennas: int = MAX_PRICED_ANTENNAS) -> float:
    """A tight bound on it. It ignores the backhaul, and trusts the channels."""
    channels, budgets = _groups(problem, priced_antennas)
    users = problem.n_users
    is_user = np.arange(users + len(budgets)) < users
    point = np.where(is_user, 1 / users, 1 / len(budgets))
    best, slack = math.inf, None
    for step in range(MAX_STEPS):
        powers, prices = point[:users], point[users:]
        tariff = prices @ budgets
        uplink = _uplink(channels, powers, tariff)
        slope = np.concatenate([uplink.gain / powers, budgets @ (uplink.loss / tariff)])
        above, below = slope[:users].max() - uplink.gain.sum(), slope[users:].max() - uplink.loss.sum()
        best = min(best, uplink.value + max(above, 0.0))
        if not above + below > TOLERANCE * uplink.value:
            break
        shares = prices[:, None] * budgets / tariff
        if slack is None:
            slack = (above + below) / len(point) / point
        barrier = 0.1 * max(point @ slack, 0.1 * (above + below)) / len(point)
        # A primal-dual Newton step, in shares of each entry of the point. Both parts must still sum to 1.
        sums = np.array([point * is_user, point * ~is_user])
        system = np.block(
            [[_jacobian(uplink, shares) + np.diag(point * slack), sums.T], [sums, np.zeros((2, 2))]]
        )
        move = np.linalg.solve(system, np.append(point * slope + barrier, [0, 0]))[:-2]
        slack_move = barrier / (point * slack) - 1 - move
        shrink = 0.9 if step < BOLD_STEPS else 0.3
        point = point * (1 + move * shrink / max(shrink, -move.min()))
        slack = slack * (1 + slack_move * 0.99 / max(0.99, -slack_move.min()))
        point /= np.where(is_user, point[:users].sum(), point[users:].sum())
    return float(best) * (1 + 1e-9)


def _groups(problem: Problem, priced_antennas: int) -> tuple[Complexes, Floats]:
    """The channels `[user, group, antenna]` of antennas that share a price, and the budgets' shares of them.

    The second is `[budget, group]`: what a unit of a group's power takes of each budget.
    """
    per_antenna = problem.antenna_power is not None and problem.channels[:, 0].size <= priced_antennas
    repeats = problem.n_antennas if per_antenna else 1
    channels = problem.scaled_channels if per_antenna else coordinates(problem)[1]
    watts, antenna_limit = problem.power.repeat(repeats), problem.antenna_power
    most = (
        problem.power
        if antenna_limit is None
        else np.minimum(problem.power, antenna_limit * problem.antennas)
    )
    budgets = [np.diag(problem.power / most).repeat(repeats, axis=1)]
    if problem.total_power is not None:
        budgets.append(watts[None] / problem.total_power)
    if per_antenna and antenna_limit is not None:
        limits = antenna_limit.repeat(repeats)
        budgets.append(np.diag(watts / limits)[np.isfinite(limits)])
    return channels.transpose(1, 0, 2).reshape(problem.n_users, len(watts), -1), np.concatenate(budgets)


def _uplink(channels: Complexes, powers: Floats, tariff: Floats) -> Uplink:
    scaled = channels * np.sqrt(powers[:, None] / tariff)[:, :, None]
    right, gains, left = np.linalg.svd(scaled.reshape(len(powers), -1).conj().T, full_matrices=False)
    left, right = left.conj().T, right.reshape(*channels.shape[1:], -1)
    value, used = np.log1p((gains + ROUNDING * gains[0]) ** 2).sum(), gains**2 / (1 + gains**2)
    return Uplink(
        value, np.abs(left) ** 2 @ used, (np.abs(right) ** 2 @ used).sum(axis=1), left, gains, right
    )


def _jacobian(uplink: Uplink, shares: Floats) -> Floats:
    """Of minus the slopes. `shares[budget, group]` is each budget's part in a group's price."""
    _, _, loss, left, gains, right = uplink
    used = gains**2 / (1 + gains**2)
    by_users = np.abs(left * used @ left.conj().T) ** 2
    mixed = shares @ (np.abs(right * (gains / (1 + gains**2)) @ left.conj().T) ** 2).sum(axis=1)
    weighted = right * np.sqrt(used)
    grams = (weighted.conj().transpose(0, 2, 1) @ weighted).reshape(len(right), -1).view(float)
    by_prices = shares @ (2 * np.diag(loss) - grams @ grams.T) @ shares.T
    return np.block([[by_users, mixed.T], [-mixed, by_prices]])
