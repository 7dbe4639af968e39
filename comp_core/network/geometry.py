"""Where stations and random users stand."""

import math

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.network.channels import stable_generator

SITE_SPACING_M = 1000.0
KEEP_OUT_M = 35.0


def hexagonal_sites(count: int) -> Floats:
    """Sites 1 km apart, ring by ring: 3 make a triangle, and 7 or 19 a hexagon. Centred on the origin."""
    rings = range(-math.isqrt(count) - 1, math.isqrt(count) + 2)
    lattice = [(column + row / 2, row * math.sqrt(3) / 2) for row in rings for column in rings]
    lattice.sort(key=lambda site: (round(math.hypot(*site), 6), math.atan2(site[1], site[0]) % math.tau))
    sites = SITE_SPACING_M * np.array(lattice[:count]).reshape(count, 2)
    return np.round(sites - sites.mean(axis=0), 1) if count else sites


def random_users(sites: Floats, count: int, seed: int) -> Floats:
    """Points uniform over the cells: discs round the sites that just meet between three neighbours."""
    if len(sites) == 0:
        sites = np.zeros((1, 2))
    radius = max(_typical_spacing(sites) / math.sqrt(3), 3 * KEEP_OUT_M)
    generator = stable_generator((seed,))
    points: list[Floats] = []
    while len(points) < count:
        reach, turn, keep = generator.uniform(size=3)
        direction = np.array([math.cos(math.tau * turn), math.sin(math.tau * turn)])
        point = sites[generator.randint(len(sites))] + radius * math.sqrt(reach) * direction
        distance = np.linalg.norm(sites - point, axis=1)
        # A point that n discs cover is proposed n times as often.
        if distance.min() >= KEEP_OUT_M and keep * np.count_nonzero(distance <= radius) < 1:
            points.append(point)
    return np.round(np.array(points).reshape(count, 2))


def _typical_spacing(sites: Floats) -> float:
    if len(sites) == 1:
        return SITE_SPACING_M
    distance = np.linalg.norm(sites[None] - sites[:, None], axis=2)
    np.fill_diagonal(distance, np.inf)
    return float(np.median(distance.min(axis=1)))
