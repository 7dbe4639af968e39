"""The bound of docs/method.md, recomputed from a certificate's prices."""

import numpy as np

from comp_core.checker.cover import Regions
from comp_core.checker.facts import Question, amplitudes, unit_channels
from comp_core.model.arrays import Complexes, Flags, Floats, Integers
from comp_core.model.certificate import Certificate
from comp_core.model.problem import Problem

ROUNDING = 1e-13
"""A bound is raised by this fraction of its terms' sizes, so that huge prices cannot round it down."""
QR_ROUNDING = 2e-15
"""How far a factorisation's rounding may have moved each column, relative to its length."""
RATE_ROUNDING = 1e-12
MATRIX_ENTRIES = 1_000_000


@np.errstate(all="ignore")  # A NaN compares as false, and so settles nothing.
def node_bounds(
    problem: Problem, proof: Certificate, question: Question, regions: Regions, rows: slice
) -> Floats:
    """For these nodes: the bound on the region, and the bound on all that the reduction removed."""
    users, stations = problem.n_users, problem.n_stations
    live = np.flatnonzero(regions.options[rows].any(axis=0))
    owner, members = proof.option_user[live], proof.option_stations[live]
    options, low, high = (
        regions.options[rows][:, live],
        regions.low[rows][:, owner],
        regions.high[rows][:, owner],
    )
    interference_price, power_price, backhaul_price = np.split(
        proof.prices[rows], [users, users + stations], 1
    )
    efficiency, active, sleep, per_rate = problem.consumption_table
    floor, linear, logarithmic = question.floors[owner], question.linear[owner], question.logarithmic[owner]
    gain = (members * amplitudes(problem).T[owner]).sum(axis=1) ** 2

    options = options & ((gain > 0) | (logarithmic == 0))
    # A rate is capped by the signal, and by the backhaul left after the floors that must use it. Dropping
    # an option whose cap is under its floor can leave a user no way round a station, and so lower more caps.
    while True:
        must_use = np.stack([~(options[:, owner == k] @ ~members[owner == k]) for k in range(users)], 1)
        spare = problem.backhaul - question.floors @ must_use
        cap = np.log1p(gain / low)
        for station in np.flatnonzero(np.isfinite(problem.backhaul)):
            left = spare[:, station, None] + (question.floors * must_use[:, :, station])[:, owner]
            cap = np.where(members[:, station], np.minimum(cap, left), cap)
        starved = options & (cap < floor - RATE_ROUNDING)
        if not starved.any():
            break
        options = options & ~starved
    cap = np.maximum(cap, np.maximum(floor, RATE_ROUNDING * (logarithmic > 0)))
    high = np.clip(np.where(floor > 0, gain / np.expm1(floor), np.inf), low, high)

    full_power_price = power_price + question.watt_price * problem.power / efficiency
    reach = _reach(problem, owner, members, options, interference_price, full_power_price)
    toll = (backhaul_price + question.watt_price * per_rate) @ members.T

    def most_by_user(values: Floats) -> Floats:
        return np.stack([values[:, owner == user].max(axis=1, initial=-np.inf) for user in range(users)], 1)

    def term(interference: Floats, where: Flags) -> Floats:
        unit_cost = interference / reach
        parts = [interference_price[:, owner] * interference]
        parts += _earnings(linear - toll, logarithmic, unit_cost, floor, cap)
        return most_by_user(np.where(where, sum(part + ROUNDING * np.abs(part) for part in parts), -np.inf))

    # The term is convex in the interference, so the ends of any interval bound it there.
    best = np.maximum(term(low, options), term(high, options))
    budgets = power_price.sum(axis=1) + backhaul_price @ np.nan_to_num(problem.backhaul, posinf=0)
    static = np.where(regions.awake[rows] | must_use.any(axis=1), active, sleep).sum(axis=1)
    bound = budgets * (1 + ROUNDING) - question.watt_price * static * (1 - ROUNDING)
    bound += (best - interference_price * (1 - ROUNDING)).sum(axis=1)
    if question.void_if:
        deaf = most_by_user(np.where(options, gain, 0.0))[:, problem.weights > 0] <= 0
        bound[deaf.any(axis=1) if question.void_if == "any" else deaf.all(axis=1)] = -np.inf

    kept_low, kept_high = np.moveaxis(proof.kept_interference[rows][:, owner], 2, 0)
    dropped = options & ~proof.kept_options[rows][:, live]
    below, above = options & (kept_low > low), options & (kept_high < high)
    lost = np.maximum.reduce(
        [
            term(low, dropped | below),
            term(np.minimum(kept_low, high), below),
            term(np.maximum(kept_high, low), above),
            term(high, dropped | above),
        ]
    )
    # Taking a huge best term out of the sum again would lose the small ones, hence the margin.
    margin = ROUNDING * np.abs(best).sum(axis=1)
    return np.array([bound, bound + margin + (lost - best).max(axis=1)])


