""".npy and .npz files. Nothing is unpickled."""

import io
import math
from typing import IO

from numpy.lib import format as npy

from comp_core.files.arrays.variables import Budget, Variables
from comp_core.files.source import Refused, damage_reported, open_zip

NPY_VARIABLE = "array"


def read_npy(data: bytes) -> Variables:
    variables = Variables()
    _read_member(io.BytesIO(data), len(data), NPY_VARIABLE, variables, Budget())
    return variables


def read_npz(data: bytes) -> Variables:
    variables, budget = Variables(), Budget()
    with open_zip(data) as archive:
        for member in archive.infolist():
            name = member.filename.removesuffix(".npy")
            if name == member.filename:
                variables.unusable[name] = "is not a NumPy array"
                continue
            with damage_reported(f"Variable {name!r}"), archive.open(member) as stream:
                _read_member(stream, member.file_size, name, variables, budget)
    return variables


def _read_member(stream: IO[bytes], size: int, name: str, variables: Variables, budget: Budget) -> None:
    with damage_reported(f"Variable {name!r}"):
        major, _ = npy.read_magic(stream)
        if major > 1:
            # Later versions give the header's length in four bytes, and NumPy reads that much unasked.
            if int.from_bytes(stream.read(4), "little") > 2**16:
                raise ValueError("its header is too long")
            stream.seek(npy.MAGIC_LEN)
        shape, _, dtype = (npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0)(stream)
        if dtype.hasobject:
            variables.unusable[name] = "holds pickled objects, which are never loaded since they can run code"
            return
        budget.claim(shape, f"variable {name!r}", dtype.itemsize)
        needed, present = math.prod(shape) * dtype.itemsize, size - stream.tell()
        if present < needed:
            raise Refused(f"Variable {name!r} is truncated: it has {present:,} of its {needed:,} bytes.")
        stream.seek(0)
        variables.add(name, npy.read_array(stream, allow_pickle=False))
