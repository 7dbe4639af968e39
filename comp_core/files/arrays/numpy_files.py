""".npy and .npz files. Nothing is unpickled."""

import io
import math
import zipfile
from functools import partial
from typing import IO

import numpy as np
from numpy.lib import format as npy

from comp_core.files.arrays.variables import ONLY_VARIABLE, Budget, Variables, as_complex
from comp_core.files.source import Refused, open_zip


def read_npy(data: bytes) -> Variables:
    variables = Variables()
    variables.read(ONLY_VARIABLE, partial(_array, io.BytesIO(data), len(data), variables.budget))
    return variables


def read_npz(data: bytes) -> Variables:
    variables = Variables()
    with open_zip(data) as archive:
        for member in archive.infolist():
            name = member.filename.removesuffix(".npy")
            if name == member.filename:
                variables.unusable[name] = "is not a NumPy array"
            else:
                variables.read(name, partial(_member, archive, member, variables.budget))
    return variables


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, budget: Budget) -> np.ndarray:
    with archive.open(member) as stream:
        return _array(stream, member.file_size, budget)


def _array(stream: IO[bytes], size: int, budget: Budget) -> np.ndarray:
    major, _ = npy.read_magic(stream)
    if major > 1:
        # Later versions give the header's length in four bytes, and NumPy reads that much unasked.
        if int.from_bytes(stream.read(4), "little") > 2**16:
            raise ValueError("its header is too long")
        stream.seek(npy.MAGIC_LEN)
    shape, _, dtype = (npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise Refused(
            "It holds pickled objects, which are never loaded since they can run code. Save each array "
            "under its own name, as in numpy.savez('set.npz', H=H)."
        )
    budget.claim(shape, dtype.itemsize)
    needed, present = math.prod(shape) * dtype.itemsize, size - stream.tell()
    if present < needed:
        raise Refused(f"It is truncated: it has {present:,} of its {needed:,} bytes.")
    stream.seek(0)
    return as_complex(npy.read_array(stream, allow_pickle=False))
