"""The named arrays of a file, whatever its format."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from comp_core.files.source import Refused, check_expanded_size, damage_reported
from comp_core.model.problem import Problem

BYTES_PER_NUMBER = 16
"""Every number counts as the complex double that it may become."""
MAX_PARTS = 1_000_000
MAX_NESTING = 16
THE_REST = "(the rest of the file)"
ONLY_VARIABLE = "array"
"""The name of the array in a file that gives it none."""
LIMITS: dict[str, tuple[str, ...]] = {
    each.name: () for each in fields(Problem) if each.name != "channels"
} | {
    **dict.fromkeys(("power", "backhaul", "antenna_power"), ("station",)),
    **dict.fromkeys(("noise", "min_sinr", "weights", "max_links"), ("user",)),
    **dict.fromkeys(("allowed_links", "required_links", "channel_error"), ("station", "user")),
}
"""`Problem`'s other arguments, and what each has a value for."""
_PART_WORDS = {"real": "imag", "re": "im", "r": "i", "i": "q"}
_IMAGINARY_ENDINGS = ("_imag", "_im", "imag", "Imag", "_Imag", "Im", "_Im")


class Budget:
    """Adds up the sizes that a file's headers claim, before anything of that size is made."""

    def __init__(self) -> None:
        self.spent = (0, 0)
        """Bytes, and cells and fields."""

    def claim(self, shape: tuple[int, ...], item_bytes: int = 0, depth: int = 0, parts: int = 0) -> None:
        if min(shape, default=0) < 0:
            raise ValueError("an axis has a negative length")
        size = math.prod(shape) * max(item_bytes, BYTES_PER_NUMBER)
        self.spent = (self.spent[0] + size, self.spent[1] + parts)
        check_expanded_size(self.spent[0], "It")
        if self.spent[1] > MAX_PARTS:
            raise Refused(f"It takes the file past the limit of {MAX_PARTS:,} cells and fields.")
        if depth > MAX_NESTING:
            raise Refused(f"It is nested more than {MAX_NESTING} deep.")


@dataclass
class Variables:
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    unusable: dict[str, str] = field(default_factory=dict)
    """Why each of the other variables was not read."""
    failed: list[str] = field(default_factory=list)
    """Those of them that were damaged or too large, and so may be the one that the user wants."""
    padded: dict[str, int] = field(default_factory=dict)
    """For cells of different sizes, the axis along which zeros made them equal."""
    from_matlab: bool = False
    """MATLAB drops trailing axes of length 1."""
    units: dict[str, str] = field(default_factory=dict)
    axes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """These two, as far as the file states them."""
    notes: list[str] = field(default_factory=list)
    has_parts: bool = False
    """Whether a table's headings say that its columns are real and imaginary parts."""
    question: str = ""
    """If the arrays are two readings of one table, why the user must choose."""
    budget: Budget = field(default_factory=Budget)
    _cells: dict[str, np.ndarray] = field(default_factory=dict)

    def read(self, name: str, value: Callable[[], object]) -> None:
        """Add what `value()` gives. A variable that cannot be read is noted, and spoils no other."""
        spent = self.budget.spent
        try:
            with damage_reported("It"):
                self.add(name, value())
        except Refused as fault:
            self.unusable[name] = str(fault).removeprefix("It ").removesuffix(".")
            self.failed.append(name)
            self.budget.spent = spent

    def add(self, name: str, value: object) -> None:
        """Take an array, a text, a struct as a dict, or a cell array as an array of objects."""
        if isinstance(value, dict):
            for key, member in value.items():
                self.add(f"{name}.{key}", member)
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
        elif value.dtype.kind == "S":
            self.texts[name] = b",".join(value.flat).decode(errors="replace")
        elif value.dtype.kind == "O":
            self._add_cells(name, value)
        else:
            self.unusable[name] = "does not hold numbers"

    def find(self, typed: str) -> str:
        """The name under which a variable is held. MATLAB's `D{2}.H` picks a cell, and `D{:}.H` takes all."""
        name = re.sub(r"\{[^\d{}]*\}|\(:\)", "", typed)
        for brace in re.finditer(r"\{([\d,]+)\}", name):
            whole, cell = name[: brace.start()], name[: brace.end()]
            if name not in self.arrays and whole in self._cells:
                cells = dict(_labelled(self._cells[whole]))
                if brace[1] in cells:
                    self.add(cell, cells[brace[1]])
        if name not in self.arrays and name in self._cells:
            self._add_padded(name, self._cells[name])
        return name if name in self.arrays and typed not in self.arrays else typed

    def joined(self, name: str, imag: str | None) -> np.ndarray:
        """The array `name`, with its imaginary parts if another array holds them."""
        if imag is None and (real := self.real_part(name)) in self.arrays:
            name, imag = str(real), name
        array, imag = self.arrays[name], self.find(imag) if imag else self.imaginary_part(name)
        if imag is None:
            return array
        if imag not in self.arrays:
            why = self.unusable.get(imag, "is missing")
            raise ValueError(f"Variable {imag!r}, the imaginary parts of {name!r}, {why}.")
        if self.arrays[imag].shape != array.shape or "c" in (array.dtype.kind, self.arrays[imag].dtype.kind):
            raise ValueError(f"As parts of one array, {name!r} and {imag!r} must be real and of one shape.")
        return array + 1j * self.arrays[imag]

    def imaginary_part(self, name: str) -> str | None:
        """H_imag for H_real or for H, imH for reH, and so on."""
        longer = (name + ending for ending in _IMAGINARY_ENDINGS)
        return self._partner(name, _PART_WORDS) or self._real_twin(name, longer)

    def real_part(self, name: str) -> str | None:
        words = {second: first for first, second in _PART_WORDS.items()}
        shorter = (name.removesuffix(ending) for ending in _IMAGINARY_ENDINGS if name.endswith(ending))
        return self._partner(name, words) or self._real_twin(name, shorter)

    def _real_twin(self, name: str, twins: Iterator[str]) -> str | None:
        own = self.arrays[name]
        for twin in () if np.iscomplexobj(own) else twins:
            if (other := self.arrays.get(twin)) is not None and other.shape == own.shape:
                return None if np.iscomplexobj(other) else twin
        return None

    def _partner(self, name: str, words: dict[str, str]) -> str | None:
        twins = (
            (word, name[: found.start()] + spelling + name[found.end() :])
            for word, other in words.items()
            for found in re.finditer(word, name, re.IGNORECASE)
            for spelling in (other, other.upper(), other.title())
        )
        for word, twin in () if np.iscomplexobj(self.arrays[name]) else twins:
            if (twin in self.arrays or twin in self.unusable) and (len(word) > 1 or self._alike(name, twin)):
                return twin
        return None

    def _alike(self, *names: str) -> bool:
        """One letter is little to go by: Hr may be a reflected path, and Hi an interfering one."""
        one, other = (self.arrays.get(name, np.array(1j)) for name in names)
        return one.shape == other.shape and all(
            each.dtype.kind != "c" and each.min() < 0 for each in (one, other)
        )

    def _add_cells(self, name: str, cells: np.ndarray) -> None:
        self._cells[name] = cells
        gathered = _gathered(cells)
        if gathered is cells:
            for label, cell in _labelled(cells):
                self.add(f"{name}{{{label}}}", cell)
        else:
            self.add(name, gathered)

    def _add_padded(self, name: str, cells: np.ndarray) -> None:
        parts = [_gathered(cell) for cell in cells.flat]
        if not all(_is_numbers(part) for part in parts) or len({part.ndim for part in parts}) > 1:
            return
        shapes = np.array([part.shape for part in parts])
        if len(uneven := np.flatnonzero(np.ptp(shapes, axis=0))) == 1:
            self.budget.claim(shape := (len(parts), *shapes.max(axis=0).tolist()))
            stack = np.stack(
                [np.pad(part, [(0, more) for more in np.subtract(shape[1:], part.shape)]) for part in parts]
            )
            self.arrays[name] = stack.reshape(*cells.squeeze().shape, *shape[1:])
            self.padded[name] = cells.squeeze().ndim + int(uneven[0])


