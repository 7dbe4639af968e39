"""A matrix as a table, as MATLAB's writematrix, numpy.savetxt, pandas and spreadsheets write it."""

import csv
import re
import unicodedata
from collections import Counter
from itertools import islice

import numpy as np

from comp_core.files.arrays.labels import Grid
from comp_core.files.arrays.variables import ONLY_VARIABLE, Variables
from comp_core.files.numbers import checked_mark, decimal_mark, is_number, parse_complex
from comp_core.files.sheets import Fault, workbook_sheets
from comp_core.files.source import MAX_TABLE_BYTES, ChoiceNeeded, InputFile, check_expanded_size
from comp_core.files.text import decode_text

UNLABELLED = "unlabelled"
"""The table without the rows and columns that may be labels or totals, beside the whole of it."""
Row = tuple[int, list[str]]
_SAMPLE_CELLS = 20_000
# A spreadsheet's error, such as #DIV/0!, starts as a comment does, but stands for a number.
_REMARK = re.compile(
    r"""^[ \t]*(#(?![A-Z/0]+[!?]|N/A|[,;|\t]\S)|%|"?sep=|```).*|^[ \t|:-]*---[ \t|:-]*$""", re.MULTILINE
)


def read_matrix(file: InputFile, decimal: str | None = None) -> Variables:
    rows, separator = _sheet_rows(file.data) if file.kind == "xlsx" else _text_rows(file.data)
    grid = Grid.of(rows)
    sample = islice((cell for row in grid.cells for cell in row), _SAMPLE_CELLS)
    mark = checked_mark(decimal) or decimal_mark(sample, separator)
    values = np.array(
        [
            [parse_complex(cell, f"Line {line}", mark) for cell in row]
            for line, row in zip(grid.lines, grid.cells, strict=True)
        ]
    )
    matrix = values if values.imag.any() else values.real
    rows_kept, columns_kept, doubts = grid.doubts(matrix)
    variables = Variables(from_matlab=True, has_parts=grid.has_parts)
    variables.arrays[ONLY_VARIABLE] = matrix[grid.first_row :]
    if doubts:
        variables.arrays[UNLABELLED] = matrix[np.ix_(rows_kept, columns_kept)]
        variables.question = (
            f"{' '.join(doubts)} Choose the variable: {ONLY_VARIABLE} if those are data, or {UNLABELLED} to "
            "leave them out."
        )
    if grid.dropped:
        variables.notes.append(f"Left out as labels: {'; '.join(grid.dropped):.300}.")
    if unit := grid.unit:
        variables.units = dict.fromkeys(variables.arrays, unit)
    return variables


def _sheet_rows(data: bytes) -> tuple[list[Row], str]:
    sheets = {sheet.title: list(sheet.rows) for sheet in workbook_sheets(data)}
    sheets = {
        title: rows
        for title, rows in sheets.items()
        if any(isinstance(cell, float) or is_number(cell) for _, row in rows for cell in row)
    }
    if len(sheets) > 1:
        raise ValueError(
            f"The sheets {', '.join(map(repr, sheets))} all hold numbers. Keep or unhide only one."
        )
    found = next(iter(sheets.values()), [])
    for fault in (cell for _, row in found for cell in row if isinstance(cell, Fault)):
        raise ValueError(fault)
    return [
        (line, [cell if isinstance(cell, str) else f"{cell:.17e}" for cell in row]) for line, row in found
    ], ","


def _text_rows(data: bytes) -> tuple[list[Row], str]:
    check_expanded_size(len(data), "The text", MAX_TABLE_BYTES)
    try:
        text = decode_text(data)[0]
    except ChoiceNeeded:  # A code page changes only the labels.
        text = decode_text(data, "latin-1")[0]
    # No-break spaces mark thousands, and must outlast the splitting at spaces.
    text = re.sub(r"(?<=\d)[\u00a0\u202f\u2009](?=\d{3}\b)", "'", text.replace("\0", "").replace("\x1a", ""))
    text = _REMARK.sub("", re.sub(r"\r\n?", "\n", unicodedata.normalize("NFKC", text)).replace("−", "-"))
    if bracketed := re.search(r"(?<![^\s,;|\"])\( *[\d.]+ *\)", text):
        raise ValueError(f"{bracketed[0]!r:.40} may be a negative number. Write it without the brackets.")
    if factor := re.search(r"^ *\d\S* +\* *$", text, re.MULTILINE):
        raise ValueError(f"{factor[0].strip()!r} scales a rounded display. Save the matrix with writematrix.")
    text = re.sub(r"\((-?[\d.][^(),\s]*), ?([^(),\s]+)\)", r"\1+\2j", text) if "j)" not in text else text
    text = re.sub(r"(?<=[\d.]) ([+-]) (?=[\d.,eE+-]+[ij])", r"\1", text)
    text = re.sub(r"[()\[\]]|(?<!\d)'|'(?!\d)|;[ \t]*$", "", text, flags=re.MULTILINE)
    lines = [(number, line.strip(" ")) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    separator = _separator([line for _, line in lines])

    def split(line: str) -> list[str]:
        if '"' not in line:
            return line.split(separator.strip(" ") or None)
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))

    try:
        rows = [(number, [cell.strip() for cell in split(line)]) for number, line in lines]
    except csv.Error as error:
        raise ValueError(f"It cannot be read as a table ({error}).") from None
    # Nobody who parts numbers with spaces writes 1.250 for 1250.
    return [row for row in rows if any(row[1])], separator.replace(" ", ",")


def _separator(lines: list[str]) -> str:
    """What parts the cells of most lines with numbers. Commas mark decimals where something else does."""

    def of(line: str) -> str:
        bare = re.sub(r'"[^"]*"', "0", line)
        words = bare.split()
        is_spaced = len(words) > 1 and all(re.fullmatch(r"[^,.]*(,\d[^,.]*){0,2}", word) for word in words)
        is_spaced = is_spaced and all("," in word or word.lstrip("-").isalnum() for word in words[1:])
        marks = ";|\t" if is_spaced and all(w.count(",") < 2 or w[-1] in "ij" for w in words) else ";|\t,"
        return next((mark for mark in marks if mark in bare), " " * (len(words) > 1))

    counts = Counter(of(line) for line in reversed(lines[:200]) if re.search(r"(?<![^\W\d])\d", line))
    return next((mark for mark, _ in counts.most_common() if mark), " ")
