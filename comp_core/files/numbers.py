"""Numbers as people type them. A table's decimal mark is told from all of its cells together."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

from comp_core.files.sheets import Cell
from comp_core.files.source import ChoiceNeeded, one_of

_NUMBER = re.compile(r"(?P<sign>[-+]?)(?P<digits>[\d.,' ]*\d[.,]?)(?P<exponent>e[-+]?\d+)?\s*(?P<unit>.*)")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WELL_FORMED = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d{3})+)(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d*)?"),
}
_INFINITIES = {"inf": math.inf, "+inf": math.inf, "infinity": math.inf, "∞": math.inf, "unlimited": math.inf}
_INFINITIES |= {"-inf": -math.inf, "-infinity": -math.inf, "-∞": -math.inf}
TOTAL = re.compile(r"(grand|sub|row|column)?(totals?|sums?|mean|average|avg|all|σ)")
_NO_VALUE = re.compile(r"#.+|na|n/a|null|none", re.IGNORECASE)
_DECIBELS = ("db", "dbm", "dbw")


def checked_mark(decimal: str | None) -> str | None:
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", not {decimal!r}.')
    return decimal


def decimal_mark(cells: Iterable[Cell], separator: str) -> str | None:
    """The mark that the cells show, or None if they show both or neither."""
    seen = set()
    for cell in cells:
        match = _NUMBER.fullmatch(plain(cell)) if isinstance(cell, str) else None
        if match and len(marks := _possible_marks(match)) == 1:
            seen.update(marks)
        elif match and separator == "," and "," in match["digits"]:
            separator = ""
    if not seen and separator == ",":
        return "."
    return seen.pop() if len(seen) == 1 else None


def parse_number(cell: Cell, where: str, units: Iterable[str], mark: str | None, *, small: bool) -> float:
    """`small` says that the value is under 1000, so that 1,234 can only be a decimal."""
    if not isinstance(cell, str):
        return cell
    text = plain(cell)
    if text in _INFINITIES:
        return _INFINITIES[text]
    match = _NUMBER.fullmatch(text)
    marks = _possible_marks(match) if match else []
    if not match or not marks or (match["unit"] and match["unit"] not in units):
        raise ValueError(f"{where} must be a number, not {cell!r:.40}." if cell else f"{where} is empty.")
    digits = match["digits"]
    if len(marks) > 1 and _EITHER.fullmatch(digits):
        mark = digits[-4] if small else mark
        if mark is None:
            raise ChoiceNeeded(
                f"{where} is {cell!r}, where {digits[-4]!r} could mark decimals or thousands.",
                decimal=one_of((".", ",")),
            )
    else:
        mark = marks[0]
    bare = re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".")
    return float(match["sign"] + bare + (match["exponent"] or ""))


def parse_complex(cell: str, where: str, mark: str | None) -> complex:
    """An entry of a matrix: any form of `parse_number`, or such as 0.5-1.2i. It may end in dB."""
    if not _EITHER.fullmatch(cell.lstrip("+-")) and (len(cell) > 1 or cell.isdecimal()):
        with suppress(ValueError):
            return complex(re.sub(r"(im|[iI])$", "j", cell).replace("+-", "-").replace(",", "."))
    try:
        return parse_number(cell, where, _DECIBELS, mark, small=False)
    except ChoiceNeeded:
        raise
    except ValueError:
        raise ValueError(f"{where}: {cell!r:.40} is not a number such as 0.5 or 0.5-1.2i.") from None


def is_number(cell: str) -> bool:
    try:
        parse_complex(cell, "", ".")
    except ValueError:
        return False
    return True


@lru_cache(maxsize=4096)
def is_label(cell: str) -> bool:
    """A missing or mistyped number is not one, so that it is reported and not passed over."""
    return not (cell == "" or is_number(cell) or _NO_VALUE.fullmatch(cell) or re.match(r"[-+]?\.?\d", cell))


def plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("–", "-").replace("’", "'")


def _possible_marks(match: re.Match[str]) -> list[str]:
    digits = match["digits"]
    marks = [mark for mark, form in _WELL_FORMED.items() if form.fullmatch(digits)]
    return [digits[-4]] if match["exponent"] and _EITHER.fullmatch(digits) else marks
