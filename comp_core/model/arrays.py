"""Array type names, and checked read-only copies for immutable objects."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]


def frozen(values: ArrayLike, dtype: DTypeLike) -> NDArray[Any]:
    """A read-only copy, so that a caller's later edits cannot change a problem or a result."""
    copy = np.array(values, dtype=dtype, order="C")
    copy.setflags(write=False)
    return copy


def checked_numbers(name: str, values: Any, dtype: type) -> np.ndarray:
    """A read-only array from user input."""
    try:
        if dtype is float and np.iscomplexobj(values):
            raise TypeError("they are complex")
        return frozen(values, dtype)
    except (TypeError, ValueError, OverflowError) as error:
        kind = "real numbers" if dtype is float else "numbers"
        raise ValueError(f"{name} must be {kind} in a regular array: {error}.") from None