def as_complex(stored: np.ndarray) -> np.ndarray:
    """Records of a real and an imaginary part as complex numbers; any other array as it is."""
    names = stored.dtype.names
    if names is None or len(names) != 2 or _PART_WORDS.get(names[0]) != names[1]:
        return stored
    return np.asarray(stored[names[0]] + 1j * stored[names[1]])


def cell_array(members: list[object], shape: tuple[int, ...]) -> np.ndarray:
    """MATLAB and Octave list cells column by column."""
    return np.fromiter(members, dtype=object, count=len(members)).reshape(shape, order="F")


def octave_range(base: float, limit: float, step: float, budget: Budget) -> np.ndarray:
    """Octave saves 1:3 as its ends and its step. With a step of 0, the limit is the count."""
    count = max(math.floor((limit - base) / step * (1 + 1e-14)) + 1 if step else int(limit), 0)
    budget.claim((count,))
    return base + step * np.arange(count)[None]


def shape_text(shape: tuple[int, ...]) -> str:
    return "×".join(map(str, shape)) or "1"


def _is_numbers(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "biufc" and value.size > 0


def _gathered(cells: Any) -> Any:
    """Cells of one shape as one array, with the cell array's own axes first; structs field by field."""
    if not isinstance(cells, np.ndarray) or cells.dtype.kind != "O" or cells.size == 0:
        return cells
    parts = [_gathered(cell) for cell in cells.flat]
    if all(isinstance(part, dict) and part.keys() == parts[0].keys() for part in parts):
        fields = {key: np.fromiter((part[key] for part in parts), dtype=object) for key in parts[0]}
        return {key: members.reshape(cells.shape) for key, members in fields.items()}
    if all(map(_is_numbers, parts)) and len({part.shape for part in parts}) == 1:
        return np.array(parts).reshape(*cells.squeeze().shape, *parts[0].shape)
    return cells


def _labelled(cells: np.ndarray) -> Iterator[tuple[str, object]]:
    is_vector = cells.size == max(cells.shape)
    for place, index in enumerate(np.ndindex(cells.shape)):
        yield str(place + 1) if is_vector else ",".join(str(each + 1) for each in index), cells[index]
