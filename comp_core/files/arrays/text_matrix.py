"""A matrix as text, as MATLAB's writematrix, numpy.savetxt, pandas and spreadsheets write it."""

import re
import unicodedata

import numpy as np

from comp_core.files.arrays.numpy_files import ONLY_VARIABLE
from comp_core.files.arrays.variables import Variables
from comp_core.files.source import MAX_TABLE_BYTES, check_expanded_size
from comp_core.files.text import decode_text

Row = tuple[int, list[str]]
_SNIFFED_BYTES = 64_000
# A spreadsheet's error, such as #DIV/0!, starts as a comment does, but stands for a number.
_REMARK = re.compile(r"^[ \t]*(#(?![A-Z/0]+[!?]|N/A)|%|sep=|```).*", re.MULTILINE)


def is_matrix(data: bytes) -> bool:
    """Whether text starts with a row of numbers, or has a row of complex ones below its headings."""
    try:
        rows = _rows(decode_text(data[:_SNIFFED_BYTES])[0])[:5]
    except ValueError:
        return False
    values = [[_number(cell) for cell in cells[:50]] for _, cells in rows]
    if values and None not in values[0]:
        return True
    return any(row[1:] and None not in row[1:] and any(each and each.imag for each in row) for row in values)


def read_text_matrix(data: bytes) -> Variables:
    check_expanded_size(len(data), "The text", MAX_TABLE_BYTES)
    rows = _without_labels(_rows(decode_text(data)[0]))
    for line, cells in rows:
        if len(cells) != len(rows[0][1]):
            raise ValueError(
                f"Line {line} has {len(cells)} numbers, but line {rows[0][0]} has {len(rows[0][1])}."
            )
        for cell in cells:
            if _number(cell) is None:
                raise ValueError(f"Line {line}: {cell!r:.40} is not a number such as 0.5 or 0.5-1.2i.")
    matrix = np.array([[_number(cell) for cell in cells] for _, cells in rows], dtype=complex)
    return Variables({ONLY_VARIABLE: matrix if matrix.imag.any() else matrix.real}, from_matlab=True)


def _rows(text: str) -> list[Row]:
    text = re.sub(r"\r\n?", "\n", unicodedata.normalize("NFKC", text)).replace("−", "-")
    text = _REMARK.sub("", text)
    if bracketed := re.search(r"\( *[\d.]+ *\)", text):
        raise ValueError(f"{bracketed[0]!r:.40} may be a negative number. Write it without the brackets.")
    text = re.sub(r"\(([^(),\s]+), ?([^(),\s]+)\)", r"\1+\2j", text) if "j)" not in text else text
    text = re.sub(r"(?<=[\d.]) ([+-]) (?=[\d.,eE+-]+[ij])", r"\1", text)
    text = re.sub(r"[()\[\]\"']|;[ \t]*$", "", text, flags=re.MULTILINE)
    # Commas mark decimals where something else parts the cells.
    separator = next((mark for mark in ";|\t," if mark in text), None)
    lines = enumerate(text.split("\n"), 1)
    rows = [
        (number, [cell.strip() for cell in line.rstrip(f" {separator or ''}").split(separator)])
        for number, line in lines
    ]
    return [(number, cells) for number, cells in rows if any(cells)]


def _without_labels(rows: list[Row]) -> list[Row]:
    """Without the headings, and the first column where it names or numbers the rows, as pandas does."""
    with_numbers = (at for at, (_, cells) in enumerate(rows) if set(map(_number, cells)) != {None})
    if (start := next(with_numbers, None)) is None:
        raise ValueError("It holds no row of numbers.")
    first, below = rows[start][1], rows[start + 1 :]
    columns = first[first[0] == "" :]
    is_numbered = columns == [str(column) for column in range(len(columns))]
    if is_numbered and not all(cell.isdecimal() for _, cells in below for cell in cells):
        start += 1
    has_corner = start > 0 and rows[start - 1][1][0] == ""
    rows = rows[start:]
    labels = [cells[0] for _, cells in rows]
    has_names = len(rows) > 1 and all(label[:1].isalpha() and _number(label) is None for label in labels)
    return [(line, cells[has_corner or has_names :]) for line, cells in rows]


def _number(cell: str) -> complex | None:
    try:
        return (
            complex(re.sub(r"(im|[iI])$", "j", cell).replace("+-", "-").replace(",", "."))
            if len(cell) > 1 or cell.isdecimal()
            else None
        )
    except ValueError:
        return None
