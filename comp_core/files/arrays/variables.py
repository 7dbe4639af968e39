"""The named arrays of a file, whatever its format."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from comp_core.files.source import Refused, check_expanded_size

BYTES_PER_NUMBER = 16
"""Every number counts as the complex double that it may become."""
MAX_PARTS = 100_000
MAX_NESTING = 16
_PART_WORDS = {"real": "imag", "re": "im", "r": "i", "i": "q"}


@dataclass
class Variables:
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    unusable: dict[str, str] = field(default_factory=dict)
    """Why each of the other variables was not read."""
    from_matlab: bool = False
    """MATLAB drops trailing axes of length 1."""

    def add(self, name: str, value: object) -> None:
        """Take an array, a text, a struct as a dict, or a cell array as an array of objects."""
        if isinstance(value, dict):
            for key, member in value.items():
                self.add(f"{name}.{key}" if name else key, member)
        elif isinstance(value, str):
            self.texts[name] = value
        elif not isinstance(value, np.ndarray):
            self.unusable[name] = "is not a full array of numbers"
        elif value.size == 0:
            self.unusable[name] = "is empty"
        elif value.dtype.kind in "biufc":
            self.arrays[name] = value
        elif value.dtype.kind == "U":
            self.texts[name] = ",".join(value.flat)
        elif value.dtype.kind == "O":
            self._add_cells(name, value)
        else:
            self.unusable[name] = "does not hold numbers"

    def joined(self, name: str, imag: str | None) -> np.ndarray:
        """The array `name`, with its imaginary parts if another array holds them."""
        if imag is None and (real := self.real_part(name)):
            name, imag = real, name
        array, imag = self.arrays[name], imag or self.imaginary_part(name)
        if imag is None:
            return array
        if imag not in self.arrays:
            raise ValueError(
                f"Variable {imag!r}, the imaginary parts, {self.unusable.get(imag, 'is missing')}."
            )
        if self.arrays[imag].shape != array.shape or "c" in (array.dtype.kind, self.arrays[imag].dtype.kind):
            raise ValueError(
                f"To be the parts of one array, {name!r} and {imag!r} must be real and of one shape."
            )
        return array + 1j * self.arrays[imag]

    def imaginary_part(self, name: str) -> str | None:
        """H_imag for H_real, imH for reH, and so on."""
        return self._partner(name, _PART_WORDS)

    def real_part(self, name: str) -> str | None:
        return self._partner(name, {second: first for first, second in _PART_WORDS.items()})

    def _partner(self, name: str, words: dict[str, str]) -> str | None:
        array = self.arrays[name]
        for word, other in words.items():
            for found in re.finditer(word, name, re.IGNORECASE):
                for spelling in (other, other.upper(), other.title()):
                    twin = name[: found.start()] + spelling + name[found.end() :]
                    if array.dtype.kind == "c" or (len(word) == 1 and not self._are_parts(name, twin)):
                        continue
                    if twin in self.arrays or twin in self.unusable:
                        return twin
        return None

    def _are_parts(self, *names: str) -> bool:
        """One letter is little to go by: Hr may be a reflected path, and Hi an interfering one."""
        arrays = [self.arrays.get(name, np.array(1j)) for name in names]
        return all(
            each.dtype.kind != "c" and each.shape == arrays[0].shape and each.min() < 0 for each in arrays
        )

    def _add_cells(self, name: str, cells: np.ndarray) -> None:
        stacked = _stacked(cells)
        if stacked is not None:
            self.arrays[name] = stacked
            return
        is_vector = cells.size == max(cells.shape)
        for place, index in enumerate(np.ndindex(cells.shape)):
            label = str(place + 1) if is_vector else ",".join(str(each + 1) for each in index)
            self.add(f"{name}{{{label}}}", cells[index])


def _stacked(cells: object) -> np.ndarray | None:
    """Cells of one shape as one array, with the cell array's own axes first."""
    if not isinstance(cells, np.ndarray) or cells.size == 0 or cells.dtype.kind not in "biufcO":
        return None
    if cells.dtype.kind != "O":
        return cells
    parts = [part for cell in cells.flat if (part := _stacked(cell)) is not None]
    if len(parts) < cells.size or len({part.shape for part in parts}) > 1:
        return None
    return np.stack(parts).reshape(*(size for size in cells.shape if size > 1), *parts[0].shape)


class Budget:
    """Adds up the sizes that a file's headers claim, before anything of that size is made."""

    def __init__(self) -> None:
        self._bytes = 0
        self._parts = 0

    def claim(self, shape: tuple[int, ...], what: str, item_bytes: int = 0, depth: int = 0) -> None:
        if min(shape, default=0) < 0:
            raise Refused(f"The file is damaged: {what} has an axis of negative length.")
        self._bytes += math.prod(shape) * max(item_bytes, BYTES_PER_NUMBER)
        check_expanded_size(self._bytes, f"With {what}, of shape {shape_text(shape)}, the file")
        if depth > MAX_NESTING:
            raise Refused(f"The cells or fields of {what} are nested more than {MAX_NESTING} deep.")

    def claim_parts(self, count: int, what: str) -> None:
        self._parts += count
        if self._parts > MAX_PARTS:
            raise Refused(f"With {what}, the file has more than the limit of {MAX_PARTS:,} cells and fields.")


def shape_text(shape: tuple[int, ...]) -> str:
    return "×".join(map(str, shape)) or "1"
