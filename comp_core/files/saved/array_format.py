"""Arrays in strict JSON: as lists where people may read them, and packed where they can be huge."""

import base64
import math
from typing import Any

import numpy as np

from comp_core.files.documents import Document, checked_fields, decode_whole, encode_number

_PACKED_TYPES = {np.dtype(code).newbyteorder("<").str for code in "?bBhHiIqQfdD"}


def encode_array(array: np.ndarray) -> Any:
    if np.iscomplexobj(array):
        return {"re": array.real.tolist(), "im": array.imag.tolist()}
    return [encode_number(value) for value in array.tolist()] if array.ndim == 1 else array.tolist()


def decode_real(value: Any, where: str) -> np.ndarray:
    try:
        return np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{where} must be a regular array of numbers.") from None


def decode_complex(value: object, where: str) -> np.ndarray:
    parts = checked_fields(value, where, required=("re", "im"))
    real, imaginary = decode_real(parts["re"], where), decode_real(parts["im"], where)
    if real.shape != imaginary.shape:
        raise ValueError(f"{where} has real and imaginary parts of different shapes.")
    # Not real + 1j * imaginary, which loses the sign of a zero and so the problem's fingerprint.
    array = real.astype(complex)
    array.imag = imaginary
    return array


def pack_array(array: np.ndarray) -> Document:
    little = array.astype(array.dtype.newbyteorder("<"), copy=False)
    data = base64.b64encode(little.tobytes()).decode("ascii")
    return {"dtype": little.dtype.str, "shape": list(array.shape), "base64": data}


def unpack_array(value: object, where: str) -> np.ndarray:
    parts = checked_fields(value, where, required=("dtype", "shape", "base64"))
    if str(parts["dtype"]) not in _PACKED_TYPES or not isinstance(parts["shape"], list):
        raise ValueError(f"{where} must have a numeric dtype and a list as its shape.")
    shape = [decode_whole(size, f"{where}'s shape") for size in parts["shape"]]
    try:
        flat = np.frombuffer(base64.b64decode(parts["base64"], validate=True), parts["dtype"])
    except (TypeError, ValueError):
        raise ValueError(f"{where} is damaged.") from None
    if min(shape, default=0) < 0 or flat.size != math.prod(shape):
        raise ValueError(f"{where} has {flat.size} numbers, which do not fill its shape {shape}.")
    return flat.reshape(shape)
