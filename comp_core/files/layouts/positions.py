"""Which columns hold the positions, and whether they are degrees or metres.

Each finder takes a row that may be the header, with the first rows below it.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Literal

import numpy as np

from comp_core.files.layouts.angles import parse_angle, split_pair
from comp_core.files.layouts.numbers import parse_number
from comp_core.files.layouts.sheets import Cell, keyword
from comp_core.files.source import ChoiceNeeded, Unknown

Rows = list[list[Cell]]
Unit = Literal["degrees", "metres", "mercator"]

_DEGREE_NAMES = (
    ("longitud(e|ine)?|long|lon|lng|länge|laenge|долгота|经度", "latitud(e|ine)?|lat|breite|широта|纬度"),
)
_GRID_NAMES = (
    ("easting|east|rechtswert|ostwert|ost|este?|e", "northing|north|hochwert|nordwert|norte|nord|n"),
    ("x", "y"),
    ("rw|rechts", "hw|hoch"),
)
_UNIT_WORDS = re.compile(r"(decimal|dd|dms|deg(rees?)?|grad|met(er|re)s?|m)*[ne]?$")
_OTHER_UNITS = re.compile(r"(km|cm|mm|ft|feet|miles|px)$")
_PARTS = (r"min|mn", r"sec|sek|sc", r"dir|hem|ref|ns|ew")
_SHARED_NAMES = re.compile(
    r"co?ord|koord|position|location|geo|wkt|point|gps|lat.*(lon|lng)|(lon|lng).*lat|xy"
)
_SURELY_SHARED = re.compile(r"coordinates?|coords|(lat(itude)?|lon(g(itude)?)?|lng){2}")
_NOT_A_POSITION = re.compile(r"id$|code|zip|plz|number|n[or]$|freq|hz|date|time|cell|area")
_STATED = re.compile(r"\s*(x|y|lat|lon)\s*=(.+),\s*(x|y|lat|lon)\s*=(.+)", re.IGNORECASE)
_GRID_RANGE_M = (1e4, 4e7)
MERCATOR = re.compile(r"3857|900913|102100|webmerc|pseudomerc")


@dataclass(frozen=True)
class Positions:
    east: tuple[int, ...]
    north: tuple[int, ...]
    """Several columns hold degrees, minutes and seconds apart. If it equals `east`, a cell holds both."""
    unit: Unit
    east_first: bool = False
    note: str = ""
    stated: bool = False

    @property
    def axes(self) -> tuple[str, str]:
        return ("longitude", "latitude") if self.unit == "degrees" else ("x_m", "y_m")

    def pair(self, cells: list[Cell]) -> tuple[Cell, Cell] | None:
        """East and north. None if one cell should hold both, and does not."""
        east, north = _joined(cells, self.east), _joined(cells, self.north)
        return split_pair(east, self.east_first) if self.east == self.north else (east, north)


def as_stated(coordinates: str, header: list[Cell]) -> Positions | None:
    """`coordinates` is "x=COLUMN,y=COLUMN" or "lat=COLUMN,lon=COLUMN"."""
    match = _STATED.fullmatch(coordinates)
    names = {match[1].lower(): keyword(match[2]), match[3].lower(): keyword(match[4])} if match else {}
    if set(names) not in ({"x", "y"}, {"lat", "lon"}):
        raise ValueError(
            f'coordinates must be "x=COLUMN,y=COLUMN" or "lat=COLUMN,lon=COLUMN", not {coordinates!r}.'
        )
    words = [keyword(cell) for cell in header]
    if not all(name and name in words for name in names.values()):
        return None
    east, north = ("x", "y") if "x" in names else ("lon", "lat")
    unit: Unit = "metres" if "x" in names else "degrees"
    pair = _with_parts(words, words.index(names[east]), words.index(names[north]), unit)
    return replace(pair, east_first=next(iter(names)) == east, stated=True)


def in_named_columns(header: list[Cell], below: Rows, usual: Unit | None) -> Positions | None:
    """Two names that differ only in the axis, such as Sitelat and Sitelng, or E_LV95 and N_LV95."""
    words = [keyword(cell) for cell in header]
    if {"xm", "ym"} <= set(words):
        return _alone(header, Positions((words.index("xm"),), (words.index("ym"),), "metres"))
    unit: Unit
    for unit, names in (("degrees", _DEGREE_NAMES), ("metres", _GRID_NAMES)):
        pairs = {_with_parts(words, east, north, unit): rest for east, north, rest in _pairs(words, names)}
        parts = {column for pair in pairs for column in pair.east[1:]}
        bare = [pair for pair, rest in pairs.items() if not rest and pair.east[0] not in parts]
        found = bare[:1] or [
            pair for pair in pairs if pair.east[0] not in parts and len(_values(pair, below))
        ]
        if len(found) > 1:
            options = " or ".join(_statement(header, pair) for pair in found[:4])
            raise ChoiceNeeded(
                f"It has several pairs of positions: {options}.", coordinates=Unknown("one of them")
            )
        if found:
            return _alone(header, _with_unit(header, found[0], below, usual))
    return None


def in_one_column(header: list[Cell], below: Rows, usual: Unit | None) -> Positions | None:
    for index, word in enumerate(map(keyword, header)):
        pair = Positions((index,), (index,), "degrees", east_first=bool(re.search("(lon|lng).*lat|xy", word)))
        values = _values(pair, below if _SHARED_NAMES.search(word) else [])
        if len(values) or _SURELY_SHARED.fullmatch(word):
            in_grid = _in_grid(values)
            if in_grid or any(abs(north) > 90 for _, north in values):
                pair = replace(pair, east_first=True)
            if in_grid or "xy" in word:
                return _with_unit(header, replace(pair, unit="metres"), below, usual)
            shows_order = "lat" in word or any(
                re.search("[a-z]", str(_joined(row, pair.east)), re.I) for row in below
            )
            order = "longitude, then latitude" if pair.east_first else "latitude, then longitude"
            return (
                pair
                if shows_order
                else replace(pair, note=f"Column {header[index]!r:.40} was read as {order}.")
            )
    return None


def by_their_values(header: list[Cell], below: Rows, usual: Unit | None) -> Positions | None:
    """Under names that say nothing, only two columns of six- or seven-digit numbers are taken unasked."""
    if not below or not all(isinstance(cell, str) and _number(cell) is None for cell in header):
        return None
    columns = {index: [_number(_joined(row, (index,))) for row in below] for index in range(len(header))}
    numeric = {
        index: np.abs(np.array(values, float))
        for index, values in columns.items()
        if None not in values and header[index] and not _NOT_A_POSITION.search(keyword(header[index]))
    }
    low, high = _GRID_RANGE_M
    grid = [index for index, sizes in numeric.items() if low <= sizes.min() and sizes.max() <= high]
    if len(grid) == 2:
        pair = Positions((grid[0],), (grid[1],), "metres")
        return replace(pair, note=f"The positions were taken as {_statement(header, pair)}, in metres.")
    if len(numeric) < 2:
        return None
    names = ", ".join(str(header[index]) for index in numeric)
    raise ChoiceNeeded(
        f"No header says x_m and y_m, or latitude and longitude. Which of {names:.200} are the positions? "
        "If this is a matrix of channels, remove its row of headings.",
        coordinates=Unknown("x=COLUMN,y=COLUMN or lat=COLUMN,lon=COLUMN"),
    )


def in_map(below: Rows, system: str) -> Positions:
    """The first two cells of each row. Maps are in degrees, but older GeoJSON may be in any `system`."""
    pair = Positions((0,), (1,), "mercator" if MERCATOR.search(keyword(system)) else "degrees")
    if pair.unit == "degrees" and _in_grid(_values(pair, below)):
        return replace(
            pair, unit="metres", note="The positions are too large for degrees, so they were read as metres."
        )
    return pair


def _pairs(words: list[str], names: tuple[tuple[str, str], ...]) -> Iterator[tuple[int, int, str]]:
    """The east and north columns, and what else their names say."""
    for spellings in names:
        east, north = (
            {
                index: {
                    (word[: axis.start()], _UNIT_WORDS.sub("", word[axis.end() :]))
                    for axis in re.finditer(spelling, word[:80])
                }
                for index, word in enumerate(words)
                if re.search(spelling, word)
            }
            for spelling in spellings
        )
        for first, second in permutations(sorted(east | north), 2):
            if shared := east.get(first, set()) & north.get(second, set()):
                yield first, second, min(map("".join, shared))


def _with_parts(words: list[str], east: int, north: int, unit: Unit) -> Positions:
    """Registers may follow both columns of degrees with columns of minutes, seconds and the hemisphere."""
    count = 1
    for part in _PARTS if unit == "degrees" and east != north else ():
        following = (words[first + count] if first + count < len(words) else "" for first in (east, north))
        count += all(re.search(part, word) for word in following)
    return Positions(tuple(range(east, east + count)), tuple(range(north, north + count)), unit)


def _with_unit(header: list[Cell], pair: Positions, below: Rows, usual: Unit | None) -> Positions:
    """Names mislead: GIS programs write degrees under X and Y, and people paste metres under lat and lon."""
    name, values = keyword(header[pair.east[0]]), _values(pair, below)
    if _OTHER_UNITS.search(name):
        raise ValueError(
            f"Column {header[pair.east[0]]!r:.40} is not in metres or degrees. Convert it to metres."
        )
    if _in_grid(values):
        if MERCATOR.search(name):
            return replace(pair, unit="mercator")
        note = "The positions are too large for degrees, so they were read as metres."
        return replace(pair, unit="metres", note=note) if pair.unit == "degrees" else pair
    finer_than_centimetres = (np.round(values, 2) != values).any()
    if pair.unit == "degrees" or usual == "metres" or not (abs(values) <= (180, 90)).all():
        return pair
    degrees = replace(pair, unit="degrees")
    if usual == "degrees" or (finer_than_centimetres and np.ptp(values, axis=0).max() < 2):
        return replace(
            degrees, note=f"The positions were taken as {_statement(header, degrees)}, in degrees."
        )
    if finer_than_centimetres and "kind" not in map(keyword, header):
        options = f"{_statement(header, degrees)} or {_statement(header, pair)}"
        raise ChoiceNeeded(
            f"The positions could be degrees or metres: {options}.", coordinates=Unknown("one of them")
        )
    return pair


def _alone(header: list[Cell], pair: Positions) -> Positions:
    words = [keyword(cell) for cell in header]
    for axis, columns in zip(pair.axes, (pair.east, pair.north), strict=True):
        if words.count(words[columns[0]]) > 1:
            raise ValueError(f"The header has two columns for {axis}.")
    return pair


def _statement(header: list[Cell], pair: Positions) -> str:
    east, north = ("lon", "lat") if pair.unit == "degrees" else ("x", "y")
    return f"{east}={header[pair.east[0]]!s:.40},{north}={header[pair.north[0]]!s:.40}"


def _in_grid(values: np.ndarray) -> bool:
    return len(values) > 0 and bool((abs(values).max(axis=1) > 360).all())


def _values(pair: Positions, rows: Rows) -> np.ndarray:
    """`[row, (east, north)]`, roughly, for the rows that can be read."""
    cells = (pair.pair(row) for row in rows)
    values = [(_number(both[0], "longitude"), _number(both[1], "latitude")) for both in cells if both]
    return np.array([both for both in values if None not in both], float).reshape(-1, 2)


def _number(cell: Cell, axis: str = "") -> float | None:
    with suppress(ValueError):
        angle = parse_angle(cell, axis, "") if axis else None
        return angle if angle is not None else parse_number(cell, "", ("m", "°", "deg"), None, small=True)
    return None


def _joined(cells: list[Cell], columns: tuple[int, ...]) -> Cell:
    parts = [cells[index] if index < len(cells) else "" for index in columns]
    if len(parts) == 1:
        return parts[0]
    return " ".join(part if isinstance(part, str) else f"{part:.12g}" for part in parts).strip()
