"""The numba flags, set once."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

SOURCE_DIGEST = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
).hexdigest()[:16]
"""Part of every kernel's signature. Numba's cache alone would miss a change to a callee in another file."""

# The kernels allocate nothing, so they go without reference counts. No fastmath flag may assume away
# infinities or reorder a sum: the bound relies on both.
_FLAGS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    flags: dict[str, Any] = _FLAGS | {"no_cpython_wrapper": True}
    return cast(Function, njit(**flags)(function))


def entry_point(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk with everything that it calls."""
    try:
        return cast(Function, njit(cache=True, **_FLAGS)(function))
    except RuntimeError:  # No folder is writable, so compile on each start.
        return cast(Function, njit(**_FLAGS)(function))
