"""HDF5 files: MATLAB's v7.3 and Octave's -hdf5, which both reverse the axes; NetCDF-4; and plain ones.

mat73 and pymatreader have no size limits, follow links to other files, and drop axes of length 1.
"""

import io
from functools import partial
from typing import Any

import h5py
import numpy as np

from comp_core.files.arrays.netcdf import as_text, describe, unpacked
from comp_core.files.arrays.variables import Budget, Variables, as_complex, cell_array, octave_range
from comp_core.files.source import damage_reported

_READABLE_CLASSES = {"", "double", "single", "logical", "char", "cell", "struct"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def read_hdf5(data: bytes) -> Variables:
    variables = Variables(from_matlab=True)
    with damage_reported("The file"), h5py.File(io.BytesIO(data), "r") as file:
        reader = _Reader(file, variables, has_matlab_header=data.startswith(b"MATLAB"))
        for name in _own_members(file):
            variables.read(name, partial(reader.member, file, name, depth=0))
        describe(variables, "", file.attrs, ())
    return variables


class _Reader:
    def __init__(self, file: h5py.File, variables: Variables, has_matlab_header: bool) -> None:
        self._file, self._variables, self._has_matlab_header = file, variables, has_matlab_header
        self._budget = variables.budget

    def member(self, group: h5py.Group, key: str | h5py.Reference, depth: int) -> object:
        """An array, a text, a dict, an array of cells, or None for anything else."""
        node = group[key]
        marks = set(node.attrs)
        matlab_class = as_text(node.attrs["MATLAB_class"]) if "MATLAB_class" in marks else ""
        if matlab_class not in _READABLE_CLASSES or "MATLAB_sparse" in marks:
            return None
        if marks & {"MATLAB_empty", "OCTAVE_EMPTY_MATRIX"}:
            return np.empty(0)
        name = str(node.name).strip("/").replace("/", ".") if marks and not matlab_class else ""
        if isinstance(node, h5py.Group):
            if name:
                describe(self._variables, name, node.attrs, ())
            self._budget.claim((), depth=depth, parts=len(node))
            members = {each: self.member(node, each, depth + 1) for each in _own_members(node)}
            return _from_octave(members) if "OCTAVE_NEW_FORMAT" in marks else members
        stored = self._dataset(node, depth)
        if not isinstance(stored, np.ndarray):
            return stored
        if matlab_class == "char":
            return ",".join(
                row.astype("<u2").tobytes().decode("utf-16-le", "replace").strip() for row in stored.T
            )
        if stored.dtype.names == ("base", "limit", "increment"):
            base, limit, step = stored.item()
            return octave_range(base, limit, step, self._budget).T
        if name:
            describe(self._variables, name, node.attrs, [_axis_name(axis) for axis in node.dims])
            stored = unpacked(stored, node.attrs)
        return stored.T if matlab_class or self._has_matlab_header else stored

    def _dataset(self, node: h5py.Dataset, depth: int) -> np.ndarray | str | None:
        # These two kinds of dataset would read other files on this machine.
        if not isinstance(node, h5py.Dataset) or node.external or node.is_virtual or node.shape is None:
            return None
        dtype = node.dtype
        holds_cells = bool(h5py.check_ref_dtype(dtype))
        self._budget.claim(node.shape, dtype.itemsize, depth, parts=node.size if holds_cells else 0)
        if chunks := node.chunks:  # A chunk is expanded whole, however little of it the dataset uses.
            Budget().claim(chunks, dtype.itemsize)
        if holds_cells:
            cells = [self.member(self._file, reference, depth + 1) for reference in node[()].T.flat]
            return cell_array(cells, node.shape)
        if h5py.check_string_dtype(dtype) and node.shape == ():
            return as_text(node[()])
        if dtype.hasobject:
            return None
        return as_complex(np.asarray(node[()]))


def _from_octave(members: dict[str, object]) -> object:
    """Octave wraps each variable in a group of its type and its value."""
    kind, value = str(members.get("type")), members.get("value")
    if isinstance(value, dict) and kind == "cell":
        shape = tuple(np.ravel(value.pop("dims")).tolist()[::-1])
        return cell_array([value[key] for key in sorted(value, key=lambda key: int(key[1:]))], shape)
    if isinstance(value, dict):
        return value if kind.endswith("struct") else None
    if not isinstance(value, np.ndarray):
        return None
    if kind.endswith("string"):
        return ",".join(row.tobytes().decode(errors="replace").strip() for row in value.T if value.size)
    return np.atleast_2d(value.T)


def _axis_name(axis: Any) -> str:
    """Its label, or else the name of its NetCDF dimension."""
    return axis.label or (str(axis[0].name).rpartition("/")[2] if len(axis) else "")


def _own_members(group: h5py.Group) -> list[str]:
    """Leaves out MATLAB's private groups, links that could lead to other files, and the labels of axes."""
    return [
        name
        for name in group
        if not name.startswith("#")
        and isinstance(group.get(name, getlink=True), h5py.HardLink)
        and as_text(group[name].attrs.get("CLASS", "")) != "DIMENSION_SCALE"
    ]
