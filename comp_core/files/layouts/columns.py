"""Finds a table's header, and which column is which."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

from comp_core.files.layouts.positions import (
    ANY_COLUMNS,
    LENGTHS,
    Positions,
    Rows,
    as_stated,
    by_their_letters,
    in_named_columns,
    in_one_column,
    rough_number,
    stated_columns,
)
from comp_core.files.numbers import is_label
from comp_core.files.sheets import Cell, Row, Sheet, keyword
from comp_core.files.source import ChoiceNeeded, Unknown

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
    "crs": ("crs", "epsg", "epsgcode", "srid", "srs"),
    "zone": (
        "zone",
        "utm",
        "utmzone",
        "zoneutm",
        "gridzone",
        "zonenumber",
        "utmzonenumber",
        "zona",
        "huso",
        "strefa",
        "fuseau",
        "fuso",
    ),
    "hemisphere": ("hemisphere", "zoneletter", "utmzoneletter", "utmband", "latitudeband", "latband"),
    "unit": ("unit", "units", "xyunit", "xyunits", "coordinateunits"),
    "radio": ("radio",),
    "country": ("mcc",),
    "operator": ("net", "mnc"),
}
COLUMN_OF = {spelling: column for column, spellings in _SPELLINGS.items() for spelling in spellings}
_HALF_A_POSITION = {"xm", "ym", "x", "y", "latitude", "lat", "longitude", "lon", "lng", "easting", "northing"}
_RADIOS = ("gsm", "umts", "lte", "nr", "cdma", "nbiot")
_OPENCELLID_HEADER: list[Cell] = ["radio", "mcc", "net", "", "cell", "", "lon", "lat", *[""] * 6]
_OPENCELLID_POSITIONS = Positions((6,), (7,), "degrees")

_UNIT = re.compile(
    rf"[-–—]*|{'|'.join(LENGTHS)}|°|deg(rees?)?|rad|db[mi]?|[kmg]?(w|hz|(nats|bit)(/s)?)|%|text"
)

Finder = Callable[[list[Cell], Rows], Positions | None]


@dataclass(frozen=True)
class Table:
    header: list[Cell]
    positions: Positions
    columns: dict[str, int]
    rows: list[Row]
    ignored: list[str]
    separator: str
    row_word: str
    units: dict[int, str]
    """By column, from a row of units under the header."""
    preamble: str = ""
    """Where the file may name its reference system."""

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
            if column in ("type", "kind"):  # In a register it says "rooftop" or "macro".
                kinds = {
                    KINDS.get(keyword(cell)) for cell in {cell for _, row in rows for cell in row[index:][:1]}
                }
                is_kind = "user" in kinds or (column == "kind" and kinds != {None})
                known[index] = "kind" if is_kind and (column == "kind" or "kind" not in known) else None
            elif column not in (None, "id", "name", "unit", "zone", "crs") and known.count(column) > 1:
                raise ValueError(f"The header has two columns for {column}.")
        for index in (at for at, word in enumerate(words) if word and not known[at] and "zone" not in known):
            sample = [str(cell) for _, row in rows[1:SAMPLE_ROWS] for cell in row[index:][:1]]
            if sample and all(re.fullmatch(r"[1-6]\d ?[C-X]", cell) for cell in sample):  # In any language.
                known[index] = "zone"
        columns = {column: known.index(column) for column in known if column}
        if cell_numbers := [words.index(word) for word in ("cell", "cellid", "cid") if word in words]:
            columns["cell"] = cell_numbers[0]
        ignored = [
            str(cell) for cell, word, column in zip(header, words, known, strict=True) if word and not column
        ]
        units = _units(rows[0][1], positions) if rows else {}
        preamble = "" if positions.in_map else str(header[positions.east[0]])
        return cls(
            header, positions, columns, rows[bool(units) :], ignored, separator, row_word, units, preamble
        )

    def cell(self, cells: list[Cell], column: str) -> Cell:
        index = self.columns.get(column, len(cells))
        return cells[index] if index < len(cells) else ""


def _unit_word(cell: Cell) -> str:
    return re.sub(r"[\[\]() ]|(?<=[°g])[ne]$", "", str(cell).casefold())


def _units(cells: list[Cell], positions: Positions) -> dict[int, str]:
    """Empty unless the row is one of units."""
    words = list(map(_unit_word, cells))
    placed = [words[at] if at < len(words) else "" for at in (positions.east[0], positions.north[0])]
    is_said = all(word.strip("-–—") and _UNIT.fullmatch(word) for word in placed)
    return dict(enumerate(words)) if is_said or all(map(_UNIT.fullmatch, words)) else {}


def find_table(sheets: list[Sheet], coordinates: str | None) -> Table:
    """The one sheet, or the one way of splitting the text, that has a header with positions."""
    openings = _Openings(sheets)
    stated = {} if coordinates is None else stated_columns(coordinates)
    finders: list[Finder] = [in_named_columns, in_one_column]
    if stated and not all(map(str.isdecimal, stated.values())):
        finders.insert(0, lambda header, _: as_stated(stated, header))
    for finder in finders:
        found = []
        for sheet, opening in openings:
            if table := _table_in(sheet, opening, finder):
                if sheet.separator:
                    return table
                found.append((sheet.title, table))
        if len(found) > 1:
            titles = ", ".join(repr(title) for title, _ in found)
            raise ValueError(f"The sheets {titles} all hold positions. Keep or unhide only the one to use.")
        if found:
            return found[0][1]
    half = openings.with_half_a_position()
    # Commas are tried last, since they may mark decimals.
    for sheet, opening in (
        () if "kind" in half.lower() else sorted(openings, key=lambda each: each[0].separator == ",")
    ):
        if table := _unnamed_table(sheet, opening, stated, half):
            return table
    raise ValueError(f"{NO_HEADER} {half}".strip())


NO_HEADER = "It has no header with the columns kind,name,x_m,y_m, or with latitude and longitude."


def _unnamed_table(sheet: Sheet, opening: list[Row], stated: dict[str, str], half: str) -> Table | None:
    """Numbers alone never make a position: a serial number looks just like an easting."""

    def numeric(cells: list[Cell]) -> list[int]:
        axes = ("longitude", "latitude")
        return [
            at for at, cell in enumerate(cells) if any(rough_number(cell, axis) is not None for axis in axes)
        ]

    start = next((at for at, (_, cells) in enumerate(opening) if len(numeric(cells)) > 1), None)
    if start is None:
        return None
    first = opening[start][1]
    start += (from_pandas := first == [str(at) for at in range(len(first))] and len(opening) > start + 1)
    sample = [cells for _, cells in opening[start:]]
    width, columns = max(map(len, sample)), sorted({at for cells in sample[:5] for at in numeric(cells)})
    if len(columns) < 2:
        return None
    numbers: list[Cell] = [*first] if from_pandas else [str(at + 1) for at in range(width)]
    header: list[Cell] = []
    # Above the first good row may be bad ones or one of units, then the header, and then titles.
    while start and not header and len(above := opening[start - 1][1]) > 1:
        is_header = len(above) > columns[-1] and all(is_label(str(above[at])) for at in columns[-2:])
        if from_pandas or (is_header and not all(_UNIT.fullmatch(_unit_word(cell)) for cell in above)):
            header = above
        else:
            start -= 1
    if not header:
        label = next((at for at in range(len(first)) if at not in columns), None)
        header = ["name" if at == label else number for at, number in enumerate(numbers)]
    if positions := (stated and as_stated(stated, numbers)) or by_their_letters(width, sample):
        named = as_stated(stated, header) if stated else None
        header = [*header, *[""] * (max(*positions.east, *positions.north) + 1 - len(header))]
        return Table.of(header, named or positions, [*opening[start:], *sheet.rows], sheet.separator)
    names = [str(header[at] or numbers[at]) for at in columns]
    which = "the columns " * names[0].isdecimal() + ", ".join(names)
    raise ChoiceNeeded(
        f"{NO_HEADER} {half + ' ' * bool(half)}Which of {which:.200} are the positions?",
        coordinates=Unknown(ANY_COLUMNS, names),
    )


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


def _table_in(sheet: Sheet, opening: list[Row], finder: Finder) -> Table | None:
    for index, (_, cells) in enumerate(opening[:HEADER_WITHIN_ROWS]):
        if finder is in_named_columns and keyword(cells[0]) in _RADIOS and len(cells) > 7:
            # OpenCellID has no header. A row above with a latitude is a cell of another radio, not a title.
            above = [row for row in opening[:index] if row[1][7:] and keyword(row[1][7]).isdigit()]
            rows = [*above, *opening[index:], *sheet.rows]
            return Table.of(_OPENCELLID_HEADER, _OPENCELLID_POSITIONS, rows, sheet.separator)
        below = opening[index + 1 :]
        if positions := finder(cells, [row for _, row in below[:SAMPLE_ROWS]]):
            table = Table.of(cells, positions, [*below, *sheet.rows], sheet.separator)
            titles = (str(cell) for _, above in opening[:index] for cell in above)
            stated = (text for text in (*titles, sheet.remarks) if re.search("epsg|mercator", text, re.I))
            return replace(table, preamble=" ".join([table.preamble, *stated]))
    return None