def _earnings(
    linear: Floats, logarithmic: Floats, unit_cost: Floats, floor: Floats, cap: Floats
) -> list[Floats]:
    """Terms whose sum is at least the most of `linear R + logarithmic ln R - unit_cost (e^R - 1)`."""
    rate = np.clip(np.log(np.maximum(linear / unit_cost, 1)), floor, cap)
    extra = []
    if logarithmic.any():
        # The logarithm lies under its tangent at any point. The best point gives the closest bound.
        point = np.minimum(logarithmic / (unit_cost - linear), np.maximum(1, np.log(logarithmic / unit_cost)))
        for _ in range(10):
            cost = unit_cost * np.exp(point)
            point = point * (logarithmic / (point * (cost - linear))) ** (
                1 / (1 + point * cost / (cost - linear))
            )
        point = np.clip(point, floor, cap)
        linear = np.where(logarithmic > 0, linear + logarithmic / point, linear)
        rate = np.clip(np.log(np.maximum(linear / unit_cost, 1e-300)), floor, cap)
        extra = [np.where(logarithmic > 0, logarithmic * (np.log(point) - 1), 0.0)]
    return [linear * rate, -unit_cost * np.expm1(rate), *extra]


def _reach(
    problem: Problem,
    owner: Integers,
    members: Flags,
    options: Flags,
    interference_price: Floats,
    power_price: Floats,
) -> Floats:
    """`h_k (diag(power price) + sum over j != k of price_j h_j^H h_j)^-1 h_k^H` for each node and option.

    It is the squared residual of a least-squares fit of user k's channel by the other users' channels.
    """
    users, reach = problem.n_users, np.ones(options.shape)
    channels = np.asarray(np.linalg.qr(unit_channels(problem).transpose(0, 2, 1), mode="r"))
    sizes = members.sum(axis=1)
    for user, size in set(zip(owner.tolist(), sizes.tolist(), strict=True)):
        order = [*range(user), *range(user + 1, users), user]
        pairs = np.argwhere(options & (owner == user) & (sizes == size))
        batch = max(1, MATRIX_ENTRIES // (users * (users + size * channels.shape[1])))
        for first in range(0, len(pairs), batch):
            node, option = pairs[first : first + batch].T
            cluster = np.nonzero(members[option])[1].reshape(len(node), size)
            signal = (
                channels[:, :, order][cluster] / np.sqrt(power_price[node[:, None], cluster])[..., None, None]
            )
            penalty = np.eye(users) / np.sqrt(interference_price[node][:, None, order])
            penalty[:, -1] = 0
            signal = signal.reshape(len(node), size * channels.shape[1], users)
            reach[node, option] = _residual(np.concatenate([signal, penalty], axis=1)) ** 2 + 1e-100
    return reach


def _residual(matrices: Complexes) -> Floats:
    """At least the distance from each matrix's last column to the span of its others."""
    triangle = np.asarray(np.linalg.qr(matrices, mode="r"))
    fit = np.ones(triangle.shape[:2], complex)
    for row in range(triangle.shape[1] - 2, -1, -1):
        fit[:, row] = -(triangle[:, row, row + 1 :] * fit[:, row + 1 :]).sum(axis=1) / triangle[:, row, row]
    rounding = QR_ROUNDING * (np.abs(fit) * np.linalg.norm(triangle, axis=1)).sum(axis=1)
    return np.abs(triangle[:, -1, -1]) + rounding
