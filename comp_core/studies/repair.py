"""Turns a design's powers down until its limits hold, and keeps its directions and links."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from comp_core.model import signal
from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.audit import Violation, audit
from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.solvers.conic.trimming import couplings
from comp_core.studies.scoring import cost_text, without_faint_links

_MENDED_BY_POWER = ("power", "total_power", "antenna_power", "backhaul")
_BACK_OFF = 1e-9
"""Where interference drowns the noise, only a target a little under the old SINR has one answer."""


@dataclass(frozen=True)
class Repair:
    """What `repair` made of a design. `str()` says it in a sentence."""

    design: Design
    given: Design
    cost: float
    """The share of the given design's value that was lost, from 0 to 1."""
    under_floor: tuple[int, ...]
    """The users left under their floor. With any, the design is not feasible, and may beat the optimum."""
    unmended: tuple[Violation, ...]
    """What no choice of powers can mend: links that are forbidden, or too many."""

    @property
    def changed(self) -> bool:
        return not np.array_equal(self.design.beamformers, self.given.beamformers)

    @property
    def ok(self) -> bool:
        return not self.under_floor and not self.unmended

    def __str__(self) -> str:
        if self.unmended:
            return "It cannot be repaired: its links break a limit that no choice of powers mends."
        done = f"Turning its powers down {cost_text(self.cost)}." if self.changed else "Its powers fit."
        if not (count := len(self.under_floor)):
            return done
        return f"{done} {count} user{' is left under its' if count == 1 else 's are left under their'} floor."


def repair(problem: Problem, beamformers: ArrayLike, *, off_below_db: float | None = None) -> Repair:
    """Scale each user's beam by a factor from 0 to 1, so that every power and backhaul limit holds.

    The streams that overdraw a power budget are turned down together. Then the users of a full backhaul
    give up what they have above their floors, in proportion, and go under them only if that is not enough.
    `off_below_db` first switches off faint links, as in `score_design`.
    """
    given = without_faint_links(problem, audit(problem, beamformers), off_below_db)
    report = given
    if any(violation.constraint in _MENDED_BY_POWER for violation in given.violations):
        report = audit(problem, _within_power(problem, given.design.beamformers))
    if any(violation.constraint == "backhaul" for violation in report.violations):
        rates = _rates_that_fit(problem, report.design)
        report = audit(problem, _turned_down_to(problem, report.design.beamformers, rates))
    low = [violation.user for violation in report.violations if violation.constraint == "min_sinr"]
    return Repair(
        report.design,
        given.design,
        1 - problem.goal.share(report.design.objective, given.design.objective),
        tuple(user for user in low if user is not None),
        tuple(violation for violation in report.violations if violation.constraint != "min_sinr"),
    )


def _within_power(problem: Problem, beams: Complexes) -> Complexes:
    silenced = np.count_nonzero(beams[~signal.tariff(problem).usable], axis=(0, 2)) > 0
    beams = beams * ~silenced[:, None]
    overdrawn = signal.budget_shares(problem, beams)
    worst = np.where(beams != 0, overdrawn[:, None], 1.0).max(axis=(0, 2), initial=1.0)
    return beams / np.sqrt(worst)[:, None]


def _rates_that_fit(problem: Problem, design: Design) -> Floats:
    floors = np.minimum(np.log1p(problem.min_sinr), design.rates)
    assured = _filled(design.links, problem.backhaul, np.zeros_like(floors), floors)
    return _filled(design.links, problem.backhaul, assured, design.rates)


def _filled(links: Flags, capacity: Floats, rates: Floats, wanted: Floats) -> Floats:
    """Raise all rates towards `wanted` in step. A user stops where one of its backhauls is full."""
    rise = wanted - rates
    while (asked := links @ rise).any():
        steps = np.divide(capacity - links @ rates, asked, out=np.full(len(asked), np.inf), where=asked > 0)
        if steps.min() >= 1:
            break
        step = max(steps.min(), 0.0)
        rates, rise = rates + step * rise, (1 - step) * rise * ~links[steps.argmin()]
    return rates + rise


def _turned_down_to(problem: Problem, beams: Complexes, rates: Floats) -> Complexes:
    """The least powers that give these rates. None of the rates is higher than now, so nor is any power."""
    gain, harm = couplings(problem, beams / np.sqrt(problem.power)[:, None, None])
    need = np.divide(np.expm1(rates) * (1 - _BACK_OFF), gain, out=np.zeros_like(gain), where=rates > 0)
    # In terms of each user's interference plus noise, the unknowns are all 1 or more, and keep their digits.
    heard = np.linalg.solve(np.eye(len(gain)) - harm * need, np.ones(len(gain)))
    return beams * np.sqrt(np.clip(need * heard, 0, 1))[:, None]
