"""The whole search in plain NumPy and SciPy, to be read beside docs/method.md: regions, bound, split, round.

It is slow, and meant for two or three users at ordinary SNRs. Every power budget and every noise is 1.
"""

import heapq
import math
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import count, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import xlogy

from comp_core.model import signal
from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.problem import Problem
from comp_core.model.result import Result, StopReason
from comp_core.solvers.run import Options, Run

TINY = 1e-30
SLACK = 1e-9  # A limit that is met exactly must not be lost to rounding.
LEAST_TARGET = 1e-6  # The target after a design that is worth 0, which no percentage would improve.


class Region(NamedTuple):
    """The designs in which user k has one of `clusters[k]`, and interference from `low[k]` to `high[k]`."""

    clusters: list[list[Flags]]  # A cluster has a flag for each station that serves the user.
    low: Floats  # Interference always includes the noise, so it is at least 1.
    high: Floats
    awake: Flags


class Hardware(NamedTuple):
    """What a unit of data power does. Each last axis runs over all the antennas, station by station."""

    channels: Complexes  # [station, user, antenna]
    noise: Floats  # What it adds to each user's noise: channel error and quantisation.
    budgets: Floats  # What it takes of each budget of power. The stations' own come first.
    backhaul: Floats  # Per station. Under compression it limits no rate.


class Question(NamedTuple):
    """A design reaches the target only if its rates meet `floor` and this surplus is at least 0:

    linear @ rates + logarithmic @ log(rates) - cost @ powers - toll @ loads - threshold
    """

    floor: Floats
    linear: Floats
    logarithmic: Floats
    cost: Floats
    toll: Floats
    threshold: float


class Offer(NamedTuple):
    """What a user would do at given prices, with one cluster and one level of interference."""

    user: int
    cluster: Flags
    interference: float
    rate: float
    direction: Complexes  # Its cheapest beam, [station, antenna], scaled to deliver a signal of 1.
    demand: Floats  # What it takes of all that has a price: interference, power and backhaul.
    profit: float


Mix = list[tuple[float, Offer]]  # The share that the bound takes of each of one user's offers.


def search(problem: Problem, gap: float = 0.01, time_limit: float = 60.0) -> Result:
    """The optimum, within `gap`. If time runs out, the best design so far, with no bound."""
    run = Run(problem, "readable", Options(gap, time_limit))  # It audits designs, and keeps the best.
    step = (1 + 0.999 * gap) ** problem.goal.sign  # From the best design to the value to beat.
    target, order = None, count()
    queue = [(-math.inf, next(order), region) for region in roots(problem)]
    while queue and not run.interruption():
        run.report(run.iterations + 1)
        region = heapq.heappop(queue)[-1]
        question = ask(problem, region.awake, target)
        region = without_weak_clusters(problem, region, question.floor * (1 - SLACK))
        if not all(region.clusters):
            continue  # Some user cannot meet its floor here.
        surplus, mixes = bound(problem, region, question)
        if surplus < -SLACK:
            continue  # No design here reaches the target.
        for beams in round_to_designs(problem, mixes):
            if run.offer(beams):
                target = run.value * step if run.value else LEAST_TARGET
        for half in split(region, mixes):
            heapq.heappush(queue, (-surplus, next(order), half))
    if queue:
        return run.finish(StopReason.TIME_LIMIT)
    run.report(run.iterations, problem.goal.worst if target is None else target)
    return run.finish(StopReason.COMPLETED)


@lru_cache(maxsize=1)
def hardware(problem: Problem) -> Hardware:
    tariff, antennas = signal.tariff(problem), problem.n_antennas
    budgets = [np.repeat(np.diag(tariff.station), antennas, axis=1)]
    if problem.total_power is not None:
        budgets.append(np.repeat(tariff.total, antennas))
    if problem.antenna_power is not None:
        budgets.append(np.diag(np.repeat(tariff.antenna, antennas)))
    return Hardware(
        problem.scaled_channels * tariff.usable[:, None, None],
        tariff.noise.reshape(problem.n_users, -1),
        np.vstack(budgets),
        np.where(problem.compresses, math.inf, problem.backhaul),
    )


