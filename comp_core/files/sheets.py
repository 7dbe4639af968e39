"""A CSV file or a workbook as rows of cells, in each way that it could be read."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from comp_core.files.source import (
    MAX_TABLE_BYTES,
    Refused,
    check_expanded_size,
    damage_reported,
    open_zip,
)
from comp_core.files.text import decode_text

MAX_ROWS = 200_000
MAX_COLUMNS = 256
_EXCEL_ROWS = 2**20  # Formatting a whole column leaves this many empty rows in a sheet.
SEPARATORS = ",;\t|"

Cell = str | float
Row = tuple[int, list[Cell]]
"""The row's number as an editor shows it, and its cells."""


@dataclass(frozen=True)
class Sheet:
    rows: Iterator[Row]
    """Read as they are needed, without the empty ones."""
    separator: str = ""
    title: str = ""
    remarks: str = ""
    """The comments at the top of a text file."""


class Fault(str):
    """In place of a cell that cannot be read, why not. It matters only if the cell is used."""


def keyword(cell: Cell) -> str:
    """Without letter case, spaces or punctuation: "X (m)" and "x_m" are one word."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(cell)).casefold())


def text_sheets(data: bytes, encoding: str | None) -> tuple[list[Sheet], list[str]]:
    """The text split by each separator in turn, and any notes for the user."""
    text, notes = decode_text(data, encoding)
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    last_line = text.rstrip().rpartition("\n")[2]
    separators = declared[1] if declared else SEPARATORS + " " * set(SEPARATORS).isdisjoint(last_line)
    remarks = " ".join(re.findall(r"^#.*", text[:2000], re.MULTILINE))
    return [Sheet(_filled(_text_rows(text, each)), each, remarks=remarks) for each in separators], notes


def _text_rows(text: str, separator: str) -> Iterator[tuple[int, Iterable[object]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    last_line = text.rstrip().count("\n" if "\n" in text else "\r") + 1
    number = 1
    try:
        for cells in reader:
            # The reader lets a quoted cell run on to the end of the file, swallowing the rows below.
            if number < last_line <= reader.line_num and text.count('"') % 2:
                raise csv.Error("a quoted cell never ends")
            if not ((len(cells) == 1 or separator == " ") and "".join(cells[:1]).startswith(("#", "```"))):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise Refused(f"Row {number} cannot be read ({error}). Is a quotation mark missing?") from None


def workbook_sheets(data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook  # Slow to import, and most tables are CSV.

    with open_zip(data) as archive:
        check_expanded_size(
            sum(part.file_size for part in archive.infolist()), "The workbook", MAX_TABLE_BYTES
        )
        with damage_reported("The workbook"):
            # Programs that cannot calculate store 0 for every formula, and ask for this.
            settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
            zero_is_unknown = b'fullCalcOnLoad="1"' in settings
    with damage_reported("The workbook"), warnings.catch_warnings(action="ignore"):
        # With defusedxml installed, openpyxl expands no entities.
        book, typed = (
            load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
        )

    def value(cell: Any, as_typed: Any) -> object:
        unknown = (cell.value is None and cell.data_type != "str") or (cell.value == 0 and zero_is_unknown)
        if as_typed.data_type != "f" or not unknown:
            return cell.value
        return Fault(
            f"Cell {as_typed.coordinate} has a formula but no stored value. "
            "Open the workbook in a spreadsheet program, recalculate it and save it; or type the value."
        )

    def rows(title: str) -> Iterator[tuple[int, Iterable[object]]]:
        with damage_reported(f"Sheet {title!r}"):
            for each in (book, typed):
                each[title].reset_dimensions()  # Some programs record a wrong extent.
            for number, both in enumerate(zip(book[title].rows, typed[title].rows, strict=True), start=1):
                yield number, map(value, *both)

    visible = (sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible")
    return [Sheet(_filled(rows(title)), title=title) for title in visible]


def _filled(rows: Iterator[tuple[int, Iterable[object]]]) -> Iterator[Row]:
    for number, values in rows:
        cells = [as_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if number > (MAX_ROWS if cells else _EXCEL_ROWS) or len(cells) > MAX_COLUMNS:
            raise Refused(f"Row {number} is past the limit of {MAX_ROWS:,} rows and {MAX_COLUMNS} columns.")
        if cells:
            yield number, cells


def as_cell(value: object) -> Cell:
    if isinstance(value, Fault):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(str(value))  # A whole number past the floats becomes inf, and is then refused.
    return "" if value is None else str(value).replace("\0", "").strip()
