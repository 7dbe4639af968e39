"""Each user's beam of unit power over its own links, in units where noise and power budgets are 1.

A user with no link takes no part: it gets no beam, and no beam avoids it.
"""

from collections.abc import Callable

import numpy as np

from comp_core.model.arrays import Complexes, Flags
from comp_core.model.problem import Problem
from comp_core.model.signal import link_powers, tariff
from comp_core.solvers.conic.trimming import budget_use

ROUNDING = 1e-12
"""An amplitude this far under its neighbours is the rounding error of a zero."""
LEAK = 1e-6
"""The amplitude, relative to its signal, that a beam may leave at a user whom it nulls."""


def matched(problem: Problem, links: Flags) -> Complexes:
    """Hᴴ"""
    return _beams(problem, links, lambda channels: channels.conj().T)


def regularised(problem: Problem, links: Flags) -> Complexes:
    """Hᴴ (H Hᴴ + α I)⁻¹, where α is the users' total noise over the stations' total power."""
    alpha = _noise_over_power(problem, links)

    def inverse(channels: Complexes) -> Complexes:
        left, gains, right = np.linalg.svd(channels, full_matrices=False)
        return (right.conj().T * (gains / (gains**2 + alpha))) @ left.conj().T

    return _beams(problem, links, inverse)


def nulling(problem: Problem, links: Flags) -> Complexes:
    """Hᴴ (H Hᴴ)⁻¹. A user whom the antennas cannot separate from the others gets no beam."""
    return _beams(problem, links, _exact_inverse)


def at_full_power(problem: Problem, beams: Complexes) -> Complexes:
    """Scaled together, which keeps their nulls, until some budget is spent."""
    return beams / np.sqrt(budget_use(problem, beams) or 1.0)


def _noise_over_power(problem: Problem, links: Flags) -> float:
    """With the most data power that the budgets allow, spread evenly, and the noise that it then adds."""
    costs, users, stations = tariff(problem), links.any(axis=0), links.any(axis=1)
    power = stations / np.maximum(costs.station, costs.antenna / problem.antennas)
    power /= max(1.0, float(costs.total @ power))
    real = np.arange(problem.n_antennas) < problem.antennas[:, None]
    added = np.tensordot(costs.noise[users], real * (power / problem.antennas)[:, None])
    return (1 + added).sum() / (power.sum() or 1.0)


def _exact_inverse(channels: Complexes) -> Complexes:
    """A column is zero where no beam reaches that user alone."""
    # Rows of one length keep the digits of a weak user, and change no direction.
    lengths = np.linalg.norm(channels, axis=1, keepdims=True)
    rows = channels / np.where(lengths > 0, lengths, 1.0)
    inverse = np.linalg.pinv(rows, rtol=ROUNDING)
    return inverse * (np.abs(rows @ inverse - np.eye(len(rows))).max(axis=0) <= LEAK)


def _beams(problem: Problem, links: Flags, precoder: Callable[[Complexes], Complexes]) -> Complexes:
    """`precoder` turns one cluster's channels `[user, antenna]` into its beams `[antenna, user]`."""
    served = np.flatnonzero(links.any(axis=0))
    beams = np.zeros_like(problem.channels)
    for cluster in map(np.array, set(map(tuple, links.T[served]))):
        channels = np.hstack(list(problem.scaled_channels[cluster][:, served]))
        columns = precoder(channels) * channels.any(axis=1)
        for place in np.flatnonzero((links.T[served] == cluster).all(axis=1)):
            beams[cluster, served[place]] = columns[:, place].reshape(-1, problem.n_antennas)
    powers = link_powers(beams)
    totals = powers.sum(axis=0)
    beams[powers <= ROUNDING**2 * totals] = 0  # Or the backhaul would be charged for that link.
    return beams / np.sqrt(np.where(totals > 0, totals, 1.0))[:, None]
