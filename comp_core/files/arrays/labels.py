"""Tells a table's numbers from its titles, headings, row labels and totals.

What is marked as a label is left out. What only looks like one is a doubt, for the user to settle.
"""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from comp_core.files.numbers import TOTAL, is_label, is_number
from comp_core.files.sheets import keyword

NO_NUMBERS = "It holds no row of numbers."
_NODE = "users?|ues?|stations?|basestations?|bs|aps?|cells?|sites?|antennas?|rx|tx|draw|sample|row"
_NAMES_ROWS = re.compile(rf"({_NODE}){{0,2}}(id|idx|index|no|nr|num|number|name)?|unnamed0|[kb]")
_NO_CHANNEL = re.compile(
    r"[xyz]m?|lat(itude)?|lon(gitude)?|lng|(height|dist|weight|noise|backhaul|minsinr).*"
)
_PARTS = (re.compile(r"^re|re(al)?\d*$|real"), re.compile(r"^im|im(ag)?\d*$|imag"))
_WHOLE = re.compile(r"\d+([.,]0*)?|\d\.\d*0{6}e\+0\d")
_DECIBELS = re.compile(r"(?<![A-Z])[dD]B[mW]?\b|\bdbm?\b|_dbm?\b")


@dataclass
class Grid:
    lines: list[int]
    cells: list[list[str]]
    headings: list[str]
    """One for each column of `cells`, or none."""
    names: list[str]
    """One for each row, or none."""
    dropped: list[str]
    unit: str
    first_row: int = 0
    """1 if `doubts` finds that the first row numbers the columns."""

    @classmethod
    def of(cls, rows: list[tuple[int, list[str]]]) -> "Grid":
        numeric = [at for at, (_, cells) in enumerate(rows) if _holds_data(cells)]
        if not numeric:
            raise ValueError(NO_NUMBERS)
        width = Counter(_length(rows[at][1]) for at in numeric).most_common(1)[0][0]
        # A title may hold a number, as "Run 5" does, but it has words and is not as wide as the table.
        body = [at for at in numeric if _length(rows[at][1]) == width or not is_label(rows[at][1][0])]
        if len(body) > 1 and _is_numbered_heading(rows[body[0]][1], rows[body[1]][1]):
            del body[0]
        above, below = rows[: body[0]], rows[body[-1] + 1 :]
        rows = rows[body[0] : body[-1] + 1]
        if below and _length(below[0][1]) == width > 1 and not is_label(below[0][1][1]):
            rows.append(below.pop(0))  # A last row that is cut short or mistyped, and no footnote.
        dropped = [f"line {line} ({' '.join(cells).strip():.40})" for line, cells in above + below]
        totals = [row for row in rows if is_label(row[1][0]) and TOTAL.fullmatch(keyword(row[1][0]))]
        dropped += [f"line {line} ({cells[0]})" for line, cells in totals]
        rows = [row for row in rows if row not in totals] or rows
        for line, cells in rows:
            if _length(cells) != _length(rows[0][1]):
                counts = f"{_length(cells)} numbers, but line {rows[0][0]} has {_length(rows[0][1])}"
                raise ValueError(f"Line {line} has {counts}.")
        width = _length(rows[0][1])
        if above and _length(above[-1][1]) > width < len(rows[0][1]):
            raise ValueError(
                f"Line {rows[0][0]} has {width} numbers, under {_length(above[-1][1])} headings."
            )
        # R leaves out the heading over its row names.
        wide = (cells for _, cells in above if _length(cells) in (width, width - 1) and width > 1)
        headings = next(([""] * (width - _length(cells)) + cells[: _length(cells)] for cells in wide), [])
        columns = list(zip(*(cells[:width] for _, cells in rows), strict=True))
        labels = _label_columns(columns, headings)
        kept = [
            at for at in range(width) if at not in labels and (any(columns[at]) or any(headings[at:][:1]))
        ]
        if not kept:
            raise ValueError(NO_NUMBERS)
        dropped += [f"column {at + 1} ({', '.join(filter(None, columns[at][:3])):.40})" for at in labels]
        stated = _DECIBELS.search(" ".join(cell for _, cells in [*above, rows[0]] for cell in cells))
        return cls(
            [line for line, _ in rows],
            [[cells[at] for at in kept] for _, cells in rows],
            [headings[at] for at in kept] if headings else [],
            list(columns[0]) if 0 in labels else [],
            dropped,
            stated[0].lstrip("_") if stated else "",
        )

    @property
    def has_parts(self) -> bool:
        """Whether half of the headings speak of real parts, and half of imaginary ones."""
        words = list(map(keyword, self.headings))
        return all(0 < 2 * sum(bool(part.search(word)) for word in words) == len(words) for part in _PARTS)

    def doubts(self, matrix: np.ndarray) -> tuple[list[int], list[int], list[str]]:
        """The rows and the columns that are surely data, and why each of the others may not be."""
        # pandas numbers its columns from 0.
        is_numbered = self.cells[0] == [
            str(at) for at in range(max(matrix.shape[1], 2 + np.isrealobj(matrix)))
        ]
        if is_numbered and not self.headings and (matrix[1:] != matrix[1:].real.round()).any():
            self.first_row = 1
            self.dropped.append(f"line {self.lines[0]}, which numbers the columns")
        start = self.first_row
        data = matrix[start:]
        rows = _doubtful(data, self.names[start:], may_be_numbered=not (self.headings or start))
        rest = [at for at in range(len(data)) if at not in rows]
        columns = _doubtful(data[rest].T, self.headings, may_be_numbered=not self.names)
        kept = [at for at in range(data.shape[1]) if at not in columns]
        if not (kept and rest):
            raise ValueError(
                f"It has no channels: its labels are {', '.join(self.headings or self.names):.80}."
            )
        if columns and not rows:  # Row numbers hide a numbered heading or a row of sums.
            rows = _doubtful(data[:, kept], [], may_be_numbered=not (self.headings or start))
        reasons = [f"Line {self.lines[start + at]} {why}." for at, why in rows.items()]
        reasons += [f"The numbers' column {at + 1} {why}." for at, why in columns.items()]
        return [start + at for at in range(len(data)) if at not in rows], kept, reasons


