"""Named bundles of arrays and scalars that kernels receive as one pointer.

A named tuple is passed to a kernel member by member, hundreds of words a call, and numba's own
classes either cannot be cached or count references in the inner loops.
"""

import math
from functools import lru_cache
from typing import Annotated, Any, ClassVar, NamedTuple, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numba.np.arrayobj import populate_array
from numba.np.numpy_support import as_dtype

from comp_core.solvers.kernels.compiler import SOURCE_DIGEST

Fixed = Annotated[int, "fixed"]
"""A whole number that no kernel sets, so that it need not be read again after every store."""

_SCALARS: dict[Any, Any] = {int: types.int64, Fixed: types.int64, float: types.float64}
_WORD = ir.IntType(64)
_ALIGNMENT = 64


def sized(*axes: str | int) -> Any:
    """As a member's default: its shape, in numbers and in the names that `allocate_sized` is given."""
    return axes


class StructType(types.Type):
    """A pointer to a table of words: a scalar's value, a part's address, or an array's with its shape."""

    def __init__(
        self, name: str, members: dict[str, tuple[int, Any]], axes: dict[str, Any], fixed: set[str]
    ) -> None:
        self.members, self.axes, self.fixed = members, axes, fixed
        super().__init__(f"{name}_{SOURCE_DIGEST}")


class _Layout(NamedTuple):
    """Arrays in one block of memory, and the words of a struct's table that describe them."""

    nbytes: int
    arrays: list[tuple[str, tuple[int, ...], np.dtype, int]]
    words: np.ndarray
    values: np.ndarray
    is_address: np.ndarray


