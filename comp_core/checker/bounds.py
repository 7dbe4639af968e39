"""The bound of docs/method.md, recomputed from a certificate's prices."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from comp_core.checker.cover import Prices, Regions, split_prices
from comp_core.checker.facts import Question
from comp_core.checker.network import Network
from comp_core.checker.reach import reaches
from comp_core.model.arrays import Flags, Floats, Integers
from comp_core.model.certificate import Certificate
from comp_core.model.problem import Problem

ROUNDING = 1e-13
"""A bound is raised by this fraction of its terms' sizes, so that huge prices cannot round it down."""
RATE_ROUNDING = 1e-12


class Case(NamedTuple):
    """What is the same for every node."""

    problem: Problem
    network: Network
    question: Question
    on_call: Flags
    pause: Callable[[], None]
    """Called often. It may raise, to stop the check."""


class _Choices(NamedTuple):
    """What is open to the users of some nodes. The arrays are `[node, live option]`."""

    live: Integers
    options: Flags
    gain: Floats
    cap: Floats
    low: Floats
    high: Floats
    awake: list[Flags]
    """`[node, station]`, as more and more options were ruled out."""


@np.errstate(all="ignore")  # A NaN compares as false, and so settles nothing.
def node_bounds(case: Case, proof: Certificate, regions: Regions, rows: slice) -> Floats:
    """For these nodes: the bound on the region, and the bound on all that the reduction removed."""
    choices = _choices(case, proof, regions, rows)
    # Each view of who is surely awake gives a valid bound, and the prices were chosen for one of them.
    views = choices.awake if case.question.watt_price else choices.awake[:1]
    return np.fmin.reduce(
        [_bounds(case, proof, rows, choices, awake, regions.asleep[rows]) for awake in views]
    )


def _choices(case: Case, proof: Certificate, regions: Regions, rows: slice) -> _Choices:
    network, floors, users = case.network, case.question.floors, case.problem.n_users
    live = np.flatnonzero(regions.options[rows].any(axis=0))
    owner, members = proof.option_user[live], proof.option_stations[live]
    low, high = regions.low[rows][:, owner], regions.high[rows][:, owner]
    floor, logarithmic = floors[owner], case.question.logarithmic[owner]
    on_call = ~regions.asleep[rows] @ (case.on_call * network.amplitudes)
    gain = ((members * network.amplitudes.T[owner]).sum(axis=1) + on_call[:, owner]) ** 2
    gain[:, members[:, network.capacity == 0].any(axis=1)] = 0  # Such a cluster carries no rate.

    options = regions.options[rows][:, live]
    views: list[Flags] = []
    # A rate is capped by the signal, and by the backhaul left after the floors that must use it. Dropping
    # an option whose cap is under its floor can leave a user no way round a station, and so lower more caps.
    while True:
        must_use = np.stack([~(options[:, owner == k] @ ~members[owner == k]) for k in range(users)], 1)
        awake = regions.awake[rows] | must_use.any(axis=1)
        if not views or (network.waking * (awake != views[-1])).any():
            views.append(awake)
        spare = network.capacity - floors @ must_use
        cap = np.log1p(gain / low)
        for station in np.flatnonzero(np.isfinite(network.capacity)):
            left = spare[:, station, None] + (floors * must_use[:, :, station])[:, owner]
            cap = np.where(members[:, station], np.minimum(cap, left), cap)
        starved = options & ((cap < floor - RATE_ROUNDING) | ((gain == 0) & (logarithmic > 0)))
        if not starved.any():
            break
        options = options & ~starved
    cap = np.maximum(cap, np.maximum(floor, RATE_ROUNDING * (logarithmic > 0)))
    high = np.clip(np.where(floor > 0, gain / np.expm1(floor), np.inf), low, high)
    return _Choices(live, options, gain, cap, low, high, views)


def _bounds(
    case: Case, proof: Certificate, rows: slice, choices: _Choices, awake: Flags, asleep: Flags
) -> Floats:
    problem, network, question = case.problem, case.network, case.question
    live, options, gain, cap, low, high, _ = choices
    owner, members, users = proof.option_user[live], proof.option_stations[live], problem.n_users
    floor, linear, logarithmic = question.floors[owner], question.linear[owner], question.logarithmic[owner]
    prices = split_prices(problem, proof.prices[rows])
    power_price = np.where(asleep[..., None], np.inf, _antenna_prices(case, prices, awake))
    senders = members | case.on_call.T[owner]
    reach = reaches(network, owner, senders, options, prices.interference, power_price, case.pause)
    toll = (prices.backhaul + question.watt_price * network.per_rate) @ members.T

    def most_by_user(values: Floats) -> Floats:
        return np.stack([values[:, owner == user].max(axis=1, initial=-np.inf) for user in range(users)], 1)

    def term(interference: Floats, where: Flags) -> Floats:
        unit_cost = interference / reach
        parts = [prices.interference[:, owner] * interference]
        parts += _earnings(linear - toll, logarithmic, unit_cost, floor, cap)
        return most_by_user(np.where(where, sum(part + ROUNDING * np.abs(part) for part in parts), -np.inf))

    # The term is convex in the interference, so the ends of any interval bound it there.
    best = np.maximum(term(low, options), term(high, options))
    budgets = np.hstack([prices.power, prices.total, prices.antenna]).sum(axis=1)
    budgets += prices.backhaul @ np.nan_to_num(network.capacity, posinf=0)
    static = problem.consumption_table[2].sum() + awake @ network.waking
    bound = budgets * (1 + ROUNDING) - question.watt_price * static * (1 - ROUNDING)
    bound += (best - prices.interference * (1 - ROUNDING)).sum(axis=1)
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


def _antenna_prices(case: Case, prices: Prices, awake: Flags) -> Floats:
    """`[node, station, antenna]`: all that a unit of data power pays. Equal antennas share one entry."""
    problem, network = case.problem, case.network
    # A station that may yet sleep pays for waking by the share of its budget that it uses, which is 0 to 1.
    watts = problem.power / problem.consumption_table[0] + network.waking * ~awake
    per_station = prices.power + case.question.watt_price * watts
    if problem.total_power is not None:
        per_station = per_station + prices.total * (problem.power / problem.total_power)
    price, added = per_station[..., None], network.added_noise
    if problem.antenna_power is not None:
        own = prices.antenna.reshape(len(price), problem.n_stations, -1)
        price = price + own * (problem.power / problem.antenna_power)[:, None]
    if (added == added[:, :, :1]).all():
        added = added[:, :, :1]
    return price * network.sent[:, None] + np.tensordot(prices.interference, added, 1)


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
