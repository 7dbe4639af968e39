"""MATLAB v7.3 files, which are HDF5 with the axes in reverse order."""

import io

import h5py
import numpy as np

from comp_core.files.arrays.variables import Budget, Variables
from comp_core.files.source import damage_reported

_READABLE_CLASSES = {"", "double", "single", "logical", "char", "cell", "struct"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def read_matlab73(data: bytes) -> Variables:
    variables = Variables(from_matlab=True)
    with damage_reported("The file"), h5py.File(io.BytesIO(data), "r") as file:
        reader = _Reader(file, has_matlab_header=data.startswith(b"MATLAB"))
        for name in _own_members(file):
            with damage_reported(f"Variable {name!r}"):
                variables.add(name, reader.value(file[name], f"variable {name!r}", depth=0))
    return variables


class _Reader:
    def __init__(self, file: h5py.File, has_matlab_header: bool) -> None:
        self._file = file
        self._has_matlab_header = has_matlab_header
        self._budget = Budget()

    def value(self, node: h5py.Group | h5py.Dataset, what: str, depth: int) -> object:
        """An array, a text, a dict, an array of cells, or None for anything else."""
        stored_class = node.attrs.get("MATLAB_class", "")
        matlab_class = stored_class.decode() if isinstance(stored_class, bytes) else str(stored_class)
        if matlab_class not in _READABLE_CLASSES or "MATLAB_sparse" in node.attrs:
            return None
        if isinstance(node, h5py.Group):
            self._budget.claim((), what, depth=depth)
            self._budget.claim_parts(len(node), what)
            return {name: self.value(node[name], what, depth + 1) for name in _own_members(node)}
        # These two kinds of dataset would read other files on this machine.
        if not isinstance(node, h5py.Dataset) or node.external or node.is_virtual or node.shape is None:
            return None
        if node.attrs.get("MATLAB_empty", 0):
            return np.empty(0)
        self._budget.claim(node.shape[::-1], what, node.dtype.itemsize, depth)
        if node.chunks:  # A chunk is expanded whole, however little of it the dataset uses.
            Budget().claim(node.chunks, what, node.dtype.itemsize)
        if h5py.check_ref_dtype(node.dtype):
            stored = self._cells(node, what, depth)
        elif node.dtype.hasobject:
            return None
        else:
            stored = np.asarray(node[()])
        if matlab_class == "char":
            return stored.astype("<u2").tobytes().decode("utf-16-le", errors="replace")
        if stored.dtype.names == ("real", "imag"):
            stored = stored["real"] + 1j * stored["imag"]
        return stored.T if matlab_class or self._has_matlab_header else stored

    def _cells(self, node: h5py.Dataset, what: str, depth: int) -> np.ndarray:
        self._budget.claim_parts(node.size, what)
        cells = np.empty(node.shape, dtype=object)
        for index, reference in np.ndenumerate(node[()]):
            cells[index] = self.value(self._file[reference], what, depth + 1)
        return cells


def _own_members(group: h5py.Group) -> list[str]:
    """Leaves out MATLAB's private groups, and links that could lead to other files."""
    return [
        name
        for name in group
        if not name.startswith("#") and isinstance(group.get(name, getlink=True), h5py.HardLink)
    ]
