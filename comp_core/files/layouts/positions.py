"""Which columns hold the positions, and whether their names say degrees or a grid.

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
from comp_core.files.numbers import parse_number
from comp_core.files.sheets import Cell, keyword
from comp_core.files.source import ChoiceNeeded, Unknown

Rows = list[list[Cell]]
Unit = Literal["degrees", "grid"]
LENGTHS = {"km": 1000.0, "cm": 0.01, "mm": 0.001, "usft": 1200 / 3937, "ftus": 1200 / 3937, "yd": 0.9144}
LENGTHS |= dict.fromkeys(("ft", "feet", "foot"), 0.3048) | dict.fromkeys(("mi", "miles"), 1609.344)
LENGTHS |= dict.fromkeys(("m", "metres", "meters", "metre", "meter"), 1.0)
ANY_COLUMNS = "x=COLUMN,y=COLUMN or lat=COLUMN,lon=COLUMN"

_DEGREE_NAMES = (
    ("longitud(e|ine)?|long|lon|lng|länge|laenge|долгота|经度", "latitud(e|ine)?|lat|breite|широта|纬度"),
)
_GRID_NAMES = (
    ("easting|east|rechtswert|ostwert|ost|este?|e", "northing|north|hochwert|nordwert|norte|nord|n"),
    ("x", "y"),
    ("rw|rechts", "hw|hoch"),
)
_UNIT_WORDS = re.compile(r"(decimal|dd|dms|deg(rees?)?|grad|met(er|re)s?|m)*[ne]?$")
_PARTS = (r"min|mn", r"sec|sek|sc", r"dir|hem|ref|ns|ew")
_SHARED_NAMES = re.compile(
    r"co?ord|koord|position|location|geo|wkt|point|gps|lat.*(lon|lng)|(lon|lng).*lat|xy"
)
_SURELY_SHARED = re.compile(r"coordinates?|coords|(lat(itude)?|lon(g(itude)?)?|lng){2}")
_STATED = re.compile(r"\s*(x|y|lat|lon)\s*=(.+),\s*(x|y|lat|lon)\s*=(.+)", re.IGNORECASE)


@dataclass(frozen=True)
class Positions:
    east: tuple[int, ...]
    north: tuple[int, ...]
    """Several columns hold degrees, minutes and seconds apart. If it equals `east`, a cell holds both."""
    unit: Unit
    east_first: bool = False
    note: str = ""
    stated: bool = False
    named_degrees: bool = True
    """False where `unit` is degrees only because most maps, and most columns of points, are."""
    in_map: bool = False

    def pair(self, cells: list[Cell]) -> tuple[Cell, Cell] | None:
        """East and north. None if one cell should hold both, and does not."""
        east, north = _joined(cells, self.east), _joined(cells, self.north)
        return split_pair(east, self.east_first) if self.east == self.north else (east, north)


def stated_columns(coordinates: str) -> dict[str, str]:
    """`coordinates` is "x=COLUMN,y=COLUMN" or "lat=COLUMN,lon=COLUMN"."""
    match = _STATED.fullmatch(coordinates)
    names = {match[1].lower(): keyword(match[2]), match[3].lower(): keyword(match[4])} if match else {}
    if set(names) not in ({"x", "y"}, {"lat", "lon"}):
        raise ValueError(f"coordinates must be {ANY_COLUMNS}, not {coordinates!r}.")
    return names


def as_stated(names: dict[str, str], header: list[Cell]) -> Positions | None:
    words = [keyword(cell) for cell in header]
    if not all(name and name in words for name in names.values()):
        return None
    east, north = ("x", "y") if "x" in names else ("lon", "lat")
    unit: Unit = "grid" if "x" in names else "degrees"
    pair = _with_parts(words, words.index(names[east]), words.index(names[north]), unit)
    return replace(pair, east_first=next(iter(names)) == east, stated=True)


def in_named_columns(header: list[Cell], below: Rows) -> Positions | None:
    """Two names that differ only in the axis, such as Sitelat and Sitelng, or E_LV95 and N_LV95."""
    words = [keyword(cell) for cell in header]
    if {"xm", "ym"} <= set(words):
        return _alone(header, Positions((words.index("xm"),), (words.index("ym"),), "grid"))
    unit: Unit
    for unit, names in (("degrees", _DEGREE_NAMES), ("grid", _GRID_NAMES)):
        pairs = {_with_parts(words, east, north, unit): rest for east, north, rest in _pairs(words, names)}
        parts = {column for pair in pairs for column in pair.east[1:]}
        bare = [pair for pair, rest in pairs.items() if not rest and pair.east[0] not in parts]
        found = bare[:1] or [
            pair for pair in pairs if pair.east[0] not in parts and len(rough_values(pair, below))
        ]
        if len(found) > 1:
            options = " or ".join(statement(header, pair, unit) for pair in found[:4])
            blank = Unknown("one of them", list(map(str, header)))
            raise ChoiceNeeded(f"It has several pairs of positions: {options}.", coordinates=blank)
        if found:
            return _alone(header, found[0])
    return None


def in_one_column(header: list[Cell], below: Rows) -> Positions | None:
    for index, word in enumerate(map(keyword, header)):
        east_first = bool(re.search("(lon|lng).*lat|xy", word))
        unit: Unit = "grid" if "xy" in word else "degrees"
        pair = Positions((index,), (index,), unit, east_first, named_degrees="lat" in word)
        values = rough_values(pair, below if _SHARED_NAMES.search(word) else [])
        if len(values) or _SURELY_SHARED.fullmatch(word):
            if "lat" in word or unit == "grid":
                return pair
            has_letters = any(re.search("[a-z]", str(_joined(row, pair.east)), re.I) for row in below)
            pair = replace(pair, east_first=bool(len(values) and np.median(abs(values[:, 1])) > 90))
            order = "east, then north" if pair.east_first else "latitude, then longitude"
            return replace(
                pair, note=f"Column {header[index]!r:.40} was read as {order}." * (not has_letters)
            )
    return None


def by_their_letters(width: int, rows: Rows) -> Positions | None:
    """Under any names: the one column of angles east or west, and the one of angles north or south."""

    def columns(axis: str, letters: str) -> tuple[int, ...]:
        def is_angle(cell: Cell) -> bool:
            is_lettered = re.search(letters, str(cell), re.I) and re.search(r"\d[^\d]+\d|\d{6}", str(cell))
            with suppress(ValueError):
                return bool(is_lettered) and parse_angle(cell, axis, "") is not None
            return False

        return tuple(
            at for at in range(width) if 2 * sum(is_angle(_joined(row, (at,))) for row in rows) > len(rows)
        )

    east, north = columns("longitude", "[ew]"), columns("latitude", "[ns]")
    return Positions(east, north, "degrees") if len(east) == len(north) == 1 and east != north else None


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


def _alone(header: list[Cell], pair: Positions) -> Positions:
    words = [keyword(cell) for cell in header]
    for axis, columns in zip(axes_of(pair.unit == "degrees"), (pair.east, pair.north), strict=True):
        if words.count(words[columns[0]]) > 1:
            raise ValueError(f"The header has two columns for {axis}.")
    return pair


def axes_of(geographic: bool) -> tuple[str, str]:
    return ("longitude", "latitude") if geographic else ("x_m", "y_m")


def statement(header: list[Cell], pair: Positions, unit: Unit) -> str:
    east, north = ("lon", "lat") if unit == "degrees" else ("x", "y")
    return f"{east}={header[pair.east[0]]!s:.40},{north}={header[pair.north[0]]!s:.40}"


def rough_values(pair: Positions, rows: Rows) -> np.ndarray:
    """`[row, (east, north)]`, roughly, for the rows that can be read."""
    cells = (pair.pair(row) for row in rows)
    values = [
        (rough_number(both[0], "longitude"), rough_number(both[1], "latitude")) for both in cells if both
    ]
    pairs = np.array(values, float).reshape(-1, 2)
    return pairs[np.isfinite(pairs).all(axis=1)]


def rough_number(cell: Cell, axis: str) -> float | None:
    with suppress(ValueError):
        angle = parse_angle(cell, axis, "") if axis else None
        return angle if angle is not None else parse_number(cell, "", ("m", "°", "deg"), None, small=True)
    return None


def _joined(cells: list[Cell], columns: tuple[int, ...]) -> Cell:
    parts = [cells[index] if index < len(cells) else "" for index in columns]
    if len(parts) == 1:
        return parts[0]
    return " ".join(part if isinstance(part, str) else f"{part:.12g}" for part in parts).strip()
