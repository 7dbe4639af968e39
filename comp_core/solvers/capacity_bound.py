"""A quick bound for any size of network, with no search over clusters."""

import math

import numpy as np

from comp_core.model.arrays import Flags, Floats
from comp_core.model.problem import Problem

ITERATIONS = 60
ROUNDING_MARGIN = 1e-6
TRUSTED_SNR = 1e9


def capacity_bound(problem: Problem, usable: Flags) -> float:
    """The objective's best over rates that obey a cap on each rate and a cap on their total.

    Each rate is capped by its signal with no interference, and by one station's backhaul, or under
    compression by that of all its stations. The total is capped by all the backhaul, and by the capacity of
    the broadcast channel.
    """
    weights, (_, active, sleep, _) = problem.weights, problem.consumption_table
    # A design that carries anything has a station awake.
    watts = float(sleep.sum() + (active - sleep).min() + floor_watts(problem)) * (1 - ROUNDING_MARGIN)
    if problem.objective == "min_power":
        return watts
    gain = (np.sqrt(problem.link_snr) * usable).sum(axis=0) ** 2
    carried = np.where(usable, problem.backhaul[:, None], 0)
    caps = np.minimum(np.log1p(gain), carried.sum(axis=0) if problem.compresses else carried.max(axis=0))
    left = min(problem.backhaul[usable.any(axis=1)].sum(), _broadcast_capacity(problem))
    if problem.objective in ("max_min", "proportional_fair"):
        # Under the cap on the total alone, both are best at rates in proportion to the weights.
        bound = min(problem.goal.value(weights, rates, 0) for rates in (caps, left * weights / weights.sum()))
        return bound * (1 + ROUNDING_MARGIN)
    rates = np.zeros(problem.n_users)
    for user in np.argsort(-weights):
        rates[user] = min(caps[user], left)
        left -= rates[user]
    if problem.objective == "energy_efficiency" and watts == 0:
        return math.inf
    return problem.goal.value(weights, rates, watts) * (1 + ROUNDING_MARGIN)


def floor_watts(problem: Problem) -> float:
    """The least that the SINR floors draw in amplifiers and backhaul, even with no interference."""
    efficiency, _, _, per_rate = problem.consumption_table
    snr_per_watt = (efficiency / problem.power) @ problem.link_snr
    amplifiers = problem.min_sinr / np.maximum(snr_per_watt, 1e-100)
    toll = 0.0 if problem.compresses else per_rate.min()  # A station that compresses pays by being awake.
    return float(amplifiers.sum() + toll * np.log1p(problem.min_sinr).sum()) * (1 - 1e-9)


def _broadcast_capacity(problem: Problem) -> float:
    """A bound on the sum rate of any transmitter, linear or not, from the dual uplink.

    With the power budgets merged by prices that sum to 1, the sum capacity is the largest
    `log det(I + Q G)` over uplink powers Q that sum to 1. That is concave, so its tangent plane at
    any Q bounds it, whether or not the iteration has converged.
    """
    channels = problem.scaled_channels
    # Past this, rounding in the Gram matrix can swamp the identity. Scaling down such a user's
    # channel by s lowers the capacity by at most ln s^2, which is added back.
    excess = np.maximum(1, problem.link_snr.sum(axis=0) / TRUSTED_SNR)
    channels = channels / np.sqrt(excess)[:, None]
    gram = channels @ channels.conj().transpose(0, 2, 1)
    prices: Floats = np.full(problem.n_stations, 1 / problem.n_stations)
    uplink = np.full(problem.n_users, 1 / problem.n_users)
    best = math.inf
    for _ in range(ITERATIONS):
        scaled = gram * np.sqrt(np.outer(uplink, uplink)) / prices[:, None, None]
        matrix = np.eye(problem.n_users) + scaled.sum(axis=0)
        shares = np.einsum("ij,bji->bi", np.linalg.inv(matrix), scaled).real
        # Single shares can be negative, so only their sums are kept positive.
        slope = shares.sum(axis=0).clip(1e-300) / uplink
        by_station = shares.sum(axis=1).clip(1e-300)
        best = min(best, np.linalg.slogdet(matrix)[1] + slope.max() - slope @ uplink)
        prices = _normalised(np.sqrt(prices * by_station / by_station.sum()))
        uplink = _normalised(uplink * slope)
    return best + np.log(excess).sum() + ROUNDING_MARGIN * problem.n_users


def _normalised(values: Floats) -> Floats:
    floored = values / values.sum() + 1e-3 / len(values)
    return floored / floored.sum()
