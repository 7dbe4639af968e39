"""The numba flags, set once."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from llvmlite.binding import parse_assembly
from numba import njit
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from comp_core.solvers.kernels.cache import KernelCache, folder_digest

Function = TypeVar("Function", bound=Callable[..., Any])

SOURCE_DIGEST = folder_digest(Path(__file__).parent)
"""Of this folder, which holds the flags, the intrinsics and the structs that every kernel is built with."""

# The kernels allocate nothing, so they go without reference counts. No fastmath flag may assume away
# infinities or reorder a sum: the bound relies on both.
_FLAGS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


class _LinkOnlyLibrary(JITCodeLibrary):
    """Holds a kernel's code for its callers to link, and makes no machine code of its own.

    An entry point is optimised and assembled with all that it calls. Numba would do both again at each level
    below, which takes a third of the first start. These hooks are private, so requirements.txt caps numba.
    """

    def add_ir_module(self, module: Any) -> None:
        # Most loops here run a few times, so unrolling them costs more to set up than it saves.
        for function in module.functions:
            if not function.is_declaration:
                function.attributes.add("optsize")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # Keeps the copy that callers link.
        # Left in place, this unoptimised code would be called instead of the entry point's copy.
        environments = [str(name) for name in self._final_module.global_variables if "NumbaEnv" in name.name]
        self._final_module = parse_assembly("\n".join(environments))
        super()._finalize_final_module()


class _InnerCompiler(Compiler):
    def __init__(self, typing_context: Any, target_context: Any, _library: Any, *rest: Any) -> None:
        library = _LinkOnlyLibrary(target_context.codegen(), "kernel")
        super().__init__(typing_context, target_context, library, *rest)


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    flags: dict[str, Any] = _FLAGS | {"no_cpython_wrapper": True, "pipeline_class": _InnerCompiler}
    return cast(Function, njit(**flags)(function))


def entry_point(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk with everything that it calls."""
    dispatcher: Any = njit(**_FLAGS)(function)
    sources = SOURCE_DIGEST + folder_digest(Path(inspect.getfile(function)).parent)
    with suppress(RuntimeError):  # No folder is writable, so compile on each start.
        dispatcher._cache = KernelCache(function, sources)
    return cast(Function, dispatcher)
