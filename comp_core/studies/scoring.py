"""Audits the user's own design, and sets it against the optimum."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from comp_core.model.audit import Audit, Violation, audit
from comp_core.model.design import Design
from comp_core.model.problem import Problem, nearly_equal
from comp_core.model.result import Result, Status, StopReason, shares
from comp_core.model.units import from_db
from comp_core.presentation.numbers import share_text

OWN_METHOD = "Your design"
FAINT_DB = -50.0


@dataclass(frozen=True)
class Score:
    """What a design achieves. `str(score)` says it in a sentence."""

    design: Design
    violations: tuple[Violation, ...]
    share: float | None
    """Of the best design known, from 0 to 1. None if it fails the audit, or without both bounds."""
    proved_share: float | None
    """Of the proved bound. Its share of the true optimum lies between the two."""
    hints: tuple[str, ...]
    """Likely causes of a poor score."""
    summary: str

    @property
    def ok(self) -> bool:
        return not self.violations

    def __str__(self) -> str:
        return self.summary


def score_design(
    problem: Problem, beamformers: ArrayLike, optimum: Result, *, off_below_db: float | None = None
) -> Score:
    """Audit `beamformers[station, user, antenna]`, and compare them with `optimum`, a result for `problem`.

    Every non-zero beamformer is charged to the backhaul. `off_below_db`, such as -50, first sets to
    zero those that are this far below their station's power budget.

    Raises ValueError if `optimum` is for another problem, or if the design beats its bound.
    """
    optimum = _checked_optimum(problem, optimum)
    report = audit(problem, beamformers)
    if off_below_db is not None:
        check_faint_threshold("off_below_db", off_below_db)
        report = audit(problem, _without_faint_links(problem, report.design, off_below_db))
    share = proved = None
    if report.ok:
        of_best, of_bound = shares(report.design.objective, optimum)
        if optimum.design and 0 < optimum.bound < math.inf:
            share, proved = of_best, of_bound
    sentence = _sentence(report, share, proved, optimum)
    return Score(report.design, report.violations, share, proved, _hints(problem, report), sentence)


def check_faint_threshold(name: str, decibels: float | None) -> None:
    if decibels is not None and not decibels <= 0:
        raise ValueError(f"{name} must be zero or negative, such as -50, not {decibels!r}.")


def as_result(problem: Problem, design: Design) -> Result:
    """A design that passed the audit, in the form that charts and run files take."""
    bounds = problem.goal.bracket(design.objective, -problem.goal.worst)
    return Result(Status.FEASIBLE, *bounds, design, OWN_METHOD, StopReason.COMPLETED, 0.0, 0, problem=problem)


def _checked_optimum(problem: Problem, optimum: Result) -> Result:
    if not isinstance(optimum, Result):
        raise TypeError(f"optimum must be the Result of solve(problem), not {type(optimum).__name__}.")
    if optimum.problem is not None:
        matches = nearly_equal(optimum.problem, problem)
    elif (design := optimum.design) and design.beamformers.shape == problem.channels.shape:
        report = audit(problem, design.beamformers, design.links)
        matches = report.ok and math.isclose(report.design.objective, design.objective, rel_tol=1e-6)
    else:
        matches = design is None
    if not matches:
        raise ValueError("The result is for a different problem. Pass the result of solve(problem).")
    return replace(optimum, problem=problem)


def _without_faint_links(problem: Problem, design: Design, decibels: float) -> np.ndarray:
    link_power = (np.abs(design.beamformers) ** 2).sum(axis=2, keepdims=True)
    return np.where(link_power < problem.power[:, None, None] * from_db(decibels), 0, design.beamformers)


def _sentence(report: Audit, share: float | None, proved: float | None, optimum: Result) -> str:
    if not report.ok:
        count = len(report.violations)
        return f"Your design breaks {count} constraint{'s' * (count > 1)}, so it has no share of the optimum."
    if share is None or proved is None:
        return "Your design meets every constraint. The optimum has no bounds to compare it with."
    if optimum.status == Status.OPTIMAL and optimum.gap <= 1e-3:
        return f"Your design reaches {share_text(share)} of the optimum."
    return f"Your design reaches {share_text(proved, -1)} to {share_text(share, 1)} of the optimum."


def _hints(problem: Problem, report: Audit) -> tuple[str, ...]:
    hints = []
    design = report.design
    if audit(problem, design.beamformers.conj()).design.rates.sum() > 1.2 * design.rates.sum():
        hints.append("It does much better with the channels conjugated: check the hᴴw convention.")
    if any(violation.constraint in ("backhaul", "link") for violation in report.violations):
        faint = design.links & ~_without_faint_links(problem, design, FAINT_DB).any(axis=2)
        if faint.any():
            hints.append(
                f"Links that are below {FAINT_DB:.0f} dB but not exactly zero ({faint.sum()}) are charged to "
                "the backhaul. Switch off faint links if they are only a solver's rounding."
            )
    if (design.links & ~problem.allowed_links).any():
        hints.append("Only a user's candidate stations may serve it. Raise their number to allow more links.")
    return tuple(hints)
