"""Finds a table's header, and which column is which."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from comp_core.files.layouts.positions import (
    Positions,
    Rows,
    Unit,
    as_stated,
    by_their_values,
    in_named_columns,
    in_one_column,
)
from comp_core.files.layouts.sheets import Cell, Row, Sheet, keyword

HEADER_WITHIN_ROWS = 50
SAMPLE_ROWS = 50

KINDS = dict.fromkeys(
    ("station", "stations", "basestation", "basestations", "bs", "site", "sites"), "station"
)
KINDS |= dict.fromkeys(("user", "users", "ue", "ues"), "user")

_NODES = ("", "site", "station", "tower", "bs", "user", "ue", "cell")
_SPELLINGS = {
    "kind": ("kind",),
    "type": ("type", "role"),
    "name": (*(f"{node}name" for node in _NODES), "label", "title"),
    "id": (*(f"{node}id" for node in _NODES), "cell", "site", "station"),
    "power_dbm": ("powerdbm",),
    "backhaul_mnats": ("backhaulmnats", "backhaulmnatss"),
    "antennas": ("antennas", "nantennas", "numantennas", "numberofantennas", "antennacount"),
    "min_sinr_db": ("minsinrdb",),
    "weight": ("weight",),
    "radio": ("radio",),
    "country": ("mcc",),
    "operator": ("net", "mnc"),
}
COLUMN_OF = {spelling: column for column, spellings in _SPELLINGS.items() for spelling in spellings}
_HALF_A_POSITION = {"xm", "ym", "x", "y", "latitude", "lat", "longitude", "lon", "lng", "easting", "northing"}
_RADIOS = ("gsm", "umts", "lte", "nr", "cdma", "nbiot")
_OPENCELLID_HEADER: list[Cell] = ["radio", "mcc", "net", "", "cell", "", "lon", "lat", *[""] * 6]
_OPENCELLID_POSITIONS = Positions((6,), (7,), "degrees")

Finder = Callable[[list[Cell], Rows, Unit | None], Positions | None]


@dataclass(frozen=True)
class Table:
    header: list[Cell]
    positions: Positions
    columns: dict[str, int]
    rows: list[Row]
    ignored: list[str]
    separator: str
    row_word: str

    @classmethod
    def of(
        cls,
        header: list[Cell],
        positions: Positions,
        rows: list[Row],
        separator: str = "",
        row_word: str = "Row",
    ) -> "Table":
        placed = {*positions.east, *positions.north}
        words = ["" if index in placed else keyword(cell) for index, cell in enumerate(header)]
        known = [COLUMN_OF.get(word) for word in words]
        for index, column in enumerate(known):
            if column == "type":  # In a register it says "rooftop" or "macro", and is not a kind.
                has_users = any(
                    KINDS.get(keyword(cell)) == "user" for _, row in rows for cell in row[index:][:1]
                )
                known[index] = "kind" if has_users and "kind" not in known else None
            elif column not in (None, "id", "name") and known.count(column) > 1:
                raise ValueError(f"The header has two columns for {column}.")
        columns = {column: known.index(column) for column in known if column}
        if cell_numbers := [words.index(word) for word in ("cell", "cellid", "cid") if word in words]:
            columns["cell"] = cell_numbers[0]
        ignored = [
            str(cell) for cell, word, column in zip(header, words, known, strict=True) if word and not column
        ]
        return cls(header, positions, columns, rows, ignored, separator, row_word)

    def cell(self, cells: list[Cell], column: str) -> Cell:
        index = self.columns.get(column, len(cells))
        return cells[index] if index < len(cells) else ""


def find_table(sheets: list[Sheet], coordinates: str | None, usual: Unit | None) -> Table:
    """The one sheet, or the one way of splitting the text, that has a header with positions.

    `usual` is the unit of the file that this one goes with, if any.
    """
    openings = _Openings(sheets)
    finders: list[Finder] = [in_named_columns, in_one_column, by_their_values]
    if coordinates is not None:
        finders.insert(0, lambda header, *_: as_stated(coordinates, header))
    for finder in finders:
        if finder is by_their_values and (half := openings.with_half_a_position()):
            raise ValueError(f"{_NO_HEADER} {half}")
        found = []
        for sheet, opening in openings:
            if table := _table_in(sheet, opening, finder, usual):
                if sheet.separator:
                    return table
                found.append((sheet.title, table))
        if len(found) > 1:
            titles = ", ".join(repr(title) for title, _ in found)
            raise ValueError(f"The sheets {titles} all hold positions. Keep or unhide only the one to use.")
        if found:
            return found[0][1]
    raise ValueError(_NO_HEADER)


_NO_HEADER = "It has no header with the columns kind,name,x_m,y_m, or with latitude and longitude."


class _Openings:
    """Each sheet with its first rows. They are read late: a wrong separator can trip on quotation marks."""

    def __init__(self, sheets: list[Sheet]) -> None:
        self._sheets = sheets
        self._read: list[list[Row]] = []

    def __iter__(self) -> Iterator[tuple[Sheet, list[Row]]]:
        for index, sheet in enumerate(self._sheets):
            if index == len(self._read):
                self._read.append(list(islice(sheet.rows, HEADER_WITHIN_ROWS + SAMPLE_ROWS)))
            yield sheet, self._read[index]

    def with_half_a_position(self) -> str:
        for number, cells in chain.from_iterable(opening[:HEADER_WITHIN_ROWS] for _, opening in self):
            known = [str(cell) for cell in cells if keyword(cell) in {*COLUMN_OF, *_HALF_A_POSITION}]
            if _HALF_A_POSITION & set(map(keyword, known)):
                return f"Row {number} has only {', '.join(known):.200}."
        return ""


def _table_in(sheet: Sheet, opening: list[Row], finder: Finder, usual: Unit | None) -> Table | None:
    for index, (_, cells) in enumerate(opening[:HEADER_WITHIN_ROWS]):
        if finder is in_named_columns and keyword(cells[0]) in _RADIOS and len(cells) > 7:
            # OpenCellID has no header. A row above with a latitude is a cell of another radio, not a title.
            above = [row for row in opening[:index] if row[1][7:] and keyword(row[1][7]).isdigit()]
            rows = [*above, *opening[index:], *sheet.rows]
            return Table.of(_OPENCELLID_HEADER, _OPENCELLID_POSITIONS, rows, sheet.separator)
        below = opening[index + 1 :]
        if positions := finder(cells, [row for _, row in below[:SAMPLE_ROWS]], usual):
            return Table.of(cells, positions, [*below, *sheet.rows], sheet.separator)
    return None
