"""Octave's own formats: text, which is its default, and -binary.

Neither says how long a variable is. Each is found by its heading instead, so one of an unknown type is
passed over. A cell array or a struct owns the headings that follow it.
"""

import math
import re
import struct
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice, pairwise
from typing import Literal, NamedTuple

import numpy as np

from comp_core.files.arrays.variables import MAX_NESTING, Budget, Variables, cell_array, octave_range

_TEXT_HEADING = re.compile(rb"^[#%] name: (.*?)\r?\n[#%] type: (?:global )?(.*?)\r?\n", re.MULTILINE)
_BINARY_HEADING = re.compile(rb"[\x01-\x3f]\0\0\0([\w<>-]{1,63})\0\0\0\0[\0\1]\xff([\x01-\x3f])\0\0\0")
_NUMBERS = re.compile(r"(float )?(complex |bool |u?int\d+ )?(diagonal )?(matrix|scalar)|bool")
_RANGES = ("range", "double_range")
_PERMUTATION = "permutation matrix"
_STORED_TYPES = ("u1", "u2", "u4", "i1", "i2", "i4", "f4", "f8")


class _Entry(NamedTuple):
    name: str
    kind: str
    body: bytes


class _Layout(NamedTuple):
    shape: tuple[int, ...]
    members: int
    """How many of the entries that follow belong to this one."""
    content: Callable[[], object]


def read_octave(data: bytes) -> Variables:
    if data.startswith(b"Octave-1-B"):
        raise ValueError("This is Octave's big-endian binary format. Save it with `save -v7`.")
    binary = data.startswith(b"Octave-1-L")
    entries = _binary_entries(data) if binary else _text_entries(data)
    variables = Variables(from_matlab=True)
    for entry in entries:
        layout = _binary_layout if binary else _text_layout
        variables.read(entry.name, partial(_value, entry, entries, layout, variables.budget))
    return variables


def _value(
    entry: _Entry,
    entries: Iterator[_Entry],
    layout: Callable[[_Entry], _Layout],
    budget: Budget,
    depth: int = 0,
) -> object:
    shape, count, content = layout(entry)
    members, fault = [], None
    for member in islice(entries, count if depth <= MAX_NESTING else 0):
        # Every member is passed before a fault is raised, or the rest would be taken for variables.
        try:
            members.append(
                (member.name, None if fault else _value(member, entries, layout, budget, depth + 1))
            )
            if fault:
                _skip(member, entries, layout)
        except ValueError as error:
            fault = fault or error
    if fault:
        raise fault
    budget.claim(shape, depth=depth, parts=count)
    if len(members) < count:
        raise ValueError(f"it has {len(members)} of its {count} parts")
    if entry.kind == "cell":
        return cell_array([value for _, value in members], shape)
    if entry.kind == "lazy_index":  # What find() gives: it wraps a plain matrix.
        return members[0][1]
    if entry.kind in _RANGES:
        base, limit, step = np.ravel(content())[:3]  # type: ignore[call-overload]
        return octave_range(base, limit, step, budget)
    return dict(members) if entry.kind.endswith("struct") else content()


def _skip(entry: _Entry, entries: Iterator[_Entry], layout: Callable[[_Entry], _Layout]) -> None:
    left = layout(entry).members
    while left > 0 and (member := next(entries, None)):
        left += layout(member).members - 1


def _text_entries(data: bytes) -> Iterator[_Entry]:
    for heading, following in pairwise(chain(_TEXT_HEADING.finditer(data), [None])):
        assert heading
        name, kind = (word.decode("latin-1").strip() for word in heading.groups())
        yield _Entry(name, kind, data[heading.end() : following.start() if following else None])


