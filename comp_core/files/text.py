"""Decodes text as editors and spreadsheets save it.

charset-normalizer is not used: tables hold too few letters for it, and it garbles Töölö or Århus in silence.
"""

import codecs
import json
import re

from comp_core.files.source import ChoiceNeeded

MAX_JSON_VALUES = 6_000_000

_CONTROL_CODES = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
# UTF-32's marks begin with UTF-16's, so they are tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if its code page had to be assumed."""
    marked = _marked_encoding(data)
    if not marked and len(_CONTROL_CODES.findall(data[:1000])) > 2:
        raise ValueError(
            "It is not text, nor in a format that can be read. Save channels as .mat, .npz, HDF5 or NetCDF, "
            "and places as CSV, xlsx, GeoJSON or KML."
        )
    chosen = marked or encoding or "utf-8"
    try:
        return data.decode(chosen).lstrip("\ufeff"), []
    except LookupError:
        raise ValueError(f"There is no text encoding called {encoding!r}. Try cp1252 or utf-8.") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(chosen, errors="replace").count("\n") + 1
        fault = f"Line {line} is not {chosen.upper()} text"
        if chosen != "utf-8" or encoding:
            raise ValueError(f"{fault}: the file is truncated, or in another encoding.") from None
    if _is_partly_utf8(data):
        raise ChoiceNeeded(
            f"{fault}, though other parts are: retype it, or state the code page.", encoding="gbk"
        )
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        raise ChoiceNeeded(f"{fault}, and a file does not say its code page.", encoding="cp1250") from None
    return text, [f"{fault}, so it was read as Windows-1252. If names look wrong, state the encoding."]


def json_value(data: bytes) -> object:
    # A parsed value takes dozens of bytes, however short its text.
    if sum(data.count(mark) for mark in b",[{") > MAX_JSON_VALUES:
        raise ValueError(f"It holds more than the limit of {MAX_JSON_VALUES:,} values.")
    try:
        text, assumed = decode_text(data)
    except ValueError:
        text, assumed = "", ["undecodable"]
    if assumed:
        raise ValueError("It is not UTF-8 or UTF-16 text. Save it as UTF-8, as JSON requires.")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"It is truncated, or not valid JSON ({where}: {error.msg}).") from None
    except RecursionError:
        raise ValueError("It is nested too deeply to be read.") from None


def _is_partly_utf8(data: bytes) -> bool:
    """Western text never is by chance. It is a UTF-8 file with a stray byte, or an East Asian code page."""
    return not data.decode("utf-8", errors="ignore").isascii()


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows: most of its characters have a zero byte, always on one side.
    start = data[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return None
