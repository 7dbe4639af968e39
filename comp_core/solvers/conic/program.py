"""A cone program that cvxpy compiles once and Clarabel solves for many parameter values."""

import math
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import clarabel
import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from comp_core.model.arrays import Floats, Integers
from comp_core.model.result import StopReason
from comp_core.solvers.run import Run

MODELLING = threading.Lock()
"""Held while expressions are built or compiled: cvxpy numbers them from one unguarded counter."""

SLOW_ABOVE_ENTRIES = 20_000
SUPERNODAL_ABOVE_ENTRIES = 100_000
"""Past this, faer factorises several times faster than QDLDL."""
ROUNDING = 1e-13
"""Allowed for in a proved bound, relative to the size of the terms that were summed."""


class Interrupted(Exception):
    """The run was cancelled or is out of time."""

    def __init__(self, reason: StopReason) -> None:
        self.reason = reason


def stop_if_interrupted(run: Run) -> None:
    if reason := run.interruption():
        raise Interrupted(reason)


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
    """Minimise `x @ quadratic @ x / 2 + cost @ x` under `Constraints`.

    cvxpy compiles the constraints to a linear map from the parameters to their matrix and offset. This
    applies that map directly, as `Problem.solve` spends longer repacking it than Clarabel does solving.
    """

    def __init__(self, problem: cp.Problem) -> None:
        for parameter in problem.parameters():
            parameter.value = np.ones(parameter.shape)
        data = problem.get_problem_data(cp.CLARABEL, enforce_dpp=True, canon_backend="COO")[0]
        compiled = data[cp.settings.PARAM_PROB]
        height, width = data["A"].shape
        self.cost = data["c"]
        self.quadratic = sparse.triu(data.get("P", sparse.csc_array((width, width))), format="csc")
        self._variable_starts, self._parameter_starts = compiled.var_id_to_col, compiled.param_id_to_col

        # The tensor's rows are the entries of [-matrix, offset] by columns. Its last column is constant.
        tensor = sparse.coo_array(compiled.A)
        places, entries = np.unique(tensor.row, return_inverse=True)
        self._map = sparse.csr_array((tensor.data, (entries, tensor.col)), (len(places), tensor.shape[1]))
        self._columns, self._rows = np.divmod(places, height)

        dims = data["dims"]
        self._linear_rows = (dims.zero, dims.nonneg)
        self._cone_heads = sum(self._linear_rows) + np.cumsum([0, *dims.soc[:-1]])
        self._essential_rows = np.arange(height) < sum(self._linear_rows)
        self._essential_rows[self._cone_heads] = self._essential_rows[self._cone_heads + 1] = True

    def columns(self, variable: cp.Variable) -> slice:
        start = self._variable_starts[variable.id]
        return slice(start, start + variable.size)

    def constraints(self, values: Mapping[cp.Parameter, ArrayLike], scale: Floats) -> Constraints:
        """For these vectors of parameters, with each column of the matrix multiplied by its `scale`.

        Zeros are left out, with the cones' rows that hold nothing else, so a link that is off costs no time.
        """
        parameters = np.ones(self._map.shape[1])
        for parameter, value in values.items():
            start = self._parameter_starts[parameter.id]
            parameters[start : start + parameter.size] = value
        entries = (self._map @ parameters) * np.append(-scale, 1.0)[self._columns]
        present = np.flatnonzero(entries)
        entries, rows, columns = entries[present], self._rows[present], self._columns[present]
        kept = self._essential_rows.copy()
        kept[rows] = True
        rows = (np.cumsum(kept) - 1)[rows]
        starts = np.searchsorted(columns, np.arange(len(scale) + 1))
        end = starts[-1]
        offset = np.zeros(kept.sum())
        offset[rows[end:]] = entries[end:]
        matrix = sparse.csc_array((entries[:end], rows[:end], starts), (len(offset), len(scale)))
        return Constraints(matrix, offset, *self._linear_rows, np.add.reduceat(kept, self._cone_heads))


@dataclass(frozen=True)
class Answer:
    """What Clarabel returned, with the program that it was given."""

    status: str
    primal: Floats
    dual: Floats
    form: StandardForm
    constraints: Constraints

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
        matrix, offset = self.constraints.matrix, self.constraints.offset
        cost = self.form.cost if self.status == "Solved" else 0.0
        dual = self.constraints.inside_cones(self.dual)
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
        self._settings = settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.max_threads = 1
        settings.tol_infeas_rel = 1e-14  # At 100 dB of SNR, the default calls feasible programs infeasible.
        for name, value in tuning.items():
            setattr(settings, name, value)

    def solve(self, values: Mapping[cp.Parameter, ArrayLike], variable: cp.Variable, units: Floats) -> Answer:
        """Solve for these values of the parameters. Raises `Interrupted` when the run must stop.

        The solver sees `variable`, which must not be in the objective, in `units`. A unit of 0 fixes an
        entry at 0 exactly. Stating this product through parameters costs gigabytes on large networks.
        """
        stop_if_interrupted(self._run)
        form = self._form
        scale = np.ones(len(form.cost))
        scale[form.columns(variable)] = units
        constraints = form.constraints(values, scale)
        matrix, offset, cones = constraints.matrix, constraints.offset, constraints.cones()
        self._settings.direct_solve_method = "faer" if matrix.nnz > SUPERNODAL_ABOVE_ENTRIES else "qdldl"
        solver = clarabel.DefaultSolver(form.quadratic, form.cost, matrix, offset, cones, self._settings)
        if matrix.nnz > SLOW_ABOVE_ENTRIES:  # Each call waits for the GIL, which a quick solve can skip.
            solver.set_termination_callback(lambda _: self._run.interruption() is not None)
        solution = solver.solve()
        status = str(solution.status)
        if status == "CallbackTerminated":
            stop_if_interrupted(self._run)
        return Answer(status, scale * np.array(solution.x), np.array(solution.z), form, constraints)