# Regions


def roots(problem: Problem) -> Iterator[Region]:
    """Regions that together hold every design: one for each set of stations that it may pay to switch off."""
    asleep_watts, awake_watts = (
        static_watts(problem, np.full(problem.n_stations, on)) for on in (False, True)
    )
    links, required, amplitude = problem.allowed_links, problem.required, np.sqrt(problem.link_snr)
    serves_another = links.sum(axis=1, keepdims=True) > links
    loudest = 1 + (amplitude * serves_another).sum(axis=0) ** 2 + hardware(problem).noise.sum(axis=1)
    for asleep in subsets((awake_watts > asleep_watts) & problem.goal.counts_watts & ~required.any(axis=1)):
        clusters = [
            [each | held for each in subsets(allowed & ~held & ~asleep) if (each | held).sum() <= most]
            for allowed, held, most in zip(links.T, required.T, problem.most_links, strict=True)
        ]
        yield Region(clusters, np.ones(problem.n_users), loudest, ~asleep)


def static_watts(problem: Problem, awake: Flags) -> Floats:
    """What each station draws whatever it sends. One that compresses fills its backhaul while awake."""
    _, active, sleep, per_rate = problem.consumption_table
    return np.where(awake, active + per_rate * np.where(problem.compressing, problem.backhaul, 0), sleep)


def subsets(members: Flags) -> list[Flags]:
    choices = [(False, True) if member else (False,) for member in members]
    return [np.array(flags) for flags in product(*choices)]


def rate_cap(problem: Problem, user: int, cluster: Flags, interference: float) -> float:
    """No rate passes that of the cluster's strongest signal, or the backhaul of any of its stations."""
    strongest = np.linalg.norm(hardware(problem).channels[cluster, user], axis=1).sum() ** 2
    return hardware(problem).backhaul[cluster].min(initial=math.log1p(strongest / interference))


def without_weak_clusters(problem: Problem, region: Region, floor: Floats) -> Region:
    strong = [
        [each for each in clusters if rate_cap(problem, user, each, region.low[user]) >= floor[user]]
        for user, clusters in enumerate(region.clusters)
    ]
    return region._replace(clusters=strong)


# Bound


def ask(problem: Problem, awake: Flags, target: float | None) -> Question:
    """Any objective as one question: can a design reach `target`? With no target yet: is there a design?"""
    weights, floor = problem.weights, np.log1p(problem.min_sinr)
    efficiency, _, _, per_rate = problem.consumption_table
    watts, static = problem.power / efficiency, static_watts(problem, awake).sum()
    per_rate = per_rate * ~problem.compressing
    unpaid, free = np.zeros(problem.n_users), np.zeros(problem.n_stations)
    if target is None or problem.objective == "max_min":
        # Only the floors matter. The surplus is the power left unused, which is never negative in a design.
        floor = np.maximum(floor, weights * (target or 0))
        return Question(floor, unpaid, unpaid, free + 1, free, -problem.n_stations)
    if problem.objective == "sum_rate":
        return Question(floor, weights, unpaid, free, free, target)
    if problem.objective == "proportional_fair":
        above_zero = np.maximum(floor, TINY * (weights > 0))
        return Question(above_zero, unpaid, weights, free, free, weights.sum() * math.log(target))
    if problem.objective == "energy_efficiency":
        return Question(floor, weights, unpaid, target * watts, target * per_rate, target * static)
    return Question(
        floor, unpaid, unpaid, watts / target, per_rate / target, static / target - 1
    )  # Least power.


