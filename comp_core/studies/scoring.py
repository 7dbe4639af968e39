"""Audits the user's own design, and sets it against the optimum."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from comp_core.model import signal
from comp_core.model.arrays import Complexes, Floats
from comp_core.model.audit import Audit, Violation, audit
from comp_core.model.design import Design
from comp_core.model.limits import MAX_STATIONS
from comp_core.model.problem import Problem, nearly_equal
from comp_core.model.result import Result, Status, shares, with_best_design
from comp_core.model.scope import covers, unrestricted
from comp_core.model.units import from_db
from comp_core.presentation.numbers import share_text
from comp_core.presentation.verdict import share_phrase
from comp_core.presentation.wording import counted

OWN_METHOD = "Your design"
OWN_IS_BEST = "The best design known is your own."
FAINT_DB = -50.0
"""Unless another is typed, a link is faint if it is this far below its station's power budget."""
FAINT_STEPS_DB = range(-200, -40, 10)
"""The cuts that are tried before one is suggested, the mildest first."""
NEGLIGIBLE = 5e-4


@dataclass(frozen=True)
class Score:
    """What a design achieves. `str(score)` says it in a sentence."""

    design: Design
    violations: tuple[Violation, ...]
    share: float | None
    """Of the best design known, from 0 to 1. None if it fails the audit, or with no bound on its problem."""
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

    A result for only some of the problem's links, such as that of `solve_for_links`, does not bound the
    problem. The score then has no share, and its sentence says so.

    Raises ValueError if `optimum` is for another problem, or if the design beats its bound.
    """
    solved = _solved_problem(problem, optimum)
    optimum = replace(optimum, problem=solved)
    given = audit(problem, beamformers)
    report = without_faint_links(problem, given, off_below_db)
    design, share, proved = report.design, None, None
    if not report.ok:
        broken = counted(len(report.violations), "constraint")
        summary = f"Your design breaks {broken}, so it has no share of the optimum."
    elif not covers(solved, problem):
        summary = (
            "Your design meets every constraint. The result is for only some choices of links, and others "
            "may do better, so it cannot give a share. Compare with the result of solve(problem)."
        )
    else:
        of_best, of_bound = shares(design.objective, optimum)
        summary = "Your design meets every constraint. The optimum has no bounds to compare it with."
        if 0 < optimum.bound < math.inf:
            share, proved = of_best, of_bound
            # Any bound brackets the optimum, so a search that was stopped counts as a proof to a wide gap.
            bracketed = replace(optimum, status=Status.OPTIMAL)
            summary = f"Your design reaches {share_phrase(design.objective, bracketed)}."
    hints = _hints(problem, report)
    if cut := (given.design.links & ~design.links).sum():
        cost = cost_text(_loss(problem, given, report))
        hints.insert(0, f"Switching off the links below {off_below_db:g} dB ({cut}) {cost}.")
    return Score(design, report.violations, share, proved, tuple(hints), summary, given.design.objective)


def mildest_cut_db(problem: Problem, beamformers: ArrayLike) -> float | None:
    """The lowest `off_below_db` that mends a design's links and backhaul, if it needs one and one does."""
    given = audit(problem, beamformers)
    steps = FAINT_STEPS_DB if _overloads(given) else ()
    return next((step for step in steps if not _overloads(without_faint_links(problem, given, step))), None)


def check_faint_threshold(name: str, decibels: float | None) -> None:
    if decibels is not None and not decibels <= 0:
        raise ValueError(f"{name} must be zero or negative, such as -50, not {decibels!r}.")


def with_own_design(search: Result, score: Score, gap: float) -> Result:
    """`search`, with the scored design as the best known if it is."""
    best = with_best_design(search, [score.design] if score.ok else [], gap)
    return best if best is search else replace(best, message=f"{best.message} {OWN_IS_BEST}".strip())


def without_faint_links(problem: Problem, report: Audit, off_below_db: float | None) -> Audit:
    check_faint_threshold("off_below_db", off_below_db)
    if off_below_db is None:
        return report
    beams = report.design.beamformers
    faint = signal.link_powers(beams) < problem.power[:, None] * from_db(off_below_db)
    return audit(problem, np.where(faint[..., None], 0, beams))


