"""A quick bound for any size of network, with no search over clusters."""

import math

import numpy as np

from comp_core.model.arrays import Flags
from comp_core.model.problem import Problem
from comp_core.model.signal import sinr_alone
from comp_core.solvers.sum_capacity import broadcast_capacity

ROUNDING_MARGIN = 1e-6
PRICED_ANTENNAS = 64
"""With more, a price for each antenna's own limit would make the bound slow."""


def capacity_bound(problem: Problem, usable: Flags) -> float:
    """The objective's best over rates that obey a cap on each rate and a cap on their total.

    Each rate is capped by its signal with no interference, and by one station's backhaul, or under
    compression by that of all its stations. The total is capped by all the backhaul, and by the capacity of
    the broadcast channel.
    """
    weights, (_, active, sleep, _) = problem.weights, problem.consumption_table
    # A design that carries anything has a station awake.
    watts = float(sleep.sum() + (active - sleep).min() + floor_watts(problem)) * (1 - ROUNDING_MARGIN)
    if problem.goal.minimised:
        return watts
    gain = sinr_alone(problem, usable)
    carried = np.where(usable, problem.backhaul[:, None], 0)
    caps = np.minimum(np.log1p(gain), carried.sum(axis=0) if problem.compresses else carried.max(axis=0))
    left = min(problem.backhaul[usable.any(axis=1)].sum(), broadcast_capacity(problem, PRICED_ANTENNAS))
    if problem.goal.needs_everyone:
        # Under the cap on the total alone, both are best at rates in proportion to the weights.
        bound = min(problem.goal.value(weights, rates, 0) for rates in (caps, left * weights / weights.sum()))
        return bound * (1 + ROUNDING_MARGIN)
    rates = np.zeros(problem.n_users)
    for user in np.argsort(-weights):
        rates[user] = min(caps[user], left)
        left -= rates[user]
    if problem.goal.counts_watts and watts == 0:
        return math.inf
    return problem.goal.value(weights, rates, watts) * (1 + ROUNDING_MARGIN)


def floor_watts(problem: Problem) -> float:
    """The least that the SINR floors draw in amplifiers and backhaul, even with no interference."""
    efficiency, _, _, per_rate = problem.consumption_table
    snr_per_watt = (efficiency / problem.power) @ problem.link_snr
    amplifiers = problem.min_sinr / np.maximum(snr_per_watt, 1e-100)
    toll = 0.0 if problem.compresses else per_rate.min()  # A station that compresses pays by being awake.
    return float(amplifiers.sum() + toll * np.log1p(problem.min_sinr).sum()) * (1 - 1e-9)
