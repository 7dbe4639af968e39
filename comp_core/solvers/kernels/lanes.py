"""Eight real or complex numbers that a kernel treats as one, so that eight options share each instruction.

The matrices here are too small for LLVM to vectorise along their rows. In memory, real lanes are an
array's last axis, `[..., LANES]`, and complex lanes its last two, `[..., 2, LANES]`. LLVM splits the
vectors to fit whatever registers the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

LANE_BITS = 3
LANES = 1 << LANE_BITS
LANE_MASK = LANES - 1
"""Slot s is in block `s >> LANE_BITS`, at lane `s & LANE_MASK`."""

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_PAIR = ir.ArrayType(_VECTOR, 2)
_INDEX = ir.IntType(32)
_FUSE = ("contract",)

Parts = tuple[Any, Any]
"""The real and imaginary vectors of a value; the second is None for a real one."""


class LanesType(types.Type):
    def __init__(self, is_complex: bool) -> None:
        self.is_complex = is_complex
        super().__init__("ComplexLanes" if is_complex else "Lanes")


_REAL, _COMPLEX = LanesType(False), LanesType(True)
_operation: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic
"""Typed as kernels call the result: without the first argument."""


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, _PAIR if kind.is_complex else _VECTOR)


def _splat(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), scalar, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))


def _parts(builder: Any, kind: Any, value: Any) -> Parts:
    if kind == _REAL:
        return value, None
    if kind == types.float64:
        return _splat(builder, value), None
    pair = builder.extract_value(value, 0), builder.extract_value(value, 1)
    return pair if kind == _COMPLEX else (_splat(builder, pair[0]), _splat(builder, pair[1]))


def _join(builder: Any, parts: Parts) -> Any:
    return parts[0] if parts[1] is None else cgutils.pack_array(builder, parts)


def _add(builder: Any, left: Parts, right: Parts) -> Parts:
    both = left[1] is not None and right[1] is not None
    imaginary = builder.fadd(left[1], right[1], flags=_FUSE) if both else left[1] or right[1]
    return builder.fadd(left[0], right[0], flags=_FUSE), imaginary


def _subtract(builder: Any, left: Parts, right: Parts) -> Parts:
    return _add(builder, left, (builder.fneg(right[0]), right[1] and builder.fneg(right[1])))


def _multiply(builder: Any, left: Parts, right: Parts) -> Parts:
    def times(one: Any, other: Any) -> Any:
        return one and other and builder.fmul(one, other, flags=_FUSE)

    by_real = times(left[0], right[0]), times(left[0], right[1])
    if left[1] is None:
        return by_real
    if right[1] is None:
        return by_real[0], times(left[1], right[0])
    return _add(builder, by_real, (builder.fneg(times(left[1], right[1])), times(left[1], right[0])))


def _divide(builder: Any, left: Parts, right: Parts) -> Parts:
    if left[1] or right[1]:
        raise TypeError("Only real lanes divide.")
    return builder.fdiv(left[0], right[0]), None


def _define(operators: tuple[Any, Any], build: Callable[[Any, Parts, Parts], Parts]) -> None:
    class Typing(AbstractTemplate):
        def generic(self, arguments: Any, _keywords: Any) -> Any:
            if not any(isinstance(kind, LanesType) for kind in arguments):
                return None
            is_complex = _COMPLEX in arguments or types.complex128 in arguments
            return signature(_COMPLEX if is_complex else _REAL, *arguments)

    def lower(_context: Any, builder: Any, call: Any, values: Any) -> Any:
        left, right = (_parts(builder, kind, value) for kind, value in zip(call.args, values, strict=True))
        return _join(builder, build(builder, left, right))

    for function in operators:
        infer_global(function)(type("Typing", (Typing,), {"key": function}))
        for other in (LanesType, types.float64, types.complex128):
            lower_builtin(function, LanesType, other)(lower)
            if other is not LanesType:
                lower_builtin(function, other, LanesType)(lower)


_define((operator.add, operator.iadd), _add)
_define((operator.sub, operator.isub), _subtract)
_define((operator.mul, operator.imul), _multiply)
_define((operator.truediv, operator.itruediv), _divide)


def _pointer(context: Any, builder: Any, call: Any, values: Any, kind: LanesType | None) -> Any:
    array_type = call.args[0]
    index = cgutils.unpack_tuple(builder, values[1])
    spanned = 1 + kind.is_complex if kind else 0
    if array_type.ndim != len(index) + spanned:
        raise TypeError(f"{len(index)} indices do not select {kind} from {array_type}.")
    array = context.make_array(array_type)(context, builder, values[0])
    zeros = [context.get_constant(types.intp, 0)] * spanned
    checked = context.enable_boundscheck
    first = cgutils.get_item_pointer(context, builder, array_type, array, index + zeros, boundscheck=checked)
    return builder.bitcast(first, _VECTOR.as_pointer())


@_operation
def load(_typing: Any, array: Any, index: Any) -> Any:
    """`array[*index]`: real lanes if one axis remains, and complex lanes if two do."""
    kind = _COMPLEX if array.ndim - len(index) == 2 else _REAL

    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        first = _pointer(context, builder, call, values, kind)
        imaginary = builder.load(builder.gep(first, [_INDEX(1)]), align=8) if kind.is_complex else None
        return _join(builder, (builder.load(first, align=8), imaginary))

    return kind(array, index), lower


@_operation
def load_from(_typing: Any, array: Any, index: Any) -> Any:
    """Real lanes that start at `array[*index]` and run along the last axis."""

    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.load(_pointer(context, builder, call, values, None), align=8)

    return _REAL(array, index), lower


@_operation
def store(_typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """`array[*index] = lanes`."""

    def lower(context: Any, builder: Any, call: Any, values: Any) -> None:
        first = _pointer(context, builder, call, values, lanes)
        for offset, part in enumerate(_parts(builder, lanes, values[2])):
            if part is not None:
                builder.store(part, builder.gep(first, [_INDEX(offset)]), align=8)

    return types.none(array, index, lanes), lower


@_operation
def store_from(_typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """The reverse of `load_from`."""

    def lower(context: Any, builder: Any, call: Any, values: Any) -> None:
        builder.store(values[2], _pointer(context, builder, call, values, None), align=8)

    return types.none(array, index, _REAL), lower


def _lowering(build: Callable[..., Any]) -> Callable[..., Any]:
    def lower(_context: Any, builder: Any, call: Any, values: Any) -> Any:
        return build(builder, *(_parts(builder, *each) for each in zip(call.args, values, strict=True)))

    return lower


@_operation
def spread(_typing: Any, scalar: Any) -> Any:
    """A real or complex scalar in every lane."""
    return (_COMPLEX if scalar == types.complex128 else _REAL)(scalar), _lowering(_join)


@_operation
def conjugate(_typing: Any, lanes: Any) -> Any:
    return _COMPLEX(lanes), _lowering(lambda builder, z: _join(builder, (z[0], builder.fneg(z[1]))))


@_operation
def real(_typing: Any, lanes: Any) -> Any:
    return _REAL(lanes), _lowering(lambda _builder, z: z[0])


@_operation
def dot(_typing: Any, left: Any, right: Any) -> Any:
    """`Re(conj(left) * right)`."""

    def build(builder: Any, one: Parts, other: Parts) -> Any:
        products = [builder.fmul(*pair, flags=_FUSE) for pair in zip(one, other, strict=True)]
        return builder.fadd(*products, flags=_FUSE)

    return _REAL(left, right), _lowering(build)


@_operation
def at_least(_typing: Any, lanes: Any, floor: Any) -> Any:
    """The larger of the two in each lane; a NaN in `lanes` gives `floor`."""

    def build(builder: Any, value: Parts, low: Parts) -> Any:
        return builder.select(builder.fcmp_ordered(">", value[0], low[0]), value[0], low[0])

    return _REAL(lanes, floor), _lowering(build)


@_operation
def root(_typing: Any, lanes: Any) -> Any:
    def build(builder: Any, value: Parts) -> Any:
        shape = ir.FunctionType(_VECTOR, [_VECTOR])
        sqrt = cgutils.get_or_insert_function(builder.module, shape, f"llvm.sqrt.v{LANES}f64")
        return builder.call(sqrt, [value[0]])

    return _REAL(lanes), _lowering(build)


@_operation
def total(_typing: Any, lanes: Any) -> Any:
    """The sum over the lanes."""

    def build(builder: Any, value: Parts) -> Any:
        vector, half = value[0], LANES // 2
        while half:
            order = ir.VectorType(_INDEX, LANES)([lane ^ half for lane in range(LANES)])
            vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, order))
            half //= 2
        return builder.extract_element(vector, _INDEX(0))

    return types.float64(lanes), _lowering(build)
