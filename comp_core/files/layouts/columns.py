"""Finds a table's header, and which column is which."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import islice

from comp_core.files.layouts.sheets import Cell, Row, Sheet

HEADER_WITHIN_ROWS = 50

_SPELLINGS = {
    "kind": ("kind",),
    "name": ("name", "sitename", "label"),
    "id": ("id", "siteid", "userid", "stationid", "cellid", "cell"),
    "x_m": ("xm", "x"),
    "y_m": ("ym", "y"),
    "latitude": ("latitude", "lat", "latdeg", "latitudedeg"),
    "longitude": ("longitude", "lon", "lng", "long", "londeg", "longitudedeg"),
    "power_dbm": ("powerdbm",),
    "backhaul_mnats": ("backhaulmnats", "backhaulmnatss"),
    "min_sinr_db": ("minsinrdb",),
    "weight": ("weight",),
}
_COLUMN_OF = {spelling: column for column, spellings in _SPELLINGS.items() for spelling in spellings}
_RADIOS = ("gsm", "umts", "lte", "nr", "cdma", "nbiot")
_OPENCELLID_COLUMNS = {"id": 4, "longitude": 6, "latitude": 7}
_OPENCELLID_WIDTH = 14


@dataclass(frozen=True)
class Table:
    columns: dict[str, int]
    rows: list[Row]
    width: int
    ignored: list[str]
    separator: str

    @property
    def geographic(self) -> bool:
        return not {"x_m", "y_m"} <= self.columns.keys()

    def cell(self, cells: list[Cell], column: str) -> Cell:
        index = self.columns.get(column, len(cells))
        return cells[index] if index < len(cells) else ""


def keyword(cell: Cell) -> str:
    """Without letter case, spaces or punctuation: "X (m)" and "x_m" are one word."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(cell)).casefold())


def find_table(sheets: list[Sheet]) -> Table:
    """The one sheet, or the one way of splitting the text, that has a header with positions."""
    found: list[tuple[Sheet, Table]] = []
    closest: tuple[int, list[str]] = (0, [])
    for sheet in sheets:
        above: list[Row] = []
        for number, cells in islice(sheet.rows, HEADER_WITHIN_ROWS):
            if table := _opencellid(sheet, [*above, (number, cells)]) or _headed(sheet, (number, cells)):
                found.append((sheet, table))
                break
            above.append((number, cells))
            known = [_COLUMN_OF[word] for word in map(keyword, cells) if word in _COLUMN_OF]
            closest = max(closest, (number, known), key=lambda header: len(header[1]))
        if found and sheet.separator:
            break
    if len(found) > 1:
        titles = ", ".join(repr(sheet.title) for sheet, _ in found)
        raise ValueError(f"The sheets {titles} all hold positions. Keep or unhide only the one to use.")
    if not found:
        raise ValueError(
            "It has no header with the columns kind,name,x_m,y_m, or with latitude and longitude."
            + (f" Row {closest[0]} has only {', '.join(closest[1])}." if closest[1] else "")
        )
    return found[0][1]


def _opencellid(sheet: Sheet, opening: list[Row]) -> Table | None:
    """A headerless export, if the last row read starts with a radio that we know."""
    latitude = _OPENCELLID_COLUMNS["latitude"]
    _, last = opening[-1]
    if keyword(last[0]) not in _RADIOS or len(last) <= latitude:
        return None
    # A row above it with a number for a latitude is a cell of another radio, not a title.
    above = [
        (row, cells) for row, cells in opening[:-1] if cells[latitude:] and keyword(cells[latitude]).isdigit()
    ]
    return Table(
        _OPENCELLID_COLUMNS, [*above, opening[-1], *sheet.rows], _OPENCELLID_WIDTH, [], sheet.separator
    )


def _headed(sheet: Sheet, header: Row) -> Table | None:
    number, cells = header
    words = [keyword(cell) for cell in cells]
    known = [_COLUMN_OF.get(word) for word in words]
    if not ({"x_m", "y_m"} <= set(known) or {"latitude", "longitude"} <= set(known)):
        return None
    if "kind" not in known and "type" in words and "x_m" in known:
        known[words.index("type")] = "kind"
    for column in known:
        if column not in (None, "id", "name") and known.count(column) > 1:
            raise ValueError(f"The header in row {number} has two columns for {column}.")
    columns = {column: known.index(column) for column in known if column}
    ignored = [str(cell) for cell, column in zip(cells, known, strict=True) if cell != "" and not column]
    return Table(columns, list(sheet.rows), len(cells), ignored, sheet.separator)
