"""The problem as the kernels see it: scaled, with each user's possible clusters listed as options."""

import numpy as np

from comp_core.model.arrays import Complexes, Flags, Integers
from comp_core.model.problem import Problem
from comp_core.solvers.dual.structs import Complexes3, Floats1, Integers1, Struct

GAIN_MARGIN = 1e-11
"""Caps that come from a gain are rounded outwards by this fraction."""


class Model(Struct):
    stations: int
    users: int
    antennas: int
    """At most `users`: a beam gains nothing from directions that reach no user."""
    channels: Complexes3
    gram: Complexes3
    """`[station, i, j]` is `h_i h_j^H`."""
    weight: Floats1
    min_sinr: Floats1
    min_rate: Floats1
    backhaul: Floats1
    max_interference: Floats1
    """The most interference plus noise that each user can receive."""
    first_option: Integers1
    """User k's options are `first_option[k]` up to `first_option[k + 1]`."""
    option_stations: Integers1
    """The cluster, with bit b for station b."""
    option_gain: Floats1
    """The most signal power that the cluster can deliver."""

    def __init__(self, problem: Problem, clusters: list[list[int]]) -> None:
        super().__init__()
        channels = problem.scaled_channels
        self._basis = None
        if problem.n_antennas > problem.n_users:
            self._basis, triangle = np.linalg.qr(channels.conj().transpose(0, 2, 1))
            channels = triangle.conj().transpose(0, 2, 1)
        self.stations, self.users, self.antennas = channels.shape
        counts = [len(each) for each in clusters]
        masks = np.concatenate(clusters)
        amplitude = np.sqrt(problem.link_snr) * (1 + GAIN_MARGIN)
        own_amplitude = np.repeat(amplitude, counts, axis=1)
        self.hold(
            channels=channels,
            gram=channels @ channels.conj().transpose(0, 2, 1),
            weight=problem.weights / problem.weights.max(),
            min_sinr=problem.min_sinr,
            min_rate=np.log1p(problem.min_sinr),
            backhaul=problem.backhaul,
            # One more than the true most, so that an unreachable user's interval is not a point.
            max_interference=2 + amplitude.sum(axis=0) ** 2,
            first_option=np.cumsum([0, *counts]),
            option_stations=masks,
            option_gain=(own_amplitude * unpack(masks, self.stations)).sum(axis=0) ** 2,
        )

    def expand(self, beams: Complexes) -> Complexes:
        """Beams for the reduced channels, as beams for the real antennas."""
        return beams if self._basis is None else beams @ self._basis.transpose(0, 2, 1)


def unpack(clusters: Integers, stations: int) -> Flags:
    """Bit masks as `[station, cluster]` flags."""
    return (clusters >> np.arange(stations)[:, None] & 1).astype(bool)
