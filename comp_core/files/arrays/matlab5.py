"""MATLAB v5 to v7 files.

SciPy reads them, but it trusts their sizes and type codes: a damaged file can make it allocate
gigabytes or crash the process. So each variable's framing is checked first.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy.io import loadmat

from comp_core.files.arrays.variables import Budget, Variables
from comp_core.files.source import Refused, check_expanded_size, damage_reported

HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_TEXT_TYPES = {1, 2, 4, 16, 17, 18}
_CELL, _STRUCT, _CHAR = 1, 2, 4
_NUMBER_CLASSES = range(6, 16)
_COMPLEX_FLAG = 0x800


def read_matlab5(data: bytes) -> Variables:
    if len(data) < HEADER_BYTES:
        raise Refused("The file is truncated inside its header.")
    order = "<" if data[126:128] == b"IM" else ">"
    variables, checker = Variables(from_matlab=True), _Checker(order)
    for name, body in checker.variables(memoryview(data)[HEADER_BYTES:]):
        if not name:  # MATLAB's private store for objects.
            continue
        with damage_reported(f"Variable {name!r}"), warnings.catch_warnings(action="ignore"):
            checked = checker.rebuilt(body, name)
            if checked is None:
                variables.add(name, None)
            else:
                loaded = loadmat(io.BytesIO(data[:HEADER_BYTES] + checked), appendmat=False)
                variables.add(name, _plain(loaded[name]))
    return variables


class _Checker:
    def __init__(self, order: str) -> None:
        self._order = order
        self._budget = Budget()
        self._inflated = 0

    def variables(self, view: memoryview) -> Iterator[tuple[str, memoryview]]:
        """The name and the expanded body of each variable."""
        what = "The first variable"
        while len(view):
            with damage_reported(what):
                kind, size = struct.unpack_from(f"{self._order}II", view)
                if len(view) < 8 + size:
                    raise ValueError(f"{8 + size - len(view):,} bytes are missing")
                element, view = view[: 8 + size], view[8 + size :]
                if kind == _COMPRESSED:
                    element = self._inflate(element[8:])
                kind, body, _ = next(self._elements(element))
                if kind != _MATRIX:
                    raise ValueError("it is not an array")
                name = self._name(body)
            yield name, body
            what = f"The variable after {name!r}"

    def rebuilt(self, body: memoryview, name: str, depth: int = 0) -> bytes | None:
        """A checked array element, or None for a sparse array or an object, which SciPy must not see."""
        parts = self._elements(body)
        flags = next(parts)
        (word,) = struct.unpack_from(f"{self._order}I", flags[1])
        kind = word & 0xFF
        if kind not in (_CELL, _STRUCT, _CHAR, *_NUMBER_CLASSES):
            return None
        head = [flags, next(parts), next(parts)]
        shape = tuple(np.frombuffer(head[1][1], f"{self._order}i4").tolist())
        if len(flags[2]) != 16 or len(shape) < 2:
            raise ValueError("its flags or its dimensions have the wrong length")
        self._budget.claim(shape, f"variable {name!r}", depth=depth)
        if kind in (_CELL, _STRUCT):
            count = math.prod(shape)
            if kind == _STRUCT:
                head += [next(parts), next(parts)]
                count *= len(head[4][1]) // struct.unpack(f"{self._order}i", head[3][1])[0]
            self._budget.claim_parts(count, f"variable {name!r}")
            tail = [self._member(part, member, name, depth) for part, member, _ in islice(parts, count)]
        else:
            count = 2 if word & _COMPLEX_FLAG and kind != _CHAR else 1
            tail = []
            for part, _, whole in parts:
                if part not in (_TEXT_TYPES if kind == _CHAR else _NUMBER_TYPES) or len(tail) == count:
                    raise ValueError("it has a part of an unknown type")
                tail.append(bytes(whole))
        if len(tail) != count:
            raise ValueError(f"it has {len(tail)} parts, not {count}")
        return self._matrix(b"".join([*(bytes(whole) for _, _, whole in head), *tail]))

    def _member(self, kind: int, body: memoryview, name: str, depth: int) -> bytes:
        if kind != _MATRIX:
            raise ValueError("a cell or field is not an array")
        return (self.rebuilt(body, name, depth + 1) if len(body) else None) or self._matrix(b"")

    def _matrix(self, body: bytes) -> bytes:
        return struct.pack(f"{self._order}II", _MATRIX, len(body)) + body

    def _name(self, body: memoryview) -> str:
        parts = self._elements(body)
        next(parts)
        kind, name, _ = next(parts)
        if kind != 1:  # Only an object has no dimensions before its name.
            _, name, _ = next(parts)
        return bytes(name).decode("latin-1")

    def _elements(self, view: memoryview) -> Iterator[tuple[int, memoryview, memoryview]]:
        """The type, the content and the whole of each data element."""
        while len(view):
            kind, size = struct.unpack_from(f"{self._order}II", view)
            start = 8
            if kind >> 16:  # The short form packs the size beside the type.
                kind, size, start = kind & 0xFFFF, kind >> 16, 4
            if start + size > (len(view) if start == 8 else 8):
                raise ValueError("a part is longer than what holds it")
            end = -(-(start + size) // 8) * 8
            yield kind, view[start : start + size], view[:end]
            view = view[end:]

    def _inflate(self, packed: memoryview) -> memoryview:
        # A first pass that keeps nothing, so that an oversized variable never takes up memory.
        inflater = zlib.decompressobj()
        for start in range(0, len(packed), 8192):
            self._inflated += len(inflater.decompress(packed[start : start + 8192]))
            check_expanded_size(self._inflated, "The file")
        return memoryview(zlib.decompress(packed))


def _plain(value: np.ndarray) -> object:
    """SciPy's structs as dicts. Each field of a struct array is treated as a cell array."""
    if value.dtype.names:
        fields = {name: value[name] for name in value.dtype.names}
        return {name: _plain(each.flat[0] if each.size == 1 else each) for name, each in fields.items()}
    if value.dtype.kind == "O":
        cells = np.empty(value.shape, dtype=object)
        for index in np.ndindex(value.shape):
            cells[index] = None if value[index] is None else _plain(value[index])
        return cells
    return value
