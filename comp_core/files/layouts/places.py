"""The stations and users that a table lists."""

import unicodedata
from dataclasses import dataclass

from comp_core.files.layouts.columns import Table, find_table, keyword
from comp_core.files.layouts.numbers import decimal_mark, parse_number
from comp_core.files.layouts.sheets import Cell, read_sheets
from comp_core.files.source import Source, reading
from comp_core.network.nodes import MAX_NAME_LENGTH, RANGES

_KINDS = dict.fromkeys(("station", "stations", "basestation", "bs", "site"), "station")
_KINDS |= dict.fromkeys(("user", "users", "ue"), "user")
_LIMITS = {"power_dbm": "station", "backhaul_mnats": "station", "min_sinr_db": "user", "weight": "user"}
_UNITS = {
    "x_m": ("m",),
    "y_m": ("m",),
    "latitude": ("°", "deg", "degrees"),
    "longitude": ("°", "deg", "degrees"),
    "power_dbm": ("dbm",),
    "backhaul_mnats": ("mnats", "mnats/s"),
    "min_sinr_db": ("db",),
    "weight": (),
}
_RANGES = {**RANGES, "latitude": (-90, 90, None), "longitude": (-180, 180, None)}
_LONGEST_MAP_LABEL = 30


@dataclass(frozen=True, slots=True)
class Place:
    kind: str
    name: str
    """Empty where the table gives none."""
    position: tuple[float, float]
    """(x, y) in metres, or (latitude, longitude) in degrees."""
    limits: dict[str, float]
    row: int


@dataclass(frozen=True)
class Places:
    stations: list[Place]
    users: list[Place]
    geographic: bool
    notes: list[str]


def read_places(
    source: Source, kind: str = "station", *, encoding: str | None = None, decimal: str | None = None
) -> Places:
    """`kind` is what the rows of a list without a kind column are."""
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", not {decimal!r}.')
    with reading(source) as file:
        sheets, notes = read_sheets(file, encoding)
        table = find_table(sheets)
        is_layout = "kind" in table.columns
        if not is_layout and not table.geographic and kind == "station":
            raise ValueError("It has no kind column, to say which rows are stations and which are users.")
        notes += _ignored_columns(table, is_layout)
        places = _places(table, None if is_layout else kind, decimal)
    stations, users = ([place for place in places if place.kind == each] for each in ("station", "user"))
    if not is_layout:
        stations = _one_per_site(stations, notes)
    return Places(stations, users, table.geographic, [f"{file.name}: {note}" for note in notes])


def _places(table: Table, kind: str | None, decimal: str | None) -> list[Place]:
    axes = ("latitude", "longitude") if table.geographic else ("x_m", "y_m")
    numeric = [*axes, *(column for column in _LIMITS if column in table.columns)]
    rows = table.rows
    if rows and _is_units_row(table, rows[0][1], axes):
        _check_units_row(table, rows[0][1], numeric)
        rows = rows[1:]
    if not rows:
        raise ValueError("It has a header but no rows.")
    mark = decimal or decimal_mark(
        (table.cell(row, each) for _, row in rows for each in numeric), table.separator
    )
    label = _label_column(table, is_list=kind is not None)
    places: list[Place] = []
    first_use: dict[str, int] = {}
    for row, cells in rows:
        if len(cells) > table.width and table.separator:
            raise ValueError(
                f"Row {row} has {len(cells)} cells, but the table has {table.width} columns. "
                f"Put quotation marks round any name or number that holds {table.separator!r}."
            )
        own_kind = kind or _kind(table.cell(cells, "kind"), row)
        given = [column for column in numeric if column in axes or table.cell(cells, column) != ""]
        values = {column: _number(table.cell(cells, column), column, row, mark) for column in given}
        position = (values.pop(axes[0]), values.pop(axes[1]))
        for column in values:
            if _LIMITS[column] != own_kind:
                raise ValueError(f"Row {row} is a {own_kind}, which has no {column}. Leave that cell empty.")
        name = _name(table.cell(cells, label))
        if kind is None and len(name) > MAX_NAME_LENGTH:
            raise ValueError(f"Row {row}: the name is longer than {MAX_NAME_LENGTH} characters.")
        if kind is None and name and first_use.setdefault(name, row) != row:
            raise ValueError(f"Rows {first_use[name]} and {row} are both called {name!r}; rename one.")
        places.append(Place(own_kind, name, position, values, row))
    return places


def _number(cell: Cell, column: str, row: int, mark: str | None) -> float:
    low, high, infinite = _RANGES[column]
    value = parse_number(cell, f"Row {row}: {column}", _UNITS[column], mark, small=high < 1000)
    if not (low <= value <= high or value == infinite):
        swapped = " Are latitude and longitude swapped?" if column == "latitude" and abs(value) <= 180 else ""
        raise ValueError(f"Row {row}: {column} must be from {low:g} to {high:g}, not {value:g}.{swapped}")
    return value


def _kind(cell: Cell, row: int) -> str:
    if keyword(cell) not in _KINDS:
        raise ValueError(f"Row {row}: kind must be station or user, not {cell!r:.40}.")
    return _KINDS[keyword(cell)]


def _name(cell: Cell) -> str:
    text = cell if isinstance(cell, str) else f"{cell:.15g}"
    return " ".join(unicodedata.normalize("NFC", text).split())


def _label_column(table: Table, is_list: bool) -> str:
    """Site registers often give a postal address as the name, which would cover the map."""
    if "name" not in table.columns:
        return "id"
    longest = max(len(str(table.cell(cells, "name"))) for _, cells in table.rows)
    return "id" if is_list and longest > _LONGEST_MAP_LABEL and "id" in table.columns else "name"


def _is_units_row(table: Table, cells: list[Cell], axes: tuple[str, str]) -> bool:
    return all(str(table.cell(cells, axis)).strip("[]() ").casefold() in _UNITS[axis] for axis in axes)


def _check_units_row(table: Table, cells: list[Cell], numeric: list[str]) -> None:
    for column in numeric:
        unit = table.cell(cells, column)
        if keyword(unit) not in ("", *map(keyword, _UNITS[column])):
            raise ValueError(f"The row of units gives {unit!r:.20} for {column}, which is not its unit.")


def _ignored_columns(table: Table, is_layout: bool) -> list[str]:
    """A limit in another unit must not be dropped in silence. Registers have many other columns."""
    doubtful = [
        name for name in table.ignored if any(w in keyword(name) for w in ("power", "backhaul", "sinr"))
    ]
    if doubtful and is_layout:
        raise ValueError(f"Column {doubtful[0]!r:.40} is not a known limit. Use {', '.join(_LIMITS)}.")
    shown = table.ignored if is_layout else doubtful
    return [f"These columns were not used: {', '.join(shown):.200}."] if shown else []


def _one_per_site(cells: list[Place], notes: list[str]) -> list[Place]:
    sites: dict[tuple[float, float], Place] = {}
    for cell in cells:
        sites.setdefault(cell.position, cell)
    if len(sites) < len(cells):
        notes.append(f"Rows at the same position count as one site: {len(cells)} rows gave {len(sites)}.")
    return list(sites.values())
