"""What a list's coordinates mean, and how they become metres. pyproj does all the geodesy."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from comp_core.files.source import ChoiceNeeded, Unknown
from comp_core.model.arrays import Floats

DEGREES = "EPSG:4326"
PLAIN_GRID = "metres"
"""As a reference system: one grid, which lies nobody knows where."""
MOST_DISTORTION = 0.003
"""A grid whose metres are true to within this is used as it is. Web maps' are twice too many at 60°."""
_CODE = re.compile(r"(?:epsg|esri|srid|code)\W*(?:\d+(?:\.\d+)*\W+(?=\d{4}))?(\d{4,6})|^(\d{4,6})(?:\.0)?$")
_WEB_MERCATOR = re.compile(r"(?<!\d)(3857|900913|102100)(?!\d)|(web|pseudo)\W?merc")
_TO_EARTH_CENTRED = "+proj=pipeline +step +proj=cart +ellps=WGS84"


@dataclass(frozen=True)
class Frame:
    """Positions are (latitude, longitude) in degrees, or (x, y) in a grid."""

    geographic: bool
    metres: float | None = None
    """In one unit of the grid, if that is stated."""
    system: str | None = None
    """The grid's code, such as EPSG:2263, if that is stated."""

    @property
    def scale(self) -> float:
        return self.metres or 1.0

    @property
    def is_located(self) -> bool:
        return self.geographic or self.system is not None

    def to_degrees(self, points: Floats) -> Floats:
        if self.geographic:
            return points
        own = points * self.scale / (metres_in(self.system) or 1)
        return np.column_stack(_transformer(self.system, DEGREES).transform(*own.T.tolist())[::-1])

    def from_degrees(self, degrees: Floats) -> Floats:
        if self.geographic:
            return degrees
        own = np.column_stack(_transformer(DEGREES, self.system).transform(*degrees.T[::-1].tolist()))
        return own * (metres_in(self.system) or 1) / self.scale

    def is_true_at(self, point: Floats) -> bool:
        """Whether a step of the grid there is as long on the ground."""
        ends = earth_centred(self.to_degrees(point + np.array([[0, 0], [100, 0], [0, 100]]) / self.scale))
        return bool(np.allclose(np.linalg.norm(ends[1:] - ends[0], axis=1), 100, rtol=MOST_DISTORTION))


def system_in(text: str) -> str | None:
    """The reference system that `text` names. Only a code is taken: PROJ's own syntax can name files."""
    text = text.strip().lower()
    if _WEB_MERCATOR.search(text):
        return "EPSG:3857"
    if re.search(r"crs:?(84|83|27)|^wgs ?84$", text):
        return DEGREES
    # A full definition names its own code last, after those of its parts.
    number = next((int("".join(found)) for found in reversed(_CODE.findall(text.replace("_", " ")))), 0)
    return f"{'ESRI' if number > 40_000 else 'EPSG'}:{number}" if number else None


def system_needed(reason: str, *others: str) -> ChoiceNeeded:
    return ChoiceNeeded(reason, crs=Unknown("|".join(("EPSG:code", *others)), others))


@cache
def metres_in(system: str) -> float | None:
    """In one unit of a grid. None for a system of angles."""
    crs = _crs(system)
    return crs.axis_info[0].unit_conversion_factor if crs.is_projected else None


def system_name(system: str) -> str:
    return f"{system} ({_crs(system).name})"


def earth_centred(degrees: Floats) -> Floats:
    """`[place, (x, y, z)]` in metres. Distances between these need no care at the poles or the date line."""
    return _through(_TO_EARTH_CENTRED, degrees)


def east_and_north(degrees: Floats, centre: Floats) -> Floats:
    """`[place, (x, y)]` in metres, keeping each place's bearing and straight distance from the centre."""
    local = f"+step +proj=topocentric +ellps=WGS84 +lat_0={centre[0]:.12f} +lon_0={centre[1]:.12f}"
    offsets = _through(f"{_TO_EARTH_CENTRED} {local}", degrees)
    bearing = np.arctan2(offsets[:, 1], offsets[:, 0])
    return np.linalg.norm(offsets, axis=1, keepdims=True) * np.stack([np.cos(bearing), np.sin(bearing)], 1)


def _through(pipeline: str, degrees: Floats) -> Floats:
    from pyproj import Transformer  # Slow to import, and most files have no positions.

    latitude, longitude = np.reshape(degrees, (-1, 2)).T.tolist()
    return np.column_stack(
        Transformer.from_pipeline(pipeline).transform(longitude, latitude, [0.0] * len(latitude))
    )


@cache
def _transformer(source: str, target: str) -> Any:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(_crs(source), _crs(target), always_xy=True)
    except ProjError:
        raise system_needed(f"Positions in {source} cannot be put in {target}.", PLAIN_GRID) from None


def _crs(system: str) -> Any:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS(system)
    except CRSError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise system_needed(f"{system} is not a known reference system for maps.", PLAIN_GRID)
    return crs
