"""The arrays that structs hold. A kernel may index them only with whole numbers from 0, one per axis.

Numba tests every index for a minus sign, to count from the end as Python does. That costs the search a
tenth of its time. NUMBA_BOUNDSCHECK=1 finds an index that is out of range.
"""

import operator
from typing import Annotated, Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model


class PlainArray(types.Array):
    def __init__(self, dtype: Any, ndim: int) -> None:
        super().__init__(dtype, ndim, "C", name=f"plain({dtype}, {ndim}d)")


register_model(PlainArray)(models.ArrayModel)

Floats1 = Annotated[np.ndarray, PlainArray(types.float64, 1)]
Floats2 = Annotated[np.ndarray, PlainArray(types.float64, 2)]
Floats3 = Annotated[np.ndarray, PlainArray(types.float64, 3)]
Floats4 = Annotated[np.ndarray, PlainArray(types.float64, 4)]
Floats5 = Annotated[np.ndarray, PlainArray(types.float64, 5)]
Complexes1 = Annotated[np.ndarray, PlainArray(types.complex128, 1)]
Complexes4 = Annotated[np.ndarray, PlainArray(types.complex128, 4)]
Complexes3 = Annotated[np.ndarray, PlainArray(types.complex128, 3)]
Integers1 = Annotated[np.ndarray, PlainArray(types.int64, 1)]
Flags1 = Annotated[np.ndarray, PlainArray(types.boolean, 1)]
Flags2 = Annotated[np.ndarray, PlainArray(types.boolean, 2)]


def _pointer(context: Any, builder: Any, call: Any, values: Any) -> Any:
    array_type, index_type = call.args[:2]
    is_tuple = isinstance(index_type, types.BaseTuple)
    parts = cgutils.unpack_tuple(builder, values[1]) if is_tuple else [values[1]]
    if len(parts) != array_type.ndim:
        raise TypeError(f"{len(parts)} indices do not select one entry of {array_type}.")
    kinds = index_type if is_tuple else [index_type]
    index = [context.cast(builder, part, kind, types.intp) for part, kind in zip(parts, kinds, strict=True)]
    array = context.make_array(array_type)(context, builder, values[0])
    checked = context.enable_boundscheck
    return cgutils.get_item_pointer(context, builder, array_type, array, index, boundscheck=checked)


@lower_builtin(operator.getitem, PlainArray, types.Integer)
@lower_builtin(operator.getitem, PlainArray, types.BaseTuple)
def _read(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return context.unpack_value(builder, call.args[0].dtype, _pointer(context, builder, call, values))


@lower_builtin(operator.setitem, PlainArray, types.Integer, types.Any)
@lower_builtin(operator.setitem, PlainArray, types.BaseTuple, types.Any)
def _write(context: Any, builder: Any, call: Any, values: Any) -> None:
    dtype = call.args[0].dtype
    value = context.cast(builder, values[2], call.args[2], dtype)
    context.pack_value(builder, dtype, value, _pointer(context, builder, call, values))
