"""Compile the kernels, or load them from numba's cache, before they are needed."""

import threading

_compiling = threading.Lock()
_ready = threading.Event()


def kernels_ready() -> bool:
    return _ready.is_set()


def warm_up() -> None:
    """Return once the kernels can run. Any number of threads may call this."""
    if _ready.is_set():
        return
    with _compiling:
        from comp_core.solvers.dual.engine import compile_kernels

        compile_kernels()
        _ready.set()
