"""The stations and users that a file lists."""

import re
import unicodedata
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from comp_core.files.layouts.angles import parse_angle, unpacked
from comp_core.files.layouts.columns import KINDS, Table, find_table
from comp_core.files.layouts.earth import Frame, metres_in
from comp_core.files.layouts.maps import geojson_table, is_xml, kml_table, kmz_table
from comp_core.files.layouts.positions import LENGTHS, axes_of, rough_number
from comp_core.files.layouts.reference import PACKED, Reading, settled
from comp_core.files.layouts.sites import CELLS_PER_LTE_STATION, Place, one_per_site, points_of
from comp_core.files.numbers import TOTAL, checked_mark, decimal_mark, parse_number
from comp_core.files.sheets import Cell, Fault, keyword, text_sheets, workbook_sheets
from comp_core.files.source import MAX_TABLE_BYTES, MEGABYTE, ChoiceNeeded, InputFile, Source, reading
from comp_core.network.nodes import MAX_NAME_LENGTH
from comp_core.network.setting import NO_LIMIT
from comp_core.network.settings import SETTINGS

_LIMITS = dict.fromkeys(("power_dbm", "backhaul_mnats", "antennas"), "station")
_LIMITS |= dict.fromkeys(("min_sinr_db", "weight"), "user")
_UNITS: dict[str, tuple[str, ...]] = {
    name: (SETTINGS[name].unit.lower(),) for name in (*_LIMITS, "x_m", "y_m")
}
_UNITS["backhaul_mnats"] += ("mnats",)
_RANGES = {name: (SETTINGS[name].low, SETTINGS[name].high, SETTINGS[name].off) for name in _UNITS}
_UNITS |= dict.fromkeys(("latitude", "longitude"), ("°", "deg", "degrees"))
_RANGES |= {"latitude": (-90, 90, None), "longitude": (-180, 180, None)}
_LONGEST_MAP_LABEL = 30
_MOST_NAMED_ROWS = 20
_SWAPPED = "Are latitude and longitude swapped?"


@dataclass(frozen=True)
class Places:
    stations: list[Place]
    users: list[Place]
    frame: Frame
    own_origin: bool
    """Whether the positions are a layout's own x_m and y_m, which are never moved."""
    as_stated: bool
    """Whether the positions came from the columns that `coordinates` named."""
    notes: list[str]


def read_places(
    source: Source,
    kind: str = "station",
    *,
    sites: Places | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    coordinates: str | None = None,
    crs: str | None = None,
) -> Places:
    """`kind` is what the rows of a list with no kind column are. `sites` are those that users go with."""
    checked_mark(decimal)
    with reading(source) as file:
        table, notes = read_table(file, encoding, coordinates)
        if not table.rows:
            raise ValueError("It has a header but no rows.")
        is_layout = "kind" in table.columns
        meaning = settled(table, crs, sites.frame if sites else None)
        limits = _limit_columns(table, None if is_layout else kind)
        notes += filter(None, [table.positions.note, meaning.note, _ignored_columns(table, limits, meaning)])
        rows, faults = _places(table, meaning, limits, None if is_layout else kind, decimal)
        frame = _put_in_one_frame(table, meaning, rows, faults)
        notes += _left_out(table, faults, len(rows))
    stations, users = (
        [place for place in rows.values() if place.kind == each] for each in ("station", "user")
    )
    if not is_layout:
        stations, merged = one_per_site(stations, frame.geographic)
        notes += merged
    own_origin = is_layout and keyword(table.header[table.positions.east[0]]) == "xm"
    named_notes = [f"{file.name}: {note}" for note in notes]
    return Places(stations, users, frame, own_origin, table.positions.stated, named_notes)


def read_table(file: InputFile, encoding: str | None, coordinates: str | None) -> tuple[Table, list[str]]:
    kind = file.kind
    if kind == "xlsx":
        return find_table(workbook_sheets(file.data), coordinates), []
    if kind == "kmz":
        return kmz_table(file.data, encoding)
    if kind not in ("text", "geojson"):
        raise ValueError("This is not a list of places: CSV, xlsx, GeoJSON, KML or KMZ.")
    if len(file.data) > MAX_TABLE_BYTES:
        raise ValueError(
            f"It is larger than the limit for lists of places, {MAX_TABLE_BYTES // MEGABYTE} MB."
        )
    if kind == "geojson":
        return geojson_table(file.data)
    if is_xml(file.data):
        return kml_table(file.data, encoding)
    sheets, notes = text_sheets(file.data, encoding)
    return find_table(sheets, coordinates), notes


def _limit_columns(table: Table, kind: str | None) -> list[str]:
    """In a register, `weight` may be a mast's in kilograms, and `antennas` their make."""

    def has_numbers(column: str) -> bool:
        cells = (table.cell(cells, column) for _, cells in table.rows)
        return any(re.fullmatch(r"[-+−]?[\d.,' ]+\D{0,8}|inf|unlimited", str(cell)) for cell in cells)

    limits = [column for column in _LIMITS if column in table.columns]
    limits = [each for each in limits if kind is None or (_LIMITS[each] == kind and has_numbers(each))]
    for column in limits:
        if keyword(unit := table.units.get(table.columns[column], "")) not in (
            "",
            *map(keyword, _UNITS[column]),
        ):
            raise ValueError(f"The row of units gives {unit!r:.20} for {column}, which is not its unit.")
    return limits


