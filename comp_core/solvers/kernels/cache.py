"""Keeps compiled kernels on disk. Whatever is wrong with a cached file, the kernel is compiled again.

Numba's own files crash the start when they are damaged or cannot be written, go stale when a write stops
between its index and its data, and miss a change to a callee or a constant in another file.
These hooks are private, so requirements.txt caps numba.
"""

import hashlib
import logging
import pickle
import secrets
import sys
from collections.abc import Iterator
from contextlib import suppress
from numbers import Number
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_VERSIONS = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def folder_digest(folder: Path) -> str:
    return _digest([path.read_bytes() for path in sorted(folder.glob("[!.]*.py"))])


class KernelCache(FunctionCache):
    """`sources` stands for the code that only its files show, such as intrinsics and struct layouts."""

    def __init__(self, function: Any, sources: str) -> None:
        super().__init__(function)
        self._cache_file = _Files(Path(self.cache_path), function, sources)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            logging.getLogger(__name__).warning(
                "The solver could not be cached in %s (%s), so the next start compiles it again.",
                self.cache_path,
                error.strerror,
            )


class _Files:
    """One file a signature and machine. Its name says what was compiled; its checksum covers the name too."""

    def __init__(self, folder: Path, function: Any, sources: str) -> None:
        self._folder, self._function, self._sources = folder, function, sources
        self._stem = f"{function.__name__}-{_digest(function.__module__)[:6]}"

    def load(self, key: object) -> Any:
        path = self._path(key)
        try:
            content = path.read_bytes()
        except OSError:
            return None
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return pickle.loads(payload) if checksum == _checksum(path, payload) else None

    def save(self, key: object, compiled: Any) -> None:
        path, payload = self._path(key), dumps(compiled)
        same_code = path.name.rpartition("-")[0]
        for other in self._folder.glob(f"{self._stem}-*"):
            if not other.name.startswith(same_code):
                with suppress(OSError):
                    other.unlink()
        draft = path.with_suffix(f".{secrets.token_hex(4)}")
        try:
            draft.write_bytes(_checksum(path, payload) + payload)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        code = _digest([self._sources, *_compiled_in(self._function, self._function.__code__, set())])
        return self._folder / f"{self._stem}-{code}-{_digest((key, _VERSIONS))}.nbc"


def _compiled_in(function: Any, code: CodeType, seen: set[object]) -> Iterator[object]:
    """The code of a kernel and of all that it calls, and the constants that they read, in any file."""
    yield code.co_code, code.co_names, function.__defaults__
    for constant in code.co_consts:
        yield from _compiled_in(function, constant, seen) if isinstance(constant, CodeType) else [constant]
    values = [function.__globals__.get(name) for name in code.co_names]
    modules = [value for value in values if isinstance(value, ModuleType) and value is not np]
    for value in values + [vars(module).get(name) for module in modules for name in code.co_names]:
        if isinstance(value, Number | tuple | np.ndarray):
            yield value.tolist() if isinstance(value, np.ndarray) else value
        elif (callee := getattr(value, "py_func", None)) and callee not in seen:
            seen.add(callee)
            yield from _compiled_in(callee, callee.__code__, seen)


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()