def cost_text(loss: float) -> str:
    return f"costs {share_text(loss)} of the design's value" if loss >= NEGLIGIBLE else "costs under 0.1%"


def _solved_problem(problem: Problem, optimum: Result) -> Problem:
    """What the result is for: `problem`, perhaps with fewer choices of links."""
    if not isinstance(optimum, Result):
        raise TypeError(f"optimum must be the Result of solve(problem), not {type(optimum).__name__}.")
    if (solved := optimum.problem) is not None:
        matches = nearly_equal(unrestricted(solved), unrestricted(problem)) and covers(problem, solved)
    elif (design := optimum.design) and design.beamformers.shape == problem.channels.shape:
        report = audit(problem, design.beamformers, design.links)
        matches = report.ok and math.isclose(report.design.objective, design.objective, rel_tol=1e-6)
    else:
        matches = design is None
    if not matches:
        raise ValueError("The result is for a different problem. Pass the result of solve(problem).")
    return solved or problem


def _overloads(report: Audit) -> bool:
    return any(violation.constraint in ("backhaul", "link", "max_links") for violation in report.violations)


def _loss(problem: Problem, given: Audit, cut: Audit) -> float:
    """Even a faint link can matter: it may be cancelling interference."""
    return 1 - problem.goal.share(cut.design.objective, given.design.objective)


def _hints(problem: Problem, report: Audit) -> list[str]:
    hints = []
    design = report.design
    if _made_for_conjugates(problem, design):
        hints.append("It looks made for the conjugates of these channels: check the hᴴw convention.")
    if (decibels := mildest_cut_db(problem, design.beamformers)) is not None:
        usual = without_faint_links(problem, report, FAINT_DB)
        if _loss(problem, report, usual) < NEGLIGIBLE and not _overloads(usual):
            decibels = FAINT_DB
        cost = cost_text(_loss(problem, report, without_faint_links(problem, report, decibels)))
        hints.append(
            "Links that are faint but not exactly zero count as links, and are charged to the backhaul. "
            f"Switching off those below {decibels:g} dB mends that, and {cost}."
        )
    elif (design.links & ~problem.allowed_links).any():
        hints.append(
            "Only a user's candidate stations may serve it. To allow every link, set the candidates to all "
            f"(in Python, candidates={MAX_STATIONS}) and solve again."
        )
    return hints


@np.errstate(all="ignore")  # A NaN compares as false, and so gives no hint.
def _made_for_conjugates(problem: Problem, design: Design) -> bool:
    """Whether the conjugated beams show a skill that these lack.

    A higher sum rate is no evidence: where interference is high, a correct MRT can lose to any beam.
    """
    beams, served = design.beamformers, design.beamformers.any(axis=(0, 2))

    def signal_and_leak(tried: Complexes) -> tuple[Floats, Floats]:
        heard = (np.abs(signal.received(problem.channels, tried)) ** 2)[served][:, served]
        return heard.diagonal(), (heard * (1 - np.eye(len(heard)))).sum(axis=0)

    (own, leak), (other_own, other_leak) = signal_and_leak(beams), signal_and_leak(beams.conj())
    lengths = np.linalg.norm(beams, axis=2)
    most = (np.linalg.norm(problem.channels, axis=2) * lengths).sum(axis=0)[served] ** 2
    matched = (other_own >= (1 - 1e-5) * most).all() and (own < 0.9 * most).any()
    nulled = served.sum() > 1 and (other_leak / other_own < 1e-4 * leak / own).all()
    # No regularised zero forcing loses on both sums, and no design of least power loses at every user.
    power = (lengths**2).sum(axis=0)[served]
    cheaper = (power / other_own).sum() < (power / own).sum()
    cleaner = (other_leak / other_own).sum() <= (leak / own).sum()
    rates = signal.rates(problem, beams.conj())
    faster = (rates >= design.rates).all() and rates.sum() > 1.2 * design.rates.sum()
    return bool(matched or nulled or (cheaper and cleaner and faster))
