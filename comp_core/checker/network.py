"""The problem's hardware, as the checker reads it for itself. docs/model.md has the formulas."""

from typing import NamedTuple

import numpy as np

from comp_core.model.arrays import Complexes, Floats
from comp_core.model.problem import Problem


class Network(NamedTuple):
    """In units where every station's power budget and every user's noise is 1."""

    channels: Complexes
    """Zero for a station that must stay silent."""
    long_channels: Complexes
    """The same with more digits, where the platform has them."""
    amplitudes: Floats
    """`[station, user]`: the most that a station can add to the amplitude that a user receives."""
    sent: Floats
    """Per station: the power that leaves an antenna for each unit of data power."""
    added_noise: Floats
    """`[user, station, antenna]`: the noise that a unit of data power adds there."""
    capacity: Floats
    """Per station: what the rates that it serves may add up to."""
    per_rate: Floats
    """Per station: the watts for each unit of those rates."""
    waking: Floats
    """Per station: the watts for having a link at all."""


@np.errstate(divide="ignore", over="ignore")
def quantisation(problem: Problem) -> Floats:
    """Per station: the noise that is sent with each unit of data power. Infinite with no backhaul."""
    if problem.transport != "compression":
        return np.zeros(problem.n_stations)
    heard = (problem.channels != 0).any(axis=1)
    antennas = [np.flatnonzero(row)[-1] + 1 if row.any() else len(row) for row in heard]
    return 1 / np.expm1(problem.backhaul / antennas)


def read_network(problem: Problem) -> Network:
    quantised = quantisation(problem)
    speaks = np.isfinite(quantised)
    quantised = np.where(speaks, quantised, 0.0)
    scale = (problem.power * speaks)[:, None] / problem.noise.astype(np.longdouble)
    long_channels = problem.channels * np.sqrt(scale)[..., None]
    channels = long_channels.astype(complex)
    through_error = (1 + quantised)[:, None] * (problem.channel_error * scale).astype(float)
    added = quantised[:, None, None] * np.abs(channels) ** 2 + through_error[..., None]
    _, active, sleep, per_rate = problem.consumption_table
    capacity, waking = problem.backhaul, active - sleep
    if problem.transport == "compression":
        waking = waking + per_rate * np.where(np.isinf(capacity), 0.0, capacity)
        capacity, per_rate = np.full_like(capacity, np.inf), np.zeros_like(per_rate)
    amplitudes = np.linalg.norm(channels, axis=2)
    return Network(
        channels, long_channels, amplitudes, 1 + quantised, added.swapaxes(0, 1), capacity, per_rate, waking
    )


def loudest(network: Network) -> Floats:
    """Per user: the most interference plus noise that it can hear."""
    added = network.added_noise.max(axis=2) / network.sent
    return 1 + network.amplitudes.sum(axis=0) ** 2 + added.sum(axis=1)