def _places(
    table: Table, meaning: Reading, limits: list[str], kind: str | None, decimal: str | None
) -> tuple[dict[int, Place], dict[int, str]]:
    """The places and the faults, each by its index among the rows."""
    axes, label = axes_of(meaning.geographic), _label_column(table, is_list=kind is not None)
    numbers = [_numeric_cells(table, row, axes, limits) for row in table.rows]
    mark = decimal or decimal_mark((cell for each in numbers for cell in each.values()), table.separator)
    places: dict[int, Place] = {}
    faults: dict[int, str] = {}
    first_use: dict[str, int] = {}
    for index, ((row, cells), given) in enumerate(zip(table.rows, numbers, strict=True)):
        where = f"{table.row_word} {row}"
        own_kind = kind or _kind(table.cell(cells, "kind"), where)
        try:
            values = {column: _number(cell, column, where, mark, meaning) for column, cell in given.items()}
        except ChoiceNeeded:
            raise
        except ValueError as error:
            faults[index] = str(error)
            continue
        east, north = (values.pop(axis) for axis in axes)
        east = east % 1e6 if meaning.zone_in_front else east
        for column in values:
            if _LIMITS[column] != own_kind:
                raise ValueError(f"{where} is a {own_kind}, which has no {column}. Leave that cell empty.")
        name = _name(table.cell(cells, label))
        if (
            kind
            and index >= len(numbers) - 2
            and any(TOTAL.fullmatch(keyword(each)) for each in (name, cells[0]))
        ):
            faults[index] = f"{where} is a row of totals."
            continue
        if kind is None and len(name) > MAX_NAME_LENGTH:
            raise ValueError(f"{where}: the name is longer than {MAX_NAME_LENGTH} characters.")
        if kind is None and name and first_use.setdefault(name, row) != row:
            both = f"{table.row_word}s {first_use[name]} and {row}"
            raise ValueError(f"{both} are both called {name!r}; rename one.")
        position = (north, east) if meaning.geographic else (east, north)
        places[index] = Place(own_kind, name, position, values, _lte_station(table, cells))
    return places, faults


def _put_in_one_frame(
    table: Table, meaning: Reading, places: dict[int, Place], faults: dict[int, str]
) -> Frame:
    """One true grid is kept as it is. Several, or a distorted one, become degrees."""

    def leave_out(index: int, why: str) -> None:
        del places[index]
        faults[index] = f"{table.row_word} {table.rows[index][0]} {why}."

    if meaning.geographic and places and "kind" not in table.columns:
        at_zero = [index for index, place in places.items() if place.position == (0, 0)]
        if at_zero and not any(0 < max(map(abs, place.position)) < 1 for place in places.values()):
            for index in at_zero * (len(at_zero) < len(places)):
                leave_out(index, "is at 0°, 0°, which stands for no position")
    if meaning.geographic or not meaning.systems or not places:
        return Frame(meaning.geographic, meaning.metres)
    groups: dict[Frame, list[int]] = {}
    for index in list(places):
        if (system := meaning.systems[index]) is None:
            leave_out(index, "has no zone or reference system, though others have")
        else:
            frame = Frame(False, metres_in(system) and (meaning.metres or metres_in(system)), system)
            groups.setdefault(frame, []).append(index)
    if len(groups) == 1 and frame.is_true_at(np.median(points_of([*places.values()]), axis=0)):
        return frame
    for frame, indices in groups.items():
        degrees = frame.to_degrees(points_of([places[index] for index in indices]))
        for index, (latitude, longitude) in zip(indices, degrees.tolist(), strict=True):
            places[index] = replace(places[index], position=(latitude, longitude))
            if not (abs(latitude) <= 90 and abs(longitude) <= 180):
                leave_out(index, f"lies outside {frame.system}")
    return Frame(True)


def _left_out(table: Table, faults: dict[int, str], good: int) -> list[str]:
    """A few bad rows do not cost a list. Where they are the rule, the table has been misunderstood."""
    if not faults:
        return []
    indices = sorted(faults)
    pairs = {index: table.positions.pair(table.rows[index][1]) for index in indices}
    missing = [
        index for index, pair in pairs.items() if pair and not any(rough_number(each, "") for each in pair)
    ]
    swapped = [index for index in indices if _SWAPPED in faults[index]]
    if len(swapped) > max(1, good / 10):
        raise ValueError(faults[swapped[0]])
    if "kind" in table.columns or len(indices) - len(missing) >= good:
        raise ValueError(faults[indices[0]])
    numbers = ", ".join(str(table.rows[index][0]) for index in indices[:_MOST_NAMED_ROWS])
    more = f" and {len(indices) - _MOST_NAMED_ROWS:,} more" * (len(indices) > _MOST_NAMED_ROWS)
    word = table.row_word.lower()
    listed = f"{word}{'s' * (len(indices) > 1)} {numbers}{more}"
    return [f"Left out {len(indices):,} of {len(table.rows):,} {word}s: {listed}. {faults[indices[0]]}"]


