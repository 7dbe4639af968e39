"""Latitude and longitude as metres, on the WGS 84 ellipsoid.

pyproj would do this too, but it adds 32 MB to the install to replace these few formulas.
"""

import math

import numpy as np

from comp_core.model.arrays import Floats

_EQUATOR_RADIUS_M = 6_378_137.0
_FLATTENING = 1 / 298.257223563


def earth_centred(degrees: Floats) -> Floats:
    """`[..., (x, y, z)]` in metres. Distances between these need no care at the poles or the date line."""
    latitude, longitude = np.radians(degrees[..., 0]), np.radians(degrees[..., 1])
    squash = (1 - _FLATTENING) ** 2
    radius = _EQUATOR_RADIUS_M / np.sqrt(1 - (1 - squash) * np.sin(latitude) ** 2)
    ring = radius * np.cos(latitude)
    return np.stack(
        [ring * np.cos(longitude), ring * np.sin(longitude), squash * radius * np.sin(latitude)], -1
    )


def east_and_north(degrees: Floats, centre: Floats) -> Floats:
    """`[place, (x, y)]` in metres, keeping each place's bearing and distance from the centre."""
    latitude, longitude = np.radians(centre)
    east = [-np.sin(longitude), np.cos(longitude), 0]
    north = [-np.sin(latitude) * np.cos(longitude), -np.sin(latitude) * np.sin(longitude), np.cos(latitude)]
    offset = earth_centred(degrees) - earth_centred(centre)
    bearing = np.arctan2(offset @ north, offset @ east)
    return np.linalg.norm(offset, axis=1, keepdims=True) * np.stack([np.cos(bearing), np.sin(bearing)], 1)


def from_web_mercator(east_m: float, north_m: float) -> tuple[float, float]:
    """Latitude and longitude. Web maps' metres are true only at the equator, and twice too many at 60°."""
    latitude = math.atan(math.sinh(north_m / _EQUATOR_RADIUS_M))
    return math.degrees(latitude), math.remainder(math.degrees(east_m / _EQUATOR_RADIUS_M), 360)