def _length(cells: list[str]) -> int:
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)


def _holds_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells[:50] if cell not in ("", "-")]
    return any(map(is_number, filled)) or (bool(filled) and not any(map(is_label, filled)))


def _is_numbered_heading(cells: list[str], below: list[str]) -> bool:
    """Such as user,1,2,3: a corner over the rows' labels, and then whole numbers that rise."""
    corner = next((at for at, cell in enumerate(cells) if not _NAMES_ROWS.fullmatch(keyword(cell))), 0)
    numbers = cells[corner : _length(cells)]
    is_whole = corner > 0 and below[0] != "" and all(cell.isdecimal() for cell in numbers)
    return is_whole and all(int(one) < int(other) for one, other in pairwise(numbers))


def _label_columns(columns: list[tuple[str, ...]], headings: list[str]) -> list[int]:
    words: list[str | None] = [keyword(heading) for heading in headings] or [None] * len(columns)
    labels, repeating = [], []
    for at, (column, word) in enumerate(zip(columns, words, strict=True)):
        filled = list(filter(None, column))
        is_headed = word is not None and _NAMES_ROWS.fullmatch(word) and (word or at == 0)
        is_whole = is_headed and all(is_label(cell) or _WHOLE.fullmatch(cell) for cell in filled)
        is_text = not any(map(is_number, filled)) and 2 * sum(map(is_label, filled)) > len(filled)
        if filled and (is_whole or is_text or TOTAL.fullmatch(word or "")):
            labels.append(at)
            repeating += [at] * (bool(is_headed) and len(set(filled)) < len(filled))
    if len(repeating) > 1:
        raise ValueError(
            f"It lists one link a row, by {' and '.join(headings[at] for at in repeating):.80}. Make it a "
            "matrix, with a row for each user: in pandas, table.pivot(index=..., columns=..., values=...)."
        )
    return labels


def _doubtful(rows: np.ndarray, names: list[str], may_be_numbered: bool) -> dict[int, str]:
    """Those of a matrix's rows that may not be data, and why. `names` are their labels, if they have any."""
    found = {}
    plain = [at for at, name in enumerate(names) if not re.search(r"\d", name)]
    if 0 < len(plain) <= len(names) - 2:
        found = {at: f"is called {names[at]!r:.30}, unlike the numbered ones" for at in plain}
    found |= {
        at: f"is called {name!r:.30}" for at, name in enumerate(names) if _NO_CHANNEL.fullmatch(keyword(name))
    }
    if may_be_numbered and len(rows) > 1 and _counts_up(rows[0], rows[1:]):
        found[0] = f"counts up from {rows[0, 0].real:g}, as labels do"
    others = rows[[at for at in range(len(rows) - 1) if at not in found]]
    if len(others) > 1 and rows[-1].any() and not (others == others[0]).all():
        # A rounded total is only near the sum. Many rows are near the mean, but few against their spread.
        tolerance = 0.02 if rows.shape[1] > 1 else 1e-8
        with np.errstate(all="ignore"):
            if np.allclose(rows[-1], others.sum(axis=0), rtol=tolerance, atol=0):
                found[len(rows) - 1] = "holds the sums of the others"
            elif (abs(rows[-1] - others.mean(axis=0)) <= tolerance * others.std(axis=0)).all():
                found[len(rows) - 1] = "holds the means of the others"
    return found


def _counts_up(values: np.ndarray, others: np.ndarray) -> bool:
    """Whole numbers in steps of one; or in any rising order, where the other numbers are not whole."""
    steps = np.diff(values.real)
    if len(values) < 2 or not (values == abs(values.real).round()).all() or not (steps > 0).all():
        return False
    stands_out = bool((others != others.real.round()).any())
    if (steps == 1).all():
        return len(values) > 2 or stands_out or bool((abs(others) > 9).all())
    return len(values) > 2 and stands_out