def _text_layout(entry: _Entry) -> _Layout:
    opening = re.match(
        rb"(?:[#%] ndims:.*\n(.*)\n|[#%] (?!length).*\n)*(?:[#%] length: *(\d+).*\n)?", entry.body
    )
    assert opening
    by_rows = re.findall(rb"[#%] (?:rows|columns): *(\d+)", opening[0])
    shape = tuple(map(int, (opening[1] or b"").split() or by_rows or (1, 1)))
    rest = entry.body[opening.end() :]
    if entry.kind == "cell":
        return _Layout(shape, math.prod(shape), dict)
    if entry.kind.endswith("string"):
        rows = re.split(r"\n[#%] length: *\d+\s", rest.decode(errors="replace"))
        return _Layout((), 0, lambda: ",".join(row.strip() for row in rows))
    if entry.kind == "lazy_index":
        return _Layout((), 1, dict)
    if entry.kind == _PERMUTATION:
        size, by_columns = int(opening[0].split()[2]), b"orient: c" in opening[0]
        order = rest.split()
        return _Layout(
            (size, size), 0, lambda: _permutation(np.array(order, int).reshape(size) - 1, by_columns)
        )
    if entry.kind in _RANGES:
        shape = (1, 3)
    elif not _NUMBERS.fullmatch(entry.kind):
        length = re.search(rb"^[#%] length: *(\d+)", entry.body, re.MULTILINE)
        return _Layout((), int(length[1]) if length else 0, lambda: None)

    def numbers() -> np.ndarray:
        text = rest.replace(b"NA", b"NaN").translate(bytes.maketrans(b"(,)", b"   ")).strip()
        if not re.search(rb"\n\s*$", rest) and text:
            raise ValueError("its last line is cut short")
        values = np.fromstring(text, sep=" ") if text else np.empty(0)
        return _shaped(values, entry.kind, shape, "C" if by_rows else "F")

    return _Layout(shape, 0, numbers)


def _binary_entries(data: bytes) -> Iterator[_Entry]:
    for heading, following in pairwise(chain(_BINARY_HEADING.finditer(data), [None])):
        assert heading
        start = heading.end() + heading[2][0]
        if start > len(data):
            return
        kind = data[heading.end() : start].decode("latin-1")
        yield _Entry(heading[1].decode(), kind, data[start : following.start() if following else None])


def _binary_layout(entry: _Entry) -> _Layout:
    _, kind, rest = entry
    shape: tuple[int, ...] = (1, 1)
    if kind == "lazy_index":
        return _Layout((), 1, dict)
    if kind == _PERMUTATION:
        size, by_columns = struct.unpack_from("<i?", rest)
        return _Layout((size, size), 0, lambda: _permutation(np.frombuffer(rest, "<i8", size, 5), by_columns))
    if kind in _RANGES:
        kind, shape = "matrix", (1, 3)
    elif "diagonal" in kind:
        shape, rest = struct.unpack_from("<2i", rest), rest[8:]
    elif (
        kind in ("cell", "struct")
        or kind.endswith("string")
        or (_NUMBERS.fullmatch(kind) and "matrix" in kind)
    ):
        axes = -struct.unpack_from("<i", rest)[0]
        shape, rest = struct.unpack_from(f"<{axes}i", rest, 4), rest[4 + 4 * axes :]
    if kind == "cell":
        return _Layout(shape, math.prod(shape), dict)
    if kind.endswith("struct"):
        return _Layout((), struct.unpack_from("<i", rest)[0], dict)
    if kind.endswith("string"):
        rows = range(min(shape[0], len(rest)))
        return _Layout(
            (), 0, lambda: ",".join(rest[row :: shape[0]].decode(errors="replace").strip() for row in rows)
        )
    if not _NUMBERS.fullmatch(kind):
        captured = re.match(rb"....@<anonymous> (\d+)", rest, re.DOTALL)
        return _Layout((), int(captured[1]) if captured else 0, lambda: None)
    if kind.startswith(("bool", "int", "uint")):
        stored = np.dtype(kind.split()[0])
    else:
        stored, rest = np.dtype(_STORED_TYPES[rest[0] if rest else 0]), rest[1:]
    return _Layout(shape, 0, lambda: _shaped(np.frombuffer(rest, stored.newbyteorder("<")), kind, shape, "F"))


def _shaped(values: np.ndarray, kind: str, shape: tuple[int, ...], order: Literal["C", "F"]) -> np.ndarray:
    if "complex" in kind:
        values = values.astype(float).view(complex)
    count = min(shape) if "diagonal" in kind else math.prod(shape)
    if values.size != count:
        raise ValueError(f"it has {values.size:,} of its {count:,} numbers")
    if "diagonal" in kind:
        np.fill_diagonal(matrix := np.zeros(shape, values.dtype), values)
        return matrix
    return values.reshape(shape, order=order)


def _permutation(order: np.ndarray, by_columns: bool) -> np.ndarray:
    matrix = np.eye(len(order))[order]
    return matrix.T if by_columns else matrix
