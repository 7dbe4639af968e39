"""Audits the user's own design, and sets it against the optimum."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from comp_core.model.audit import Audit, Violation, audit
from comp_core.model.design import Design
from comp_core.model.problem import Problem, nearly_equal
from comp_core.model.result import Result, Status, StopReason, shares, with_best_design
from comp_core.model.units import from_db
from comp_core.network.scenario import MAX_CANDIDATES
from comp_core.presentation.numbers import share_text

OWN_METHOD = "Your design"
OWN_IS_BEST = "The best design known is your own."
FAINT_STEPS_DB = range(-200, -40, 10)
"""The cuts that are tried before one is suggested, the mildest first."""


@dataclass(frozen=True)
class Score:
    """What a design achieves. `str(score)` says it in a sentence."""

    design: Design
    violations: tuple[Violation, ...]
    share: float | None
    """Of the best design known, from 0 to 1. None if it fails the audit, or without a bound."""
    proved_share: float | None
    """Of the proved bound. Its share of the true optimum lies between the two."""
    hints: tuple[str, ...]
    """Likely causes of a poor score, and what `off_below_db` cost."""
    summary: str
    value_as_given: float
    """What the design was worth before any faint link was switched off."""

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
    check_faint_threshold("off_below_db", off_below_db)
    given = audit(problem, beamformers)
    report = given if off_below_db is None else _without_faint_links(problem, given, off_below_db)
    share = proved = None
    if report.ok:
        of_best, of_bound = shares(report.design.objective, optimum)
        if 0 < optimum.bound < math.inf:
            share, proved = of_best, of_bound
    hints = _hints(problem, report)
    if off_below_db is not None and (cut := (given.design.links & ~report.design.links).sum()):
        cost = _cost(problem, given, report)
        hints.insert(0, f"Switching off the links below {off_below_db:g} dB ({cut}) {cost}.")
    sentence = _sentence(report, share, proved, optimum)
    return Score(
        report.design, report.violations, share, proved, tuple(hints), sentence, given.design.objective
    )


def mildest_cut_db(problem: Problem, beamformers: ArrayLike) -> float | None:
    """The lowest `off_below_db` that mends a design's links and backhaul, if it needs one and one does."""
    given = audit(problem, beamformers)
    steps = FAINT_STEPS_DB if _overloads(given) else ()
    return next((step for step in steps if not _overloads(_without_faint_links(problem, given, step))), None)


def check_faint_threshold(name: str, decibels: float | None) -> None:
    if decibels is not None and not decibels <= 0:
        raise ValueError(f"{name} must be zero or negative, such as -50, not {decibels!r}.")


def with_own_design(search: Result, score: Score, gap: float) -> Result:
    """`search`, with the scored design as the best known if it is."""
    best = with_best_design(search, [score.design] if score.ok else [], gap)
    return best if best is search else replace(best, message=f"{best.message} {OWN_IS_BEST}".strip())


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


def _without_faint_links(problem: Problem, report: Audit, decibels: float) -> Audit:
    beams = report.design.beamformers
    link_power = (np.abs(beams) ** 2).sum(axis=2, keepdims=True)
    return audit(problem, np.where(link_power < problem.power[:, None, None] * from_db(decibels), 0, beams))


def _overloads(report: Audit) -> bool:
    return any(violation.constraint in ("backhaul", "link") for violation in report.violations)


def _cost(problem: Problem, given: Audit, cut: Audit) -> str:
    """Even a faint link can matter: it may be cancelling interference."""
    loss = 1 - problem.goal.share(cut.design.objective, given.design.objective)
    return f"costs {share_text(loss)} of the design's value" if loss >= 5e-4 else "costs under 0.1%"


def _sentence(report: Audit, share: float | None, proved: float | None, optimum: Result) -> str:
    if not report.ok:
        count = len(report.violations)
        return f"Your design breaks {count} constraint{'s' * (count > 1)}, so it has no share of the optimum."
    if share is None or proved is None:
        return "Your design meets every constraint. The optimum has no bounds to compare it with."
    if optimum.status == Status.OPTIMAL and optimum.gap <= 1e-3:
        return f"Your design reaches {share_text(share)} of the optimum."
    return f"Your design reaches {share_text(proved, -1)} to {share_text(share, 1)} of the optimum."


def _hints(problem: Problem, report: Audit) -> list[str]:
    hints = []
    design = report.design
    if audit(problem, design.beamformers.conj()).design.rates.sum() > 1.2 * design.rates.sum():
        hints.append("It does much better with the channels conjugated: check the hᴴw convention.")
    if (decibels := mildest_cut_db(problem, design.beamformers)) is not None:
        cost = _cost(problem, report, _without_faint_links(problem, report, decibels))
        hints.append(
            "Links that are faint but not exactly zero count as links, and are charged to the backhaul. "
            f"Switching off those below {decibels} dB mends that, and {cost}."
        )
    elif (design.links & ~problem.allowed_links).any():
        hints.append(
            "Only a user's candidate stations may serve it. To allow every link, set the candidates to all "
            f"(in Python, candidates={MAX_CANDIDATES}) and solve again."
        )
    return hints
