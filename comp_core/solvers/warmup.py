"""Compile the kernels, or load them from numba's cache, before they are needed."""

import threading

COMPILING = threading.Lock()
"""Held while the search compiles. numba compiles one thing at a time, so the baseline waits for it."""
_ready = threading.Event()


def kernels_ready() -> bool:
    return _ready.is_set()


def warm_up() -> None:
    """Return once the kernels can run. Any number of threads may call this."""
    if _ready.is_set():
        return
    with COMPILING:
        from comp_core.solvers.dual.engine import compile_kernels

        compile_kernels()
        _ready.set()
