"""A matrix as text, as MATLAB's writematrix, numpy.savetxt, pandas and spreadsheets write it."""

import re
from itertools import dropwhile

import numpy as np

from comp_core.files.arrays.numpy_files import ONLY_VARIABLE
from comp_core.files.arrays.variables import Variables
from comp_core.files.source import MAX_TABLE_BYTES, check_expanded_size
from comp_core.files.text import decode_text

Row = tuple[int, list[str]]
_SNIFFED_BYTES = 64_000


def is_matrix(data: bytes) -> bool:
    """Whether text starts with a row of numbers, or has a row of complex ones below its headings."""
    try:
        rows = _rows(decode_text(data[:_SNIFFED_BYTES])[0])[:5]
    except ValueError:
        return False
    values = [[_number(cell) for cell in cells[:50]] for _, cells in rows]
    return any(None not in row and (at == 0 or np.imag(row).any()) for at, row in enumerate(values))  # type: ignore[arg-type]


def read_text_matrix(data: bytes) -> Variables:
    check_expanded_size(len(data), "The text", MAX_TABLE_BYTES)
    rows = list(
        dropwhile(lambda row: all(_number(cell) is None for cell in row[1]), _rows(decode_text(data)[0]))
    )
    if not rows:
        raise ValueError("It holds no row of numbers.")
    rows = _without_numbering(rows)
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
    text = re.sub(r"(?m)^[ \t]*([#%]|sep=).*", "", re.sub(r"\r\n?", "\n", text)).replace("−", "-")
    text = re.sub(r"[\xa0\u202f]", " ", text)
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


def _without_numbering(rows: list[Row]) -> list[Row]:
    """pandas numbers the columns in a first row, and the rows in a first column."""
    first = rows[0][1]
    indexed = first[0] == ""
    numbered = first[indexed:] == [str(column) for column in range(len(first) - indexed)]
    if not numbered or len(rows) == 1 or all(cell.isdecimal() for _, cells in rows[1:] for cell in cells):
        return rows
    return [(line, cells[indexed:]) for line, cells in rows[1:]]


def _number(cell: str) -> complex | None:
    try:
        return (
            complex(re.sub(r"(im|[iI])$", "j", cell).replace("+-", "-").replace(",", "."))
            if len(cell) > 1 or cell.isdecimal()
            else None
        )
    except ValueError:
        return None
