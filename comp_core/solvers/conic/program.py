"""A cone program that cvxpy compiles once and Clarabel solves for many parameter values."""

import math
import threading
from dataclasses import dataclass
from typing import Any

import clarabel
import cvxpy as cp
import numpy as np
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


@dataclass(frozen=True)
class Answer:
    """Clarabel's answer to: minimise `cost @ x` with `offset - matrix @ x` in the cones."""

    status: str
    primal: Floats
    dual: Floats
    data: dict[str, Any]

    @property
    def has_point(self) -> bool:
        """Whether the point is worth trying. It may be inaccurate, so it proves nothing."""
        return "Infeasible" not in self.status and bool(np.isfinite(self.primal).all())

    def value(self, variable: cp.Variable) -> Floats:
        return self.primal[_columns(self.data, variable)].reshape(variable.shape, order="F")

    def proved_maximum(self, reach: float) -> float:
        """A bound on a maximised linear objective, over the feasible points with no entry beyond ±`reach`.

        It is -inf if there are none, and inf after any status but a clean one. It is recomputed from the
        multipliers with their residual charged in full, so the solver's tolerances cannot make it wrong.
        """
        if self.status not in ("Solved", "PrimalInfeasible") or not np.isfinite(self.dual).all():
            return math.inf
        matrix, offset = self.data["A"], self.data["b"]
        cost = self.data["c"] if self.status == "Solved" else 0.0
        dual = _inside_cones(self.dual, self.data["dims"])
        terms = np.abs(offset) @ np.abs(dual) + reach * (np.abs(matrix.data) @ np.abs(dual[matrix.indices]))
        bound = offset @ dual + reach * np.abs(dual @ matrix + cost).sum() + ROUNDING * terms
        if self.status == "Solved":
            return float(bound)
        return -math.inf if bound < 0 else math.inf


class Program:
    """Build it while holding `MODELLING`. Clarabel releases the GIL while it iterates."""

    def __init__(self, run: Run, objective: cp.Minimize | cp.Maximize, constraints: list[Any]) -> None:
        self._run = run
        self._problem = cp.Problem(objective, constraints)
        for parameter in self._problem.parameters():
            parameter.value = np.ones(parameter.shape)
        self._check_interruption()
        dims = self._data()["dims"]
        self._cones = [
            clarabel.ZeroConeT(dims.zero),
            clarabel.NonnegativeConeT(dims.nonneg),
            *(clarabel.SecondOrderConeT(size) for size in dims.soc),
        ]

    def solve(self, variable: cp.Variable, units: Floats) -> Answer:
        """Solve for the parameters' current values. Raises `Interrupted` when the run must stop.

        The solver sees `variable`, which must not be in the objective, in `units`. A unit of 0 fixes an
        entry at 0 exactly. Stating this product through parameters costs gigabytes on large networks.
        """
        self._check_interruption()
        data = self._data()
        size = len(data["c"])
        scale = np.ones(size)
        scale[_columns(data, variable)] = units
        matrix = data["A"] = data["A"].copy()
        matrix.data *= np.repeat(scale, np.diff(matrix.indptr))
        quadratic = sparse.triu(data["P"], format="csc") if "P" in data else sparse.csc_array((size, size))
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.max_threads = 1
        settings.direct_solve_method = "qdldl"
        settings.tol_infeas_rel = 1e-14  # At 100 dB of SNR, the default calls feasible programs infeasible.
        settings.input_sparse_dropzeros = True
        solver = clarabel.DefaultSolver(quadratic, data["c"], data["A"], data["b"], self._cones, settings)
        if data["A"].nnz > SLOW_ABOVE_ENTRIES:  # Each call waits for the GIL, which a quick solve can skip.
            solver.set_termination_callback(lambda _: self._run.interruption() is not None)
        solution = solver.solve()
        if str(solution.status) == "CallbackTerminated":
            self._check_interruption()
        return Answer(str(solution.status), scale * np.array(solution.x), np.array(solution.z), data)

    def _data(self) -> dict[str, Any]:
        # Only the first call compiles; later ones put the parameters' values into the cached form.
        return self._problem.get_problem_data(cp.CLARABEL, enforce_dpp=True, canon_backend="COO")[0]

    def _check_interruption(self) -> None:
        if reason := self._run.interruption():
            raise Interrupted(reason)


def _columns(data: dict[str, Any], variable: cp.Variable) -> slice:
    start = data[cp.settings.PARAM_PROB].var_id_to_col[variable.id]
    return slice(start, start + variable.size)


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
