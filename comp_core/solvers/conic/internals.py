"""The one use of cvxpy's private parts: its linear map from the parameters to the constraints.

Asking cvxpy to apply that map takes longer than Clarabel takes to solve.
"""

from collections.abc import Callable, Mapping
from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from comp_core.model.arrays import Floats, Integers

Values = Mapping[cp.Parameter, ArrayLike]
Entries = tuple[Floats, Integers, Integers]
"""The values, rows and columns of `[-matrix, offset]`, column by column."""


def compiled_map(
    data: dict[str, Any], trial: Values, expected: sparse.csc_array
) -> Callable[[Values], Entries] | None:
    """The map, or None if this cvxpy keeps it otherwise: it must give `expected` for the `trial` values."""
    try:
        compiled = data[cp.settings.PARAM_PROB]
        starts = compiled.param_id_to_col
        # The tensor has a row for each entry, and a column for each parameter. Its last column is constant.
        tensor = sparse.coo_array(compiled.A)
        places, numbers = np.unique(tensor.row, return_inverse=True)
        linear_map = sparse.csr_array((tensor.data, (numbers, tensor.col)), (len(places), tensor.shape[1]))
        columns, rows = np.divmod(places, expected.shape[0])

        def entries(values: Values) -> Entries:
            parameters = np.ones(linear_map.shape[1])
            for parameter, value in values.items():
                parameters[starts[parameter.id] : starts[parameter.id] + parameter.size] = value
            return linear_map @ parameters, rows, columns

        found = sparse.csc_array((entries(trial)[0], (rows, columns)), expected.shape)
    except (AttributeError, LookupError, TypeError, ValueError):
        return None
    return entries if (abs(found - expected) - 1e-9 * abs(expected)).max() <= 0 else None
