"""A cvxpy problem as the matrices that Clarabel takes, through cvxpy's public interface."""

import threading
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, NamedTuple

import clarabel
import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from comp_core.model.arrays import Floats, Integers
from comp_core.solvers.conic.internals import Entries, compiled_map

MODELLING = threading.RLock()
"""Held while expressions are built or compiled: cvxpy numbers them from one unguarded counter."""


class Constraints(NamedTuple):
    """`offset - matrix @ x` is zero in its first rows, then non-negative, then in second-order cones."""

    matrix: sparse.csc_array
    offset: Floats
    equalities: int
    inequalities: int
    cone_sizes: Integers

    def cones(self) -> list[Any]:
        return [
            clarabel.ZeroConeT(self.equalities),
            clarabel.NonnegativeConeT(self.inequalities),
            *map(clarabel.SecondOrderConeT, self.cone_sizes.tolist()),
        ]

    def inside_cones(self, dual: Floats) -> Floats:
        """The multipliers, raised where rounding left them outside their cones."""
        inside = dual.copy()
        first = self.equalities + self.inequalities
        inside[self.equalities : first] = np.maximum(inside[self.equalities : first], 0.0)
        heads = first + np.cumsum(self.cone_sizes) - self.cone_sizes
        squares = inside**2
        squares[heads] = 0.0
        inside[heads] = np.maximum(inside[heads], np.sqrt(np.add.reduceat(squares, heads)))
        return inside


class StandardForm:
    """Minimise `x @ quadratic @ x / 2 + cost @ x` under `Constraints`."""

    def __init__(self, problem: cp.Problem) -> None:
        self._problem = problem
        # All different, so that a shortcut which mixes them up cannot pass its check.
        trial = np.random.default_rng(0)
        values = {parameter: trial.uniform(1, 2, parameter.shape) for parameter in problem.parameters()}
        data, chain, inverse = self._compile(values)
        height, width = data["A"].shape
        self.cost = data["c"]
        self.quadratic = sparse.triu(data.get("P", sparse.csc_array((width, width))), format="csc")
        self._entries = compiled_map(data, values, _joined(data)) or self._entries_from_cvxpy

        # A made-up solution that holds each column's number tells where every variable lies.
        numbered = SimpleNamespace(
            status="Solved",
            x=np.arange(float(width)),
            z=np.zeros(height),
            obj_val=0,
            solve_time=0,
            iterations=0,
        )
        problem.unpack_results(numbered, chain, inverse)
        self._starts = {
            variable.id: int(np.asarray(variable.value).min()) for variable in problem.variables()
        }

        dims = data["dims"]
        self._linear_rows = (dims.zero, dims.nonneg)
        self._cone_heads = sum(self._linear_rows) + np.cumsum([0, *dims.soc[:-1]])
        self._essential_rows = np.arange(height) < sum(self._linear_rows)
        self._essential_rows[self._cone_heads] = self._essential_rows[self._cone_heads + 1] = True

    def columns(self, variable: cp.Variable) -> slice:
        start = self._starts[variable.id]
        return slice(start, start + variable.size)

    def constraints(self, values: Mapping[cp.Parameter, ArrayLike], scale: Floats) -> Constraints:
        """For these vectors of parameters, with each column of the matrix multiplied by its `scale`.

        Zeros are left out, with the cones' rows that hold nothing else, so a link that is off costs no time.
        """
        entries, rows, columns = self._entries(values)
        entries = entries * np.append(-scale, 1.0)[columns]
        present = np.flatnonzero(entries)
        entries, rows, columns = entries[present], rows[present], columns[present]
        kept = self._essential_rows.copy()
        kept[rows] = True
        rows = (np.cumsum(kept) - 1)[rows]
        starts = np.searchsorted(columns, np.arange(len(scale) + 1))
        end = starts[-1]
        offset = np.zeros(kept.sum())
        offset[rows[end:]] = entries[end:]
        matrix = sparse.csc_array((entries[:end], rows[:end], starts), (len(offset), len(scale)))
        return Constraints(matrix, offset, *self._linear_rows, np.add.reduceat(kept, self._cone_heads))

    def _compile(self, values: Mapping[cp.Parameter, ArrayLike]) -> Any:
        with MODELLING:
            for parameter, value in values.items():
                parameter.value = np.asarray(value, float)
            return self._problem.get_problem_data(
                cp.CLARABEL, enforce_dpp=True, canon_backend="COO", solver_opts={}
            )

    def _entries_from_cvxpy(self, values: Mapping[cp.Parameter, ArrayLike]) -> Entries:
        joined = _joined(self._compile(values)[0]).tocoo()
        return joined.data, joined.row, joined.col


def _joined(data: dict[str, Any]) -> sparse.csc_array:
    """`[-matrix, offset]`"""
    return sparse.hstack([-sparse.csc_array(data["A"]), sparse.csc_array(data["b"][:, None])], format="csc")