def offers(problem: Problem, region: Region, question: Question, prices: Floats) -> Iterator[Offer]:
    """Each user buys its best beam and rate, for each of its clusters and both ends of its interval."""
    stations, users, antennas = problem.channels.shape
    all_channels, noise, budgets, _ = hardware(problem)
    mu, lam, nu = np.split(prices, [users, users + len(budgets)])
    power_price = np.diag(mu @ noise + lam @ budgets + question.cost @ budgets[:stations])
    for user, others in enumerate(~np.eye(users, dtype=bool)):
        floor, logarithmic = question.floor[user], question.logarithmic[user]
        for cluster in region.clusters[user]:
            channels = np.hstack(list(all_channels * cluster[:, None, None]))  # [user, antenna]
            # A beam w costs w^H A w. Working with A = root^H root keeps the digits at extreme prices.
            _, root = np.linalg.qr(np.vstack([np.sqrt(mu * others)[:, None] * channels, power_price**0.5]))
            whitened = np.linalg.solve(root.T, channels[user]).conj()
            reach = np.linalg.norm(whitened) ** 2 + TINY
            direction = np.linalg.solve(root, whitened / reach).reshape(stations, antennas)
            power = abs(direction.ravel()) ** 2
            leak = others * abs(channels @ direction.ravel()) ** 2 + noise @ power

            net_weight = question.linear[user] - (nu + question.toll) @ cluster
            cap = rate_cap(problem, user, cluster, region.low[user])
            for level in (region.low[user], region.high[user]):
                rate = best_rate(net_weight, logarithmic, level / reach, floor, cap)
                heard = level * math.expm1(rate)
                profit = net_weight * rate + xlogy(logarithmic, rate) - heard / reach + mu[user] * level
                demand = np.hstack([heard * leak - level * ~others, heard * budgets @ power, rate * cluster])
                yield Offer(user, cluster, level, rate, direction, demand, profit)


def best_rate(linear: float, logarithmic: float, price: float, floor: float, cap: float) -> float:
    """The R from floor to cap with the highest `linear * R + logarithmic * log(R) - price * exp(R)`."""

    def slope(rate: float) -> float:
        return linear + logarithmic / max(rate, TINY) - price * math.exp(rate)

    if slope(floor) <= 0:
        return floor
    return cap if slope(cap) >= 0 else brentq(slope, floor, cap, xtol=TINY, maxiter=500)


def bound(problem: Problem, region: Region, question: Question) -> tuple[float, list[Mix]]:
    """A bound on the surplus of every design in the region, and each user's mix of the offers behind it.

    Any prices give a bound: what the supplies sell for, plus each user's best profit. SciPy seeks low ones.
    """
    users, budgets = problem.n_users, np.ones(len(hardware(problem).budgets))
    most_load = np.log1p(np.sqrt(problem.link_snr).sum(axis=0) ** 2).sum()  # Stands in for no limit.
    backhaul = np.minimum(hardware(problem).backhaul, most_load)
    supply = np.hstack([-np.ones(users), budgets, backhaul])
    typical = 1 / np.hstack([np.sqrt(region.low * region.high), budgets, backhaul + 1])
    owner = np.repeat(np.arange(users), [2 * len(clusters) for clusters in region.clusters])  # Of each offer.
    bounds = []

    @cache
    def market(*multiples: float) -> tuple[Floats, list[Offer], Floats, Floats]:
        prices = typical * multiples
        made = list(offers(problem, region, question, prices))
        profits = np.array([offer.profit for offer in made])
        bounds.append(prices @ supply + sum(profits[owner == user].max() for user in range(users)))
        return prices, made, profits, np.array([offer.demand for offer in made])

    # A maximum has corners, so it is replaced by a ceiling that must stay above all of the user's profits.
    # The unknowns x are these ceilings, and then the prices, as multiples of typical ones.
    def total(x: Floats) -> tuple[float, Floats]:
        prices, *_ = market(*x[users:])
        return x[:users].sum() + prices @ supply, np.hstack([np.ones(users), typical * supply])

    def headroom(x: Floats) -> Floats:
        _, _, profits, _ = market(*x[users:])
        return x[owner] - profits

    def headroom_slopes(x: Floats) -> Floats:
        _, _, _, demands = market(*x[users:])
        return np.hstack([np.eye(users)[owner], typical * demands])

    solution = minimize(
        total,
        np.ones(users + len(supply)),
        method="SLSQP",
        jac=True,
        bounds=[(None, None)] * users + [(1e-6, 1e6)] * len(supply),
        constraints={"type": "ineq", "fun": headroom, "jac": headroom_slopes},
        options={"ftol": 1e-9},
    )
    _, made, _, _ = market(*solution.x[users:])
    shares = solution.multipliers.clip(1e-12)  # How hard each offer presses on its ceiling.
    shares /= np.bincount(owner, shares)[owner]
    mixes = [[(shares[i], made[i]) for i in np.flatnonzero(owner == user)] for user in range(users)]
    return min(bounds) - question.threshold, mixes


