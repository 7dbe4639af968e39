"""Where the beams of the baselines and of DBRB can be: on which links, and in which coordinates."""

from dataclasses import replace

import numpy as np

from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.problem import Problem, strongest_links

MAX_LINKS = 800
MAX_ENTRIES = 1_100_000
"""The most channel coefficients in one cone program."""


def data_capacity(problem: Problem) -> Floats:
    """The most that the rates of each station's users may add up to. Compression sets no such limit."""
    return np.where(problem.compressing, np.inf, problem.backhaul)


def usable_links(problem: Problem) -> Flags:
    """The allowed links whose station has backhaul for the user's floor and is heard by someone.

    A link with a zero channel stays: it can cancel its stream's interference at other users.
    """
    carries = data_capacity(problem)[:, None] >= np.log1p(problem.min_sinr) * (1 - 1e-12)
    return problem.allowed_links & carries & ((problem.backhaul > 0) & problem.link_snr.any(axis=1))[:, None]


def strongest_among(problem: Problem, links: Flags, count: int) -> Flags:
    """Each user's `count` strongest of `links`, or fewer if its `max_links` is lower."""
    counts = np.minimum(problem.most_links, count)
    if (links.sum(axis=0) <= counts).all():
        return links
    restricted = replace(problem, allowed_links=links)
    return np.any([strongest_links(restricted, each) & (counts == each) for each in set(counts)], axis=0)


def affordable_links(problem: Problem, entries: int = MAX_ENTRIES) -> int:
    """How many links a cone program may hold. It is never under one for each user."""
    width = problem.n_antennas if _antennas_differ(problem) else min(problem.n_antennas, problem.n_users)
    return max(problem.n_users, min(MAX_LINKS, entries // (4 * problem.n_users * width)))


def coordinates(problem: Problem) -> tuple[Complexes, Complexes]:
    """A basis `[station, coordinate, antenna]`, and the scaled channels `[station, user, coordinate]` in it.

    Power outside the span of a station's channels reaches no one, so as many coordinates as users are
    enough. That fails where one antenna's power costs more than another's: then each is a coordinate.
    """
    if _antennas_differ(problem):
        identity = np.eye(problem.n_antennas, dtype=complex)
        return np.broadcast_to(identity, (problem.n_stations, *identity.shape)), problem.scaled_channels
    basis, triangle = np.linalg.qr(problem.scaled_channels.conj().transpose(0, 2, 1))
    return basis.transpose(0, 2, 1), triangle.conj().transpose(0, 2, 1)


def _antennas_differ(problem: Problem) -> bool:
    return problem.compresses or problem.antenna_power is not None
