"""The user's own code: where it failed, and a digest of what it would do.

The digest is of the objects in memory, since a file may have been edited after it was imported, and a
function's arguments are in no file.
"""

import dis
import hashlib
import inspect
import marshal
import re
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

MAX_DEPTH = 60
_LOADS = ("LOAD_GLOBAL", "LOAD_DEREF")
_CHANGES = {"append", "appendleft", "add", "extend", "insert", "update", "setdefault", "pop", "clear", "put"}


def error_text(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def located(error: BaseException) -> str:
    """With the last line of the user's own that led to it. That is seldom the last line, which is NumPy's."""
    frames = list(traceback.walk_tb(error.__traceback__))[1:]
    own = [(frame, line) for frame, line in frames if _is_own(frame.f_globals.get("__name__"))] or frames[:1]
    if not own:
        return error_text(error)
    frame, line = own[-1]
    # A function that was sent to a worker has lost its file's name, but its script's globals hold that.
    if (file := frame.f_code.co_filename).startswith("<"):
        file = frame.f_globals.get("__file__", "your cell or prompt")
    return f"{error_text(error):.250} ({file}, line {line}, in {frame.f_code.co_name})"


def holder(function: Any) -> Any:
    """The function or class that holds a callable's code."""
    if isinstance(function, partial):
        return holder(function.func)
    return function if hasattr(function, "__name__") and hasattr(function, "__module__") else type(function)


def digest(functions: Mapping[str, Any]) -> str:
    """Of their code and arguments, and of every function and value of the user's own that they name."""
    reader = _Reader({str(holder(each).__module__).partition(".")[0] for each in functions.values()})
    reader.read(functions)  # This only learns which variables the code writes to.
    reader.seen.clear()
    return reader.read(functions)[:12]


def file_digest(module: str) -> str:
    """Of a loaded module's file, or of all this package's."""
    path = Path(getattr(sys.modules.get(module), "__file__", None) or "")
    files = [path]
    if module == "comp_core":  # Only an installed copy holds the dashboard's scripts.
        files = [file for file in path.parent.rglob("*.py") if path.parent / "dashboard" not in file.parents]
    contents = sorted(file.read_bytes().replace(b"\r\n", b"\n") for file in files if file.is_file())
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:12]


def source_digest(functions: list[Any]) -> str:
    """What version 1 of a comparison's file holds: a function's module, or in a script its own text."""

    def source(function: Any) -> str:
        if function.__module__ != "__main__":
            return file_digest(function.__module__)
        try:
            return inspect.getsource(function)
        except (OSError, TypeError):  # Typed at a prompt.
            code = getattr(function, "__code__", None)
            return marshal.dumps((code.co_code, code.co_consts, code.co_names), 0).hex() if code else ""

    return hashlib.sha256(repr([source(holder(each)) for each in functions]).encode()).hexdigest()[:12]


