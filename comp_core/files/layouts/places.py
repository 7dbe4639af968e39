"""The stations and users that a file lists."""

import re
import unicodedata
from collections.abc import Hashable
from dataclasses import dataclass

from comp_core.files.layouts.angles import parse_angle
from comp_core.files.layouts.columns import KINDS, Table, find_table
from comp_core.files.layouts.earth import from_web_mercator
from comp_core.files.layouts.maps import geojson_table, is_xml, kml_table, kmz_table
from comp_core.files.layouts.numbers import decimal_mark, parse_number
from comp_core.files.layouts.positions import Unit
from comp_core.files.layouts.sheets import Cell, Uncalculated, keyword, text_sheets, workbook_sheets
from comp_core.files.layouts.sites import CELLS_PER_LTE_STATION, Place, one_per_site
from comp_core.files.source import MAX_TABLE_BYTES, MEGABYTE, InputFile, Source, reading
from comp_core.model.limits import MAX_ANTENNAS
from comp_core.network.nodes import MAX_NAME_LENGTH, RANGES

_LIMITS = dict.fromkeys(("power_dbm", "backhaul_mnats", "antennas"), "station")
_LIMITS |= dict.fromkeys(("min_sinr_db", "weight"), "user")
_UNITS = {
    "x_m": ("m",),
    "y_m": ("m",),
    "latitude": ("°", "deg", "degrees"),
    "longitude": ("°", "deg", "degrees"),
    "power_dbm": ("dbm",),
    "backhaul_mnats": ("mnats", "mnats/s"),
    "antennas": (),
    "min_sinr_db": ("db",),
    "weight": (),
}
_RANGES = RANGES | {
    "latitude": (-90, 90, None),
    "longitude": (-180, 180, None),
    "antennas": (1, MAX_ANTENNAS, None),
}
_LONGEST_MAP_LABEL = 30


@dataclass(frozen=True)
class Places:
    stations: list[Place]
    users: list[Place]
    geographic: bool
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
) -> Places:
    """`kind` is what the rows of a list with no kind column are. Users share the unit of their `sites`."""
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", not {decimal!r}.')
    usual: Unit | None = None if sites is None else "degrees" if sites.geographic else "metres"
    with reading(source) as file:
        table, notes = _read_table(file, encoding, coordinates, usual)
        is_layout = "kind" in table.columns
        notes += filter(None, [table.positions.note, _ignored_columns(table, is_layout)])
        places = _places(table, None if is_layout else kind, decimal)
    stations, users = ([place for place in places if place.kind == each] for each in ("station", "user"))
    geographic = table.positions.unit != "metres"
    if not is_layout:
        stations, merged = one_per_site(stations, geographic)
        notes += merged
    own_origin = is_layout and keyword(table.header[table.positions.east[0]]) == "xm"
    named_notes = [f"{file.name}: {note}" for note in notes]
    return Places(stations, users, geographic, own_origin, table.positions.stated, named_notes)


def _read_table(
    file: InputFile, encoding: str | None, coordinates: str | None, usual: Unit | None
) -> tuple[Table, list[str]]:
    kind = file.kind
    if kind == "xlsx":
        return find_table(workbook_sheets(file.data), coordinates, usual), []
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
    return find_table(sheets, coordinates, usual), notes