class Struct:
    """Subclasses declare members as annotations: scalars, arrays, and other structs as their parts.

    Kernels may set scalars; only Python sets the others.
    """

    _numba_type_: ClassVar[StructType]
    _dtypes: ClassVar[dict[str, np.dtype]]
    _parts: ClassVar[dict[str, Any]]
    _size: ClassVar[int]
    _axes: ClassVar[dict[str, tuple[str | int, ...]]]

    def __init_subclass__(cls) -> None:
        members, cls._dtypes, cls._parts, cls._size = {}, {}, {}, 0
        hints = get_type_hints(cls, include_extras=True)
        for name, hint in hints.items():
            if name.startswith("_"):
                continue
            if hint in _SCALARS:
                kind: Any = _SCALARS[hint]
                setattr(cls, name, _scalar_property(cls._size, "_floats" if hint is float else "_words"))
            elif isinstance(hint, type):
                kind, cls._parts[name] = hint._numba_type_, hint  # type: ignore[attr-defined]
            else:
                kind = hint.__metadata__[0]
                cls._dtypes[name] = as_dtype(kind.dtype)
            members[name] = (cls._size, kind)
            cls._size += 1 + getattr(kind, "ndim", 0)
        cls._axes = {name: getattr(cls, name) for name in cls._dtypes if hasattr(cls, name)}
        fixed = {name for name in members if hints[name] == Fixed or name in cls._parts}
        cls._numba_type_ = StructType(cls.__name__, members, cls._axes, fixed)

    def __init__(self) -> None:
        self._table = table = np.zeros(self._size, np.int64)
        self._words = table.data
        self._floats = table.view(np.float64).data
        self._address = table.ctypes.data

    def hold(self, **arrays: Any) -> None:
        """Point members at these arrays."""
        for name, values in arrays.items():
            array = np.ascontiguousarray(values, self._dtypes[name])
            first = self._first_word(name, array.ndim)
            self.__dict__[name] = array
            for word, value in enumerate((array.ctypes.data, *array.shape), first):
                self._words[word] = value

    def allocate_sized(self, **sizes: int) -> None:
        """Give every sized array its shape, in the parts too."""
        if self._axes:
            self._allocate(self._sized_layout(**sizes))
        for name, kind in self._parts.items():
            self.__dict__[name] = part = kind()
            part.allocate_sized(**sizes)
            self._words[self._numba_type_.members[name][0]] = part._address

    def allocate(self, **shapes: tuple[int, ...]) -> None:
        self._allocate(self._layout(shapes))

    def _allocate(self, layout: _Layout) -> None:
        """Give members zeroed arrays, each aligned for vector loads."""
        arena = np.zeros(layout.nbytes + _ALIGNMENT, np.uint8)
        address = arena.ctypes.data
        start = -address % _ALIGNMENT
        for name, shape, dtype, offset in layout.arrays:
            self.__dict__[name] = np.ndarray(shape, dtype, arena, start + offset)
        self._table[layout.words] = layout.values + layout.is_address * (address + start)

    @classmethod
    @lru_cache(maxsize=256)  # Working it out takes a fifth of a small problem's solve.
    def _sized_layout(cls, **sizes: int) -> _Layout:
        size: Any = sizes.get
        return cls._layout({name: tuple(map(size, axes, axes)) for name, axes in cls._axes.items()})

    @classmethod
    def _layout(cls, shapes: dict[str, tuple[int, ...]]) -> _Layout:
        arrays, entries, offset = [], [], 0
        for name, shape in shapes.items():
            word, dtype = cls._first_word(name, len(shape)), cls._dtypes[name]
            arrays.append((name, shape, dtype, offset))
            entries += [(word + place, value, place == 0) for place, value in enumerate((offset, *shape))]
            offset += -(-math.prod(shape) * dtype.itemsize // _ALIGNMENT) * _ALIGNMENT
        return _Layout(offset, arrays, *np.array(entries, np.int64).T)

    def copy_from(self, other: "Struct") -> None:
        """Take every value of a struct of the same kind and sizes."""
        for name in self._numba_type_.members:
            if name in self._dtypes:
                np.copyto(getattr(self, name), getattr(other, name))
            elif name in self._parts:
                getattr(self, name).copy_from(getattr(other, name))
            else:
                setattr(self, name, getattr(other, name))

    @property
    def nbytes(self) -> int:
        return sum(getattr(self, name).nbytes for name in (*self._dtypes, *self._parts))

    @classmethod
    def _first_word(cls, name: str, axes: int) -> int:
        word, kind = cls._numba_type_.members[name]
        if axes != kind.ndim:
            raise TypeError(f"{name} needs {kind.ndim} axes, not {axes}.")
        return word


def _scalar_property(word: int, view: str) -> property:
    return property(
        lambda self: getattr(self, view)[word],
        lambda self, value: getattr(self, view).__setitem__(word, value),
    )


register_model(StructType)(models.OpaqueModel)


@unbox(StructType)
def _unbox(_kind: StructType, instance: Any, boxing: Any) -> NativeValue:
    address = boxing.pyapi.object_getattr_string(instance, "_address")
    pointer = boxing.pyapi.long_as_voidptr(address)
    boxing.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Members(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:  # type: ignore[override]
        return struct.members[name][1] if name in struct.members else None


def _word_pointer(builder: Any, table: Any, word: int, content: Any) -> Any:
    pointer = builder.gep(builder.bitcast(table, _WORD.as_pointer()), [_WORD(word)])
    return builder.bitcast(pointer, content.as_pointer())


@lower_getattr_generic(StructType)
def _get_member(context: Any, builder: Any, struct: StructType, table: Any, name: str) -> Any:
    word, kind = struct.members[name]

    def constant(offset: int, content: Any) -> Any:
        value = builder.load(_word_pointer(builder, table, word + offset, content))
        # Addresses and shapes do not change while a kernel runs, so LLVM may lift these out of loops.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if name in struct.fixed:
        return constant(0, context.get_value_type(kind))
    if not isinstance(kind, types.Array):
        return builder.load(_word_pointer(builder, table, word, context.get_value_type(kind)))
    element = context.get_data_type(kind.dtype)
    item_size = _WORD(context.get_abi_sizeof(element))
    # An axis of a fixed length is compiled in, which spares the inner loops a multiplication per index.
    shape = [
        _WORD(length) if isinstance(length, int) else constant(1 + axis, _WORD)
        for axis, length in enumerate(struct.axes.get(name, ["any"] * kind.ndim))
    ]
    strides = [item_size]
    for extent in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], extent))
    array = context.make_array(kind)(context, builder)
    populate_array(array, constant(0, element.as_pointer()), shape, strides, item_size, None)
    return array._getvalue()


@lower_setattr_generic(StructType)
def _set_member(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    if name in signature.args[0].fixed:
        raise TypeError(f"Only Python may set {name}.")
    word, kind = signature.args[0].members[name]
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    builder.store(value, _word_pointer(builder, arguments[0], word, value.type))