# Split


def split(region: Region, mixes: list[Mix]) -> list[Region]:
    """Two halves that settle what the bound hedges on most: a link, or a user's interference."""
    choices = []  # Each has a small doubt of its own, so that an unhedged region is split too.
    for user, mix in enumerate(mixes):
        shares = np.array([share for share, _ in mix])
        clusters = np.array([offer.cluster for _, offer in mix])
        levels, rates = np.array([(offer.interference, offer.rate) for _, offer in mix]).T
        for station in np.flatnonzero(clusters.any(axis=0) & ~clusters.all(axis=0)).tolist():
            used = shares @ clusters[:, station]
            doubt = used * (1 - used) * (shares @ rates) + 1e-6
            choices.append((doubt, split_link(region, user, station)))
        # By mixing two levels, a rate that is free to move gains the logarithm's height over its chord.
        gain = math.log(shares @ levels) - shares @ np.log(levels) if np.ptp(rates) else 0
        doubt = gain + 1e-9 * math.log(region.high[user] / region.low[user])
        choices.append((doubt, split_interval(region, user)))
    return max(choices, key=lambda choice: choice[0])[1]


def split_link(region: Region, user: int, station: int) -> list[Region]:
    off, on = list(region.clusters), list(region.clusters)
    off[user] = [cluster for cluster in region.clusters[user] if not cluster[station]]
    on[user] = [cluster for cluster in region.clusters[user] if cluster[station]]
    return [region._replace(clusters=off), region._replace(clusters=on)]


def split_interval(region: Region, user: int) -> list[Region]:
    high, low = region.high.copy(), region.low.copy()
    high[user] = low[user] = math.sqrt(region.low[user] * region.high[user])
    return [region._replace(high=high), region._replace(low=low)]


# Round


def round_to_designs(problem: Problem, mixes: list[Mix]) -> Iterator[Complexes]:
    """Keep each user's main beam. Power it for the bound's rates, and then for the highest that fit."""
    main = [mix[np.argmax([share * (offer.rate + TINY) for share, offer in mix])][1] for mix in mixes]
    wanted = np.array([sum(share * offer.rate for share, offer in mix) for mix in mixes])
    floor, cap = np.log1p(problem.min_sinr), [rate_cap(problem, each.user, each.cluster, 1) for each in main]
    links = np.stack([offer.cluster for offer in main], axis=1)
    directions = np.stack([offer.direction for offer in main], axis=1)
    channels, noise, budgets, backhaul = hardware(problem)
    power = np.hstack(list(abs(directions) ** 2)).T  # [antenna, user]
    leaks = abs(signal.received(channels, directions)) ** 2 * (1 - np.eye(len(main))) + noise @ power
    low, high = 1e-9, 1e9  # Bisect on a multiple of what each rate has above its floor. The first is 1.
    for _ in range(25):
        multiple = math.sqrt(low * high)
        rates = np.clip(floor + multiple * (wanted - floor), floor, cap)
        # The signals that give exactly these rates: signal = SINR * (1 + leaks @ signals).
        sinr = np.expm1(rates)
        signals = np.linalg.solve(np.eye(len(sinr)) - sinr[:, None] * leaks, sinr) * (rates > 0)
        beams = directions * np.sqrt(abs(signals))[:, None]
        powers, loads = budgets @ power @ signals, links @ rates
        if all(signals >= 0) and all(powers <= 1 + SLACK) and all(loads <= backhaul + SLACK):
            low = multiple
            yield beams
        else:
            high = multiple