class _Reader:
    def __init__(self, packages: set[str]) -> None:
        self.packages = packages - {"comp_core", *sys.stdlib_module_names}
        """Those of the methods, which count as the user's own even if they are installed."""
        self.seen: dict[int, tuple[Any, str]] = {}
        self.written: set[tuple[str, str]] = set()
        """Counters, logs and caches. They differ after every call, and the method is still the same."""

    def read(self, thing: Any, depth: int = 0) -> str:
        if isinstance(thing, str | bytes | int | float | complex | None):
            return repr(thing)
        if id(thing) not in self.seen:
            self.seen[id(thing)] = thing, "itself"
            parts = [self.read(part, depth + 1) for part in self._parts(thing)] if depth < MAX_DEPTH else []
            text = repr(sorted(parts) if isinstance(thing, set | frozenset) else parts)
            self.seen[id(thing)] = thing, hashlib.sha256(text.encode(errors="replace")).hexdigest()
        return self.seen[id(thing)][1]

    def _owns(self, module: str | None) -> bool:
        return _is_own(module) or str(module).partition(".")[0] in self.packages

    def _parts(self, thing: Any) -> list[Any]:
        if isinstance(thing, list | tuple | set | frozenset):
            return list(thing)
        if isinstance(thing, dict):
            return list(thing.items())
        if isinstance(thing, partial):
            return [thing.func, thing.args, sorted(thing.keywords.items())]
        if isinstance(thing, MethodType):
            return [thing.__func__, thing.__self__]
        if isinstance(thing, property):
            return [thing.fget]
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_names, thing.co_consts]
        if isinstance(thing, ModuleType):
            return [thing.__name__]
        if isinstance(thing, FunctionType) and self._owns(thing.__module__):
            return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, *self._named_by(thing)]
        if isinstance(thing, type) and self._owns(thing.__module__):
            members = (
                (name, each) for name, each in vars(thing).items() if callable(each) or name[:2] != "__"
            )
            return [thing.__bases__, *sorted(each for each in members if each[0] != "_abc_impl")]
        if isinstance(thing, type):
            return [thing.__module__, thing.__qualname__]
        with suppress(Exception):  # A foreign type may raise anything.
            if hasattr(thing, "__array__"):
                array = np.asarray(thing.detach().cpu() if hasattr(thing, "detach") else thing)
                numbers = (
                    array.tolist() if array.dtype == object else hashlib.sha256(array.tobytes()).digest()
                )
                return [array.shape, str(array.dtype), numbers]
            if hasattr(thing, "__wrapped__"):
                return [thing.__wrapped__]
            if is_dataclass(thing):
                return [type(thing), *(getattr(thing, each.name) for each in fields(thing))]
            if self._owns(type(thing).__module__):
                slots = [getattr(thing, name, None) for name in getattr(thing, "__slots__", ())]
                return [type(thing), sorted(getattr(thing, "__dict__", {}).items()), slots]
            return [re.sub(r"0x[0-9a-fA-F]+", "", repr(thing))]
        return [type(thing)]

    def _named_by(self, function: FunctionType) -> Iterator[tuple[str, Any]]:
        """Its globals and its closure, and what it takes from the user's other modules."""
        outer = function.__code__.co_freevars
        steps = [
            step
            for code in _nested(function.__code__)
            for step in dis.get_instructions(code)
            # A local that a comprehension shares is no variable from outside, whatever its name.
            if not step.opname.endswith("_DEREF") or step.argval in outer
        ]
        loads = {
            step.positions[::2]: step.argval for step in steps if step.positions and step.opname in _LOADS
        }
        attributes = sorted({step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")})
        for step in steps:
            if step.opname in ("STORE_GLOBAL", "STORE_DEREF"):
                self.written.add((function.__module__, step.argval))
            elif step.positions and (
                step.opname in ("STORE_SUBSCR", "STORE_ATTR") or str(step.argval) in _CHANGES
            ):
                # The expression `log.append` or `log[0]` starts where the name `log` does.
                self.written.add((function.__module__, loads.get(step.positions[::2], "")))
        variables = dict(function.__globals__)
        for name, cell in zip(outer, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # It may have no value yet.
                variables[name] = cell.cell_contents
        for name in sorted({step.argval for step in steps if step.opname in _LOADS} & variables.keys()):
            if isinstance(value := variables[name], ModuleType):
                yield from self._taken_from(value, attributes, set())
            elif (function.__module__, name) not in self.written or inspect.isroutine(value):
                yield name, value

    def _taken_from(
        self, module: ModuleType, names: list[str], visited: set[str]
    ) -> Iterator[tuple[str, Any]]:
        yield "module", module
        if self._owns(module.__name__) and module.__name__ not in visited:
            for name in names:
                if isinstance(value := vars(module).get(name), ModuleType):
                    yield from self._taken_from(value, names, visited | {module.__name__})
                elif (module.__name__, name) not in self.written:
                    yield name, value


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _is_own(module: str | None) -> bool:
    """Neither Python's, nor ours, nor an installed package's."""
    if module == "__main__":
        return True
    if str(module).partition(".")[0] in {"comp_core", *sys.stdlib_module_names}:
        return False
    return "-packages" not in str(getattr(sys.modules.get(str(module)), "__file__", ""))
