"""The paper's channel model, with an optional line of sight. Positions are `[node, (x, y)]` in metres."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from comp_core.model.arrays import Complexes, Floats

MIN_DISTANCE_M = 10.0
"""The path-loss law has no meaning nearer than this, so a nearer user counts as being this far."""


def path_amplitude(stations: Floats, points: Floats) -> Floats:
    """The amplitude gain `[station, point]` of the path loss 128.1 + 37.6 log10(km) dB."""
    distance = np.linalg.norm(points[None] - stations[:, None], axis=2)
    return 10 ** (-(128.1 + 37.6 * np.log10(np.maximum(distance, MIN_DISTANCE_M) / 1000)) / 20)


def line_of_sight(stations: Floats, points: Floats, antennas: ArrayLike) -> Complexes:
    """The direct path `[station, point, antenna]` from east-west arrays at half-wavelength spacing.

    Phases are relative to each array's centre. The carrier's phase along the path is left out: it
    turns every few centimetres, which no map can show and no dragged marker can set.
    `antennas` is a count or one per station; smaller arrays are padded with zeros.
    """
    offset = points[None] - stations[:, None]
    cosine = np.cos(np.arctan2(offset[..., 1], offset[..., 0]))
    counts = np.reshape(antennas, (-1, 1, 1))
    index = np.arange(counts.max())
    steering: Complexes = np.exp(1j * np.pi * cosine[..., None] * (index - (counts - 1) / 2))
    steering = np.where(index < counts, steering, 0)
    return steering * path_amplitude(stations, points)[..., None]


def draw_channels(
    stations: Floats,
    users: Floats,
    station_keys: Sequence[int],
    user_keys: Sequence[int],
    *,
    antennas: ArrayLike,
    shadowing_db: float,
    k_factor: float,
    seed: int,
) -> tuple[Complexes, Floats]:
    """Path loss, log-normal shadowing and Rician fading, as `h[station, user, antenna]`.

    With it comes each link's power gain per antenna, `[station, user]`, averaged over the fading alone.

    Each link draws from a stream of its own, named by the seed and its two keys, so that no edit
    to one node disturbs another's links. A pure line of sight is neither shadowed nor faded.
    """
    direct, path = line_of_sight(stations, users, antennas), path_amplitude(stations, users)
    if k_factor == math.inf:
        return direct, path**2
    counts = np.broadcast_to(antennas, len(stations))
    normals = np.zeros((len(stations), len(users), 1 + 2 * direct.shape[2]))
    for station, station_key in enumerate(station_keys):
        for user, user_key in enumerate(user_keys):
            count = 1 + 2 * counts[station]
            normals[station, user, :count] = _normals((seed, station_key, user_key), count)
    shadowing = 10 ** (shadowing_db * normals[..., :1] / 20)
    fading = (normals[..., 1::2] + 1j * normals[..., 2::2]) / math.sqrt(2)
    channels = shadowing * (math.sqrt(k_factor) * direct + path[..., None] * fading) / math.sqrt(k_factor + 1)
    return channels, (shadowing[..., 0] * path) ** 2


def stable_generator(name: Sequence[int]) -> np.random.RandomState:
    """NumPy freezes RandomState's streams but not Generator's, and saved scenarios hold only a seed."""
    return np.random.RandomState(np.random.PCG64(np.random.SeedSequence(name[0], spawn_key=name[1:])))


def _normals(name: Sequence[int], count: int) -> Floats:
    return stable_generator(name).standard_normal(count)
