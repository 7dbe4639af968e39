"""A table may hold channels or places, and often says which."""

from typing import Literal

from comp_core.files.arrays.labels import NO_NUMBERS
from comp_core.files.arrays.text_matrix import read_matrix
from comp_core.files.layouts.columns import NO_HEADER
from comp_core.files.layouts.places import read_table
from comp_core.files.source import ARRAY_KINDS, TABLE_KINDS, ChoiceNeeded, InputFile

Content = Literal["channels", "places", "either", "saved"]


def content_of(file: InputFile, encoding: str | None = None) -> Content:
    """A table of real numbers whose names do not speak of positions may be either."""
    if file.kind not in TABLE_KINDS:
        return "channels" if file.kind in ARRAY_KINDS else "saved" if file.kind == "json" else "places"
    try:
        read_table(file, encoding, None)
    except ChoiceNeeded as need:
        if "encoding" in need.choices:
            return content_of(file, "latin-1")
        return "either" if need.reason.startswith(NO_HEADER) else "places"
    except ValueError as error:
        return "channels" if str(error) == NO_HEADER and _has_numbers(file) else "places"
    return "places"


def _has_numbers(file: InputFile) -> bool:
    try:
        read_matrix(file)
    except ValueError as error:
        return str(error) != NO_NUMBERS
    return True