def _numeric_cells(
    table: Table, row: tuple[int, list[Cell]], axes: tuple[str, str], limits: list[str]
) -> dict[str, Cell]:
    """The position, and the limits that the row gives."""
    positions, where, cells = table.positions, f"{table.row_word} {row[0]}", row[1]
    if len(cells) > len(table.header) and table.separator:
        too_many = f"{where} has {len(cells)} cells, but the table has {len(table.header)} columns."
        advice = f"Put quotation marks round any name or number that holds {table.separator!r}."
        return {axes[0]: Fault(f"{too_many} {advice}")}
    for index in (*positions.east, *positions.north, *table.columns.values()):
        if index < len(cells) and isinstance(cells[index], Fault):
            return {axes[0]: cells[index]}
    if (pair := positions.pair(cells)) is None:
        text = "".join(map(str, cells[positions.east[0] :][:1]))
        return {axes[0]: Fault(f"{where}: the position must be two coordinates, not {text!r:.60}.")}
    given = {column: cell for column in limits if (cell := table.cell(cells, column)) != ""}
    return dict(sorted(zip(axes, pair, strict=True))) | given


def _number(cell: Cell, column: str, where: str, mark: str | None, meaning: Reading) -> float:
    if isinstance(cell, Fault):
        raise ValueError(cell)
    low, high, infinite = _RANGES[column]
    where, value = f"{where}: {column}", None
    if column in ("latitude", "longitude"):
        value = parse_angle(
            unpacked(cell, meaning.packed == PACKED[1]) if meaning.packed else cell, column, where
        )
    elif str(cell).lower() in NO_LIMIT:
        value = infinite
    if value is None:
        units = _UNITS[column]
        if meaning.metres and column in ("x_m", "y_m"):
            units = tuple(name for name, metres in LENGTHS.items() if metres == meaning.metres)
        value = parse_number(cell, where, units, mark, small=high < 1000)
    if not (low <= value <= high or value == infinite):
        swapped = f" {_SWAPPED}" if column == "latitude" and abs(value) <= 180 else ""
        raise ValueError(f"{where} must be from {low:g} to {high:g}, not {value:g}.{swapped}")
    if column == "antennas" and value % 1:
        raise ValueError(f"{where} must be a whole number, not {value:g}.")
    return int(value) if column == "antennas" else value


def _kind(cell: Cell, where: str) -> str:
    if keyword(cell) not in KINDS:
        raise ValueError(f"{where}: kind must be station or user, not {cell!r:.40}.")
    return KINDS[keyword(cell)]


def _name(cell: Cell) -> str:
    text = cell if isinstance(cell, str) else f"{cell:.15g}"
    return " ".join(unicodedata.normalize("NFC", text).split())


def _lte_station(table: Table, cells: list[Cell]) -> Hashable:
    if "radio" not in table.columns or keyword(table.cell(cells, "radio")) != "lte":
        return None
    typed = (_name(table.cell(cells, column)) for column in ("country", "operator", "cell"))
    numbers = [re.sub(r"[.,]0$|[.,' ](?=\d{3})", "", text) for text in typed]  # As a spreadsheet shows them.
    if not all(number.isdecimal() and len(number) < 20 for number in numbers):
        return None
    country, operator, cell = map(int, numbers)
    return country, operator, cell // CELLS_PER_LTE_STATION


def _label_column(table: Table, is_list: bool) -> str:
    """Site registers often give a postal address as the name, which would cover the map."""
    if "name" not in table.columns:
        return "id"
    longest = max(len(str(table.cell(cells, "name"))) for _, cells in table.rows)
    return "id" if is_list and longest > _LONGEST_MAP_LABEL and "id" in table.columns else "name"


def _ignored_columns(table: Table, limits: list[str], meaning: Reading) -> str:
    """A limit in another unit must not be dropped in silence. Registers have many other columns."""
    doubtful = [name for name in table.ignored if re.search("power|backhaul|sinr", keyword(name))]
    if doubtful and "kind" in table.columns:
        raise ValueError(f"Column {doubtful[0]!r:.40} is not a known limit. Use {', '.join(_LIMITS)}.")
    idle = [
        *_LIMITS,
        *("crs", "zone", "hemisphere") * (not meaning.systems),
        *["unit"] * (not meaning.metres),
    ]
    known = [
        str(table.header[table.columns[each]])
        for each in idle
        if each in table.columns and each not in limits
    ]
    unused = ", ".join(dict.fromkeys([*known, *doubtful, *table.ignored]))
    return f"These columns were not used: {unused:.200}{'…' if len(unused) > 200 else '.'}" if unused else ""
