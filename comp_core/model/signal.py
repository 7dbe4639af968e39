"""The signal model: what each user hears, and what each station sends and carries.

Beamformers are `[station, user, antenna]`, in square-root watts. docs/model.md has the formulas.
The checker and the kernels each keep their own copy of them on purpose.
"""

from typing import NamedTuple

import numpy as np

from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.problem import Problem


def received(channels: Complexes, beamformers: Complexes) -> Complexes:
    """The amplitude `[user, stream]` at which each user hears each stream."""
    return np.einsum("bkm,bjm->kj", channels, beamformers)


def signal_and_interference(channels: Complexes, beamformers: Complexes) -> tuple[Floats, Floats]:
    """The power at each user of its own stream, and of all the others."""
    heard = np.abs(received(channels, beamformers)) ** 2
    signal = heard.diagonal().copy()
    # Summing the other streams, not subtracting the signal, keeps the digits at a high SINR.
    np.fill_diagonal(heard, 0.0)
    return signal, heard.sum(axis=1)


def link_powers(beamformers: Complexes) -> Floats:
    """The data power `[station, user]`."""
    return (np.abs(beamformers) ** 2).sum(axis=2)


def quantisation(problem: Problem) -> Floats:
    """Each station's quantisation noise per watt of data: 0 unless it compresses, inf with no backhaul."""
    if not problem.compresses:
        return np.zeros(problem.n_stations)
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / np.expm1(problem.backhaul / problem.antennas)


def _data_and_quantisation(problem: Problem, beamformers: Complexes) -> tuple[Floats, Floats]:
    data = (np.abs(beamformers) ** 2).sum(axis=1)
    # A silent antenna sends no noise, even with no backhaul.
    return data, np.where(data > 0, quantisation(problem)[:, None], 0.0) * data


def antenna_powers(problem: Problem, beamformers: Complexes) -> Floats:
    """All that each antenna sends `[station, antenna]`: the data, and any quantisation noise."""
    data, quantised = _data_and_quantisation(problem, beamformers)
    return data + quantised


def station_powers(problem: Problem, beamformers: Complexes) -> Floats:
    return antenna_powers(problem, beamformers).sum(axis=1)


def budget_shares(problem: Problem, beamformers: Complexes) -> Floats:
    """The share that is taken of the tightest budget: a station's own, the network's or an antenna's.

    It is `[station, antenna]`, with one column where antennas have no budgets of their own.
    """
    sent = antenna_powers(problem, beamformers)
    shares = sent.sum(axis=1, keepdims=True) / problem.power[:, None]
    if problem.total_power is not None:
        shares = np.fmax(shares, sent.sum() / problem.total_power)
    return shares if problem.antenna_power is None else np.fmax(shares, sent / problem.antenna_power[:, None])


def noise(problem: Problem, beamformers: Complexes) -> Floats:
    """At each user: thermal noise, quantisation noise, and what arrives through the error of its channels."""
    if not problem.compresses and not problem.channel_error.any():
        return problem.noise
    data, quantised = _data_and_quantisation(problem, beamformers)
    through_error = (problem.channel_error * (data + quantised).sum(axis=1)[:, None]).sum(axis=0)
    return problem.noise + through_error + np.einsum("bkm,bm->k", np.abs(problem.channels) ** 2, quantised)


def sinr(problem: Problem, beamformers: Complexes) -> Floats:
    signal, interference = signal_and_interference(problem.channels, beamformers)
    return signal / (noise(problem, beamformers) + interference)


def sinr_alone(problem: Problem, links: Flags) -> Floats:
    """Each user's SINR if its stations spent all their power on it alone. Real hardware only lowers it."""
    return (np.sqrt(problem.link_snr) * links).sum(axis=0) ** 2


def rates(problem: Problem, beamformers: Complexes) -> Floats:
    """In nats/s/Hz."""
    return np.log1p(sinr(problem, beamformers))


def link_loads(problem: Problem, links: Flags, user_rates: Floats) -> Floats:
    """The users' data `[station, user]` on each backhaul. A station that compresses carries none."""
    return (links & ~problem.compressing[:, None]) * user_rates


def loads(problem: Problem, links: Flags, user_rates: Floats) -> Floats:
    """What each backhaul carries, in nats/s/Hz. A station that compresses fills it while it has a link."""
    return np.where(problem.compressing & links.any(axis=1), problem.backhaul, links @ user_rates)


def in_watts(problem: Problem, scaled_beamformers: Complexes) -> Complexes:
    """Beamformers that were made for `problem.scaled_channels`, in square-root watts."""
    return scaled_beamformers * np.sqrt(problem.power)[:, None, None]


class Tariff(NamedTuple):
    """What one unit of an antenna's data power costs, in the units of `problem.scaled_channels`.

    Every term that the hardware adds is linear in those powers, so a method needs only this table.
    """

    noise: Floats
    """`[user, station, antenna]`: added to that user's noise of 1."""
    station: Floats
    """`[station]`: the share that it takes of its station's budget."""
    total: Floats
    """`[station]`: of the network's budget; 0 with none."""
    antenna: Floats
    """`[station]`: of the antenna's own budget; 0 with none."""
    usable: Flags
    """`[station]`: False for one with no backhaul, which must stay silent whatever its other entries say."""


def tariff(problem: Problem) -> Tariff:
    quantised = quantisation(problem)
    usable = (problem.backhaul > 0) & np.isfinite(quantised)
    quantised = np.where(usable, quantised, 0.0)
    sent = 1 + quantised
    error = problem.channel_error * problem.power[:, None] / problem.noise
    added = (
        np.abs(problem.scaled_channels) ** 2 * quantised[:, None, None] + (error * sent[:, None])[..., None]
    )
    total, antenna = (
        sent * problem.power / (np.inf if limit is None else limit)
        for limit in (problem.total_power, problem.antenna_power)
    )
    return Tariff(added.transpose(1, 0, 2), sent, total, antenna, usable)
