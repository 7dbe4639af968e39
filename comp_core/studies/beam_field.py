"""The power that each stream delivers: at the users, and under a pure line of sight across the map."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from comp_core.model import signal
from comp_core.model.arrays import Complexes, Floats
from comp_core.model.problem import Problem
from comp_core.model.units import from_db
from comp_core.network.channels import line_of_sight, path_amplitude
from comp_core.network.scenario import Scenario, positions

GRID_POINTS = 300
ASPECT = 1.25
MARGIN = 0.15
MIN_SPAN_M = 400.0


@dataclass(frozen=True, eq=False)
class BeamField:
    """One stream's received power, in watts."""

    user: int
    x_m: Floats
    y_m: Floats
    power: Floats
    """`[y, x]`."""
    at_users: Floats


class Reception(NamedTuple):
    """`[user, stream]`, as multiples of that user's noise."""

    steered: Floats
    unsteered: Floats
    """The mean if each station radiated the same power evenly from its antennas, with random phases."""


def reception(problem: Problem, beamformers: Complexes) -> Reception:
    """With channel error these are means, and hold what leaks through the error, which no beam can steer."""
    sent = signal.link_powers(beamformers)
    leak = np.broadcast_to(problem.channel_error, sent.shape).T @ sent
    steered = np.abs(signal.received(problem.channels, beamformers)) ** 2
    mean_gain = (np.abs(problem.channels) ** 2).sum(axis=2) / problem.antennas[:, None]
    return Reception(*((power + leak) / problem.noise[:, None] for power in (steered, mean_gain.T @ sent)))


def received_power(stations: Floats, antennas: Sequence[int], beams: Complexes, points: Floats) -> Floats:
    """Watts at each of `points` from one stream's `beams[station, antenna]`."""
    amplitude = np.zeros(len(points), complex)
    for station in np.flatnonzero(beams.any(axis=1)).tolist():
        # A uniform array's response is a polynomial in the phase step between two neighbours, which
        # spares an exponential for each antenna at each point.
        path = line_of_sight(stations[[station]], points, 2)[0, :, 1]
        half_step = path / np.abs(path)
        response = np.polyval(beams[station, : antennas[station]][::-1], half_step**2)
        amplitude += path * half_step.conj() ** antennas[station] * response
    return np.abs(amplitude) ** 2


def beam_field(scenario: Scenario, beamformers: Complexes, user: int) -> BeamField:
    """The field of `user`'s stream, on a grid that passes through every user's exact position."""
    if scenario.k_factor != math.inf:
        raise ValueError(
            "The field between users is known only under a pure line of sight: set k_factor to inf."
        )
    stations, users = positions(scenario.stations), positions(scenario.users)
    nodes = np.vstack([stations, users])
    low, high = nodes.min(axis=0), nodes.max(axis=0)
    reach = (high - low) / 2 + MARGIN * max((high - low).max(), MIN_SPAN_M)
    reach = np.maximum(reach, reach[::-1] * (ASPECT, 1 / ASPECT))
    centre = (low + high) / 2
    x_m, y_m = (
        _axis(centre[axis] - reach[axis], centre[axis] + reach[axis], users[:, axis]) for axis in (0, 1)
    )
    grid = np.stack(np.meshgrid(x_m, y_m), axis=-1).reshape(-1, 2)
    antennas, beams = scenario.station_antennas, beamformers[:, user]
    missed = from_db(scenario.channel_error_db)

    def power_at(points: Floats) -> Floats:
        leak = signal.link_powers(beamformers)[:, user] @ path_amplitude(stations, points) ** 2
        return (1 - missed) * received_power(stations, antennas, beams, points) + missed * leak

    return BeamField(user, x_m, y_m, power_at(grid).reshape(len(y_m), len(x_m)), power_at(users))


def _axis(low: float, high: float, through: Floats) -> Floats:
    """Even steps that give way to `through`: a null is so narrow that an even grid would step over it."""
    even, step = np.linspace(low, high, GRID_POINTS, retstep=True)
    clear = np.abs(even[:, None] - through).min(axis=1) > step / 2
    return np.union1d(even[clear], through)
