"""The dual bound in plain NumPy, from its formula over antennas, where the kernels work over users."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from comp_core import Problem
from comp_core.model.signal import tariff


@dataclass
class Region:
    """Each user's clusters, as tuples of stations, and its range of interference plus noise."""

    problem: Problem
    clusters: list
    low: np.ndarray
    high: np.ndarray


def bound(region, prices):
    terms = [max(_terms(region, prices, user), default=-np.inf) for user in range(len(region.clusters))]
    return _budgets(region.problem, prices) + sum(terms)


def smoothed_bound(region, prices, smoothing):
    """Each user's maximum becomes the best level above its terms, under a log barrier."""
    total = _budgets(region.problem, prices)
    for user in range(len(region.clusters)):
        terms = np.array(_terms(region, prices, user))
        depths = (terms.max() - terms) / smoothing
        height = brentq(lambda up, down: np.sum(1 / (up + down)) - 1, 1, len(terms), (depths,), xtol=1e-14)
        total += terms.max() + smoothing * (height - np.log(height + depths).sum())
    return total


def _split(problem, prices):
    """The prices of interference, of every budget of power, and of backhaul."""
    return np.split(prices, [problem.n_users, len(prices) - problem.n_stations])


def _budgets(problem, prices):
    interference_price, power_price, backhaul_price = _split(problem, prices)
    limited = np.isfinite(problem.backhaul)
    return power_price.sum() + backhaul_price[limited] @ problem.backhaul[limited] - interference_price.sum()


def _antenna_charges(problem, prices):
    interference_price, power_price, _ = _split(problem, prices)
    table, stations = tariff(problem), problem.n_stations
    own, total, antennas = np.split(power_price, [stations, stations + (problem.total_power is not None)])
    charges = np.tensordot(interference_price, table.noise, 1)
    charges += (own * table.station + total.sum() * table.total)[:, None]
    return charges + (antennas.reshape(stations, -1) * table.antenna[:, None] if antennas.size else 0)


def _terms(region, prices, user):
    problem, low = region.problem, region.low[user]
    interference_price, _, backhaul_price = _split(problem, prices)
    charges = _antenna_charges(problem, prices)
    floor, terms = np.log1p(problem.min_sinr[user]), []
    for cluster in map(list, region.clusters[user]):
        channels = np.hstack(problem.scaled_channels[cluster])
        cost = np.diag(charges[cluster].ravel())
        cost = cost + channels.conj().T @ np.diag(interference_price) @ channels
        reach = (channels[user] @ np.linalg.solve(cost, channels[user].conj())).real
        signal_price = 1 / reach - interference_price[user]
        net_weight = problem.weights[user] - backhaul_price[cluster].sum()
        gain = np.linalg.norm(problem.scaled_channels[cluster, user], axis=1).sum() ** 2
        cap = min(np.log1p(gain / low), *(_backhaul_left(region, station, user) for station in cluster))
        if cap < floor:
            continue
        drowned = gain / problem.min_sinr[user] if floor else np.inf
        for level in (low, min(region.high[user], drowned)):
            rate = (
                np.clip(np.log(net_weight / (level * signal_price)), floor, cap) if net_weight > 0 else floor
            )
            terms.append(
                net_weight * rate + level * (interference_price[user] - np.expm1(rate) * signal_price)
            )
    return terms


def _backhaul_left(region, station, user):
    if region.problem.compresses:
        return np.inf
    tied = [
        other
        for other, clusters in enumerate(region.clusters)
        if other != user and all(station in cluster for cluster in clusters)
    ]
    return region.problem.backhaul[station] - np.log1p(region.problem.min_sinr[tied]).sum()