def _places(table: Table, kind: str | None, decimal: str | None) -> list[Place]:
    limits = [column for column in _LIMITS if column in table.columns]
    rows = table.rows
    if rows and _is_units_row(table, rows[0][1]):
        _check_units_row(table, rows[0][1], limits)
        rows = rows[1:]
    if not rows:
        raise ValueError("It has a header but no rows.")
    numbers = [_numeric_cells(table, cells, limits, f"{table.row_word} {row}") for row, cells in rows]
    mark = decimal or decimal_mark((cell for each in numbers for cell in each.values()), table.separator)
    label = _label_column(table, is_list=kind is not None)
    places: list[Place] = []
    first_use: dict[str, int] = {}
    for (row, cells), given in zip(rows, numbers, strict=True):
        where = f"{table.row_word} {row}"
        own_kind = kind or _kind(table.cell(cells, "kind"), where)
        values = {column: _number(cell, column, where, mark) for column, cell in given.items()}
        east, north = (values.pop(axis) for axis in table.positions.axes)
        position = (north, east) if table.positions.unit == "degrees" else (east, north)
        if table.positions.unit == "mercator":
            position = from_web_mercator(east, north)
        for column in values:
            if _LIMITS[column] != own_kind:
                raise ValueError(f"{where} is a {own_kind}, which has no {column}. Leave that cell empty.")
        name = _name(table.cell(cells, label))
        if kind is None and len(name) > MAX_NAME_LENGTH:
            raise ValueError(f"{where}: the name is longer than {MAX_NAME_LENGTH} characters.")
        if kind is None and name and first_use.setdefault(name, row) != row:
            both = f"{table.row_word}s {first_use[name]} and {row}"
            raise ValueError(f"{both} are both called {name!r}; rename one.")
        places.append(Place(own_kind, name, position, values, _lte_station(table, cells)))
    return places


def _numeric_cells(table: Table, cells: list[Cell], limits: list[str], where: str) -> dict[str, Cell]:
    """The position, and the limits that the row gives."""
    positions = table.positions
    if len(cells) > len(table.header) and table.separator:
        raise ValueError(
            f"{where} has {len(cells)} cells, but the table has {len(table.header)} columns. "
            f"Put quotation marks round any name or number that holds {table.separator!r}."
        )
    for index in (*positions.east, *positions.north, *table.columns.values()):
        if index < len(cells) and isinstance(cells[index], Uncalculated):
            raise ValueError(
                f"Cell {cells[index]} has a formula but no stored value. "
                "Open the workbook in a spreadsheet program, recalculate it and save it; or type the value."
            )
    pair = positions.pair(cells)
    if pair is None:
        text = "".join(map(str, cells[positions.east[0] :][:1]))
        raise ValueError(f"{where}: the position must be two coordinates, not {text!r:.60}.")
    given = {column: cell for column in limits if (cell := table.cell(cells, column)) != ""}
    position = dict(zip(positions.axes, pair, strict=True))
    return dict(sorted(position.items())) | given


def _number(cell: Cell, column: str, where: str, mark: str | None) -> float:
    low, high, infinite = _RANGES[column]
    where = f"{where}: {column}"
    value = parse_angle(cell, column, where) if column in ("latitude", "longitude") else None
    if value is None:
        value = parse_number(cell, where, _UNITS[column], mark, small=high < 1000)
    if not (low <= value <= high or value == infinite):
        swapped = " Are latitude and longitude swapped?" if column == "latitude" and abs(value) <= 180 else ""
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


def _is_units_row(table: Table, cells: list[Cell]) -> bool:
    units = (str(cell).strip("[]() ").casefold() for cell in table.positions.pair(cells) or ("", ""))
    return all(unit in _UNITS[axis] for unit, axis in zip(units, table.positions.axes, strict=True))


def _check_units_row(table: Table, cells: list[Cell], limits: list[str]) -> None:
    for column in limits:
        unit = table.cell(cells, column)
        if keyword(unit) not in ("", *map(keyword, _UNITS[column])):
            raise ValueError(f"The row of units gives {unit!r:.20} for {column}, which is not its unit.")


def _ignored_columns(table: Table, is_layout: bool) -> str:
    """A limit in another unit must not be dropped in silence. Registers have many other columns."""
    doubtful = [
        name for name in table.ignored if any(w in keyword(name) for w in ("power", "backhaul", "sinr"))
    ]
    if doubtful and is_layout:
        raise ValueError(f"Column {doubtful[0]!r:.40} is not a known limit. Use {', '.join(_LIMITS)}.")
    shown = table.ignored if is_layout else doubtful
    return f"These columns were not used: {', '.join(shown):.200}." if shown else ""
