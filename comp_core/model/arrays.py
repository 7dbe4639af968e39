"""Array type names, and read-only copies for immutable objects."""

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
