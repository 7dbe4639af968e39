"""A cone program that cvxpy compiles once and Clarabel solves for many parameter values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import clarabel
import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from comp_core.model.arrays import Floats
from comp_core.solvers.conic.standard_form import MODELLING, Constraints, StandardForm
from comp_core.solvers.interruption import stop_if_interrupted
from comp_core.solvers.run import Run

__all__ = ["MODELLING", "Answer", "Program"]

SLOW_ABOVE_ENTRIES = 20_000
SUPERNODAL_ABOVE_ENTRIES = 100_000
"""Past this, faer factorises several times faster than QDLDL."""
ROUNDING = 1e-13
"""Allowed for in a proved bound, relative to the size of the terms that were summed."""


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
