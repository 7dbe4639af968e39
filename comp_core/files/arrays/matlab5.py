"""MATLAB v5 to v7 files, also as Octave writes them.

SciPy's reader trusts the sizes and type codes in a file, so a damaged one can make it allocate gigabytes or
crash the process. Checking them first takes as much code as reading them.
"""

import math
import struct
import zlib
from functools import partial

import numpy as np

from comp_core.files.arrays.variables import THE_REST, Budget, Variables, cell_array
from comp_core.files.source import Refused, check_expanded_size

HEADER_BYTES = 128
_TAG_BYTES = 8
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TEXT_TYPES = {1: "latin-1", 2: "latin-1", 4: "utf-16", 16: "utf-8", 17: "utf-16", 18: "utf-32"}
_CELL, _STRUCT, _CHAR, _OPAQUE = 1, 2, 4, 17
_NUMBER_CLASSES = range(6, 16)
_COMPLEX_FLAG = 0x800
_PACKED_BLOCK = 8192


def read_matlab5(data: bytes) -> Variables:
    if len(data) < HEADER_BYTES:
        raise Refused("The file is truncated inside its header.")
    order = "<" if data[126:128] == b"IM" else ">"
    variables, rest = Variables(from_matlab=True), memoryview(data)[HEADER_BYTES:]
    while len(rest):
        kind, size = struct.unpack(f"{order}II", bytes(rest[:_TAG_BYTES]).ljust(_TAG_BYTES, b"\0"))
        packed = rest[_TAG_BYTES : _TAG_BYTES + size] if kind == _COMPRESSED else None
        cursor, name = _Cursor(rest, order, variables.budget), _name(rest, packed, order)
        if name:  # MATLAB's private store for objects has none.
            variables.read(
                name, cursor.value if packed is None else partial(_unpacked, packed, order, variables.budget)
            )
        if kind not in (_MATRIX, _COMPRESSED):
            break
        walked = kind == _MATRIX and name and variables.failed[-1:] != [name]
        rest = rest[cursor.at if walked else _TAG_BYTES + size :]
    return variables


def _name(variable: memoryview, packed: memoryview | None, order: str) -> str:
    try:
        start = variable if packed is None else zlib.decompressobj().decompress(packed[:_PACKED_BLOCK], 1024)
        return _Cursor(start, order, Budget(), at=_TAG_BYTES).header()[2]
    except (ValueError, OverflowError, struct.error, zlib.error):
        return THE_REST


def _unpacked(packed: memoryview, order: str, budget: Budget) -> object:
    # A first pass that keeps nothing, so that an oversized variable never takes up memory.
    inflater, size = zlib.decompressobj(), 0
    for start in range(0, len(packed), _PACKED_BLOCK):
        size += len(inflater.decompress(packed[start : start + _PACKED_BLOCK]))
        check_expanded_size(size, "It")
    return _Cursor(zlib.decompress(packed), order, budget).value()


class _Cursor:
    """Walks by what it has read and not by the stated lengths, which Octave gets wrong for small texts."""

    def __init__(self, data: bytes | memoryview, order: str, budget: Budget, at: int = 0) -> None:
        self._view, self._order, self._budget, self.at = memoryview(data), order, budget, at
        self._tag = struct.Struct(f"{order}II")

    def value(self, depth: int = 0) -> object:
        """An array, a text, a dict, an array of cells, or None for a sparse array or an object."""
        kind, size = self._tag.unpack_from(self._view, self.at)
        if kind != _MATRIX:
            raise ValueError("a part is not an array")
        self.at += _TAG_BYTES
        end = self.at + size
        if size == 0:
            return np.empty(0)
        flags, shape, _ = self.header()
        kind, count = flags & 0xFF, math.prod(shape)
        if kind == _CELL:
            self._budget.claim(shape, depth=depth, parts=count)
            return cell_array([self.value(depth + 1) for _ in range(count)], shape)
        if kind == _STRUCT:
            width, names = int(self._numbers()[0]), bytes(self._element()[1])
            keys = [
                names[at : at + width].split(b"\0")[0].decode("latin-1") for at in range(0, len(names), width)
            ]
            self._budget.claim(shape, depth=depth, parts=count * max(len(keys), 1))
            members: list[object] = [{key: self.value(depth + 1) for key in keys} for _ in range(count)]
            return members[0] if count == 1 else cell_array(members, shape)
        if kind == _CHAR:
            return self._text(shape)
        if kind in _NUMBER_CLASSES:
            parts = [self._numbers() for _ in range(2 if flags & _COMPLEX_FLAG else 1)]
            if self.at >= end:  # Octave marks a sparse logical array as a full one, with more parts.
                self._budget.claim(shape)
                return (parts[0] + 1j * parts[1] if len(parts) > 1 else parts[0].copy()).reshape(
                    shape, order="F"
                )
        if end > len(self._view):
            raise ValueError("its end is missing")
        self.at = end
        return None

    def header(self) -> tuple[int, tuple[int, ...], str]:
        """An array's flags, shape and name."""
        (flags,) = struct.unpack_from(f"{self._order}I", self._element()[1])
        shape = () if flags & 0xFF == _OPAQUE else tuple(map(int, self._numbers().tolist()))
        return flags, shape, bytes(self._element()[1]).decode("latin-1")

    def _text(self, shape: tuple[int, ...]) -> str:
        """The rows, with commas between."""
        kind, content = self._element()
        ending = ("-le" if self._order == "<" else "-be") * (kind in (4, 17, 18))
        text = bytes(content).decode(_TEXT_TYPES[kind] + ending, errors="replace")
        return ",".join(text[row :: shape[0]].strip() for row in range(min(shape[0], len(text))))

    def _numbers(self) -> np.ndarray:
        kind, content = self._element()
        if kind not in _NUMBER_TYPES:
            raise ValueError("a part is of an unknown type")
        return np.frombuffer(content, self._order + _NUMBER_TYPES[kind])

    def _element(self) -> tuple[int, memoryview]:
        kind, size = self._tag.unpack_from(self._view, self.at)
        start = self.at + _TAG_BYTES
        if kind >> 16:  # The short form packs the size beside the type.
            kind, size, start = kind & 0xFFFF, kind >> 16, self.at + 4
        if start + size > len(self._view):
            raise ValueError(f"{start + size - len(self._view):,} bytes are missing")
        self.at = -(-(start + size) // 8) * 8
        return kind, self._view[start : start + size]
