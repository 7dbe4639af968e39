"""A cone program that cvxpy compiles once and Clarabel solves for many parameter values."""

import math
import threading
from dataclasses import dataclass
from typing import Any

import clarabel
import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from comp_core.model.arrays import Floats
from comp_core.model.result import StopReason
from comp_core.solvers.run import Run

MODELLING = threading.Lock()
"""Held while expressions are built or compiled: cvxpy numbers them from one unguarded counter."""

SLOW_ABOVE_ENTRIES = 20_000
ROUNDING = 1e-13
"""Allowed for in a proved bound, relative to the size of the terms that were summed."""


class Interrupted(Exception):
    """The run was cancelled or is out of time."""

    def __init__(self, reason: StopReason) -> None:
        self.reason = reason


def stop_if_interrupted(run: Run) -> None:
    if reason := run.interruption():
        raise Interrupted(reason)


class StandardForm:
    """Minimise `x @ quadratic @ x / 2 + cost @ x` with `offset - matrix @ x` in the cones.

    cvxpy compiles the constraints to a linear map from the parameters to `matrix` and `offset`. This
    applies that map directly, as `Problem.solve` spends longer repacking it than Clarabel does solving.
    """

    def __init__(self, problem: cp.Problem) -> None:
        for parameter in problem.parameters():
            parameter.value = np.ones(parameter.shape)
        data = problem.get_problem_data(cp.CLARABEL, enforce_dpp=True, canon_backend="COO")[0]
        compiled = data[cp.settings.PARAM_PROB]
        self._height, width = data["A"].shape
        self.dims = data["dims"]
        self.cost = data["c"]
        self.quadratic = sparse.triu(data.get("P", sparse.csc_array((width, width))), format="csc")
        self._variable_starts, self._parameter_starts = compiled.var_id_to_col, compiled.param_id_to_col

        # The tensor's rows are the entries of [-matrix, offset], column by column. Its last column is constant.
        tensor = sparse.coo_array(compiled.A)
        places, entries = np.unique(tensor.row, return_inverse=True)
        self._map = sparse.csr_array((tensor.data, (entries, tensor.col)), (len(places), tensor.shape[1]))
        self._columns, self._rows = np.divmod(places, self._height)
        self._column_starts = np.searchsorted(self._columns, np.arange(width + 1))

    def columns(self, variable: cp.Variable) -> slice:
        start = self._variable_starts[variable.id]
        return slice(start, start + variable.size)

    def constraints(
        self, values: dict[cp.Parameter, ArrayLike], scale: Floats
    ) -> tuple[sparse.csc_array, Floats]:
        """`matrix` with its columns multiplied by `scale`, and `offset`. Each parameter is a vector."""
        parameters = np.ones(self._map.shape[1])
        for parameter, value in values.items():
            start = self._parameter_starts[parameter.id]
            parameters[start : start + parameter.size] = value
        entries = self._map @ parameters
        end = self._column_starts[-1]
        offset = np.zeros(self._height)
        offset[self._rows[end:]] = entries[end:]
        scaled = -entries[:end] * scale[self._columns[:end]]
        shape = (self._height, len(scale))
        return sparse.csc_array((scaled, self._rows[:end], self._column_starts), shape), offset


@dataclass(frozen=True)
class Answer:
    """What Clarabel returned, with the program that it was given."""

    status: str
    primal: Floats
    dual: Floats
    form: StandardForm
    matrix: sparse.csc_array
    offset: Floats

    @property
    def has_point(self) -> bool:
        """Whether the point is worth trying. It may be inaccurate, so it proves nothing."""
        return "Infeasible" not in self.status and bool(np.isfinite(self.primal).all())

    def value(self, variable: cp.Variable) -> Floats:
        return self.primal[self.form.columns(variable)]

    def proved_maximum(self, reach: float) -> float:
        """A bound on a maximised linear objective, over the feasible points with no entry beyond ±`reach`.

        It is -inf if there are none, and inf after any status but a clean one. It is recomputed from the
        multipliers with their residual charged in full, so the solver's tolerances cannot make it wrong.
        """
        if self.status not in ("Solved", "PrimalInfeasible") or not np.isfinite(self.dual).all():
            return math.inf
        matrix, offset = self.matrix, self.offset
        cost = self.form.cost if self.status == "Solved" else 0.0
        dual = _inside_cones(self.dual, self.form.dims)
        terms = np.abs(offset) @ np.abs(dual) + reach * (np.abs(matrix.data) @ np.abs(dual[matrix.indices]))
        bound = offset @ dual + reach * np.abs(dual @ matrix + cost).sum() + ROUNDING * terms
        if self.status == "Solved":
            return float(bound)
        return -math.inf if bound < 0 else math.inf


class Program:
    """Build it while holding `MODELLING`. Clarabel releases the GIL while it iterates.

    Parameters may stand only in the constraints. `tuning` overrides Clarabel's settings.
    """

    def __init__(
        self, run: Run, objective: cp.Minimize | cp.Maximize, constraints: list[Any], **tuning: float
    ) -> None:
        stop_if_interrupted(run)
        self._run = run
        self._form = StandardForm(cp.Problem(objective, constraints))
        self._cones = [
            clarabel.ZeroConeT(self._form.dims.zero),
            clarabel.NonnegativeConeT(self._form.dims.nonneg),
            *(clarabel.SecondOrderConeT(size) for size in self._form.dims.soc),
        ]
        self._settings = settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.max_threads = 1
        settings.direct_solve_method = "qdldl"
        settings.tol_infeas_rel = 1e-14  # At 100 dB of SNR, the default calls feasible programs infeasible.
        settings.input_sparse_dropzeros = True
        for name, value in tuning.items():
            setattr(settings, name, value)

    def solve(self, values: dict[cp.Parameter, ArrayLike], variable: cp.Variable, units: Floats) -> Answer:
        """Solve for these values of the parameters. Raises `Interrupted` when the run must stop.

        The solver sees `variable`, which must not be in the objective, in `units`. A unit of 0 fixes an
        entry at 0 exactly. Stating this product through parameters costs gigabytes on large networks.
        """
        stop_if_interrupted(self._run)
        form = self._form
        scale = np.ones(len(form.cost))
        scale[form.columns(variable)] = units
        matrix, offset = form.constraints(values, scale)
        solver = clarabel.DefaultSolver(
            form.quadratic, form.cost, matrix, offset, self._cones, self._settings
        )
        if matrix.nnz > SLOW_ABOVE_ENTRIES:  # Each call waits for the GIL, which a quick solve can skip.
            solver.set_termination_callback(lambda _: self._run.interruption() is not None)
        solution = solver.solve()
        status = str(solution.status)
        if status == "CallbackTerminated":
            stop_if_interrupted(self._run)
        return Answer(status, scale * np.array(solution.x), np.array(solution.z), form, matrix, offset)


def _inside_cones(dual: Floats, dims: Any) -> Floats:
    """The multipliers, raised where rounding left them outside their cones."""
    inside = dual.copy()
    first = dims.zero + dims.nonneg
    inside[dims.zero : first] = np.maximum(inside[dims.zero : first], 0.0)
    if dims.soc:
        heads = first + np.cumsum([0, *dims.soc[:-1]])
        squares = inside**2
        squares[heads] = 0.0
        inside[heads] = np.maximum(inside[heads], np.sqrt(np.add.reduceat(squares, heads)))
    return inside
