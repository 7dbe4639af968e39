"""Optima tie, and a search keeps whichever it met first. The one to show has no link that earns nothing."""

import math
import time
from dataclasses import replace

import numpy as np

from comp_core.model.arrays import Flags
from comp_core.model.audit import audit
from comp_core.model.design import Design
from comp_core.model.limits import DEFAULT_GAP, MIN_GAP
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status, relative_gap, with_design
from comp_core.model.signal import link_powers
from comp_core.solvers.api import solve, solve_for_links
from comp_core.solvers.run import CancelFlag

WIDEST_GAP = DEFAULT_GAP
"""A looser gap drops no more than this one does, so that a link with a visible worth always stays."""
EACH_LOSS, ALL_LOSSES = 0.1, 0.25
"""The parts of the gap that one dropped link, and all of them together, may cost."""
SCREENING_GAPS = (0.03, 0.003)
"""Most links are shown to be needed at these gaps, for a fraction of the work."""


def improves(design: Design | None, result: Result, gap: float = WIDEST_GAP) -> bool:
    """Whether `design` beats the result's by more than tidying may have cost that one."""
    if design is None or result.design is None:
        return design is not None
    return result.goal.share(result.value, design.objective) < 1 - ALL_LOSSES * min(gap, WIDEST_GAP)


def tidy(result: Result, gap: float, *, time_limit: float = 0.5, cancel: CancelFlag | None = None) -> Result:
    """`result` without each link whose loss is far inside `gap`, as far as that is settled in time.

    The status stays as it is. A loss that would undo a proof is made up for by a tighter bound, or not taken.
    """
    if result.problem is None or result.design is None or result.value <= 0:
        return result
    pruner = _Pruner(result.problem, min(gap, WIDEST_GAP), time.perf_counter() + time_limit, cancel)
    designs = pruner.ever_fewer_links(result.design)
    proved = result
    if designs and with_design(result, designs[-1], gap).status != result.status:
        proved = pruner.tightened(result, designs[-1], gap)
    tidied = (with_design(proved, design, gap) for design in reversed(designs))
    return next((each for each in tidied if each.proved or not result.proved), result)


class _Pruner:
    def __init__(self, problem: Problem, gap: float, deadline: float, cancel: CancelFlag | None) -> None:
        self._problem, self._gap, self._deadline, self._cancel = problem, gap, deadline, cancel

    @property
    def _seconds(self) -> float:
        return 0.0 if self._cancel and self._cancel.is_set() else max(self._deadline - time.perf_counter(), 0)

    def ever_fewer_links(self, first: Design) -> list[Design]:
        """The design after each drop. Silencing a link is tried on all of them before any is solved for."""
        problem, goal = self._problem, self._problem.goal
        designs = [first]
        power = link_powers(first.beamformers) / problem.power[:, None]
        droppable = np.argwhere(first.links & ~problem.required).tolist()
        droppable.sort(key=lambda link: power[*link])
        for attempt in (self._silenced, self._solved):
            for station, user in droppable:
                now = designs[-1]
                links = now.links.copy()
                links[station, user] = False
                needed = problem.min_sinr[user] > 0 and not links[:, user].any()
                if needed or not now.links[station, user] or not self._seconds:
                    continue
                least = goal.sign * max(
                    goal.sign * now.objective - EACH_LOSS * self._gap * now.objective,
                    goal.sign * first.objective - 0.99 * ALL_LOSSES * self._gap * first.objective,
                )
                if (design := attempt(now, links, least)) and not goal.better(least, design.objective):
                    designs.append(design)
        return designs[1:]

    def tightened(self, result: Result, design: Design, gap: float) -> Result:
        """`result` with a bound that is within `gap` of `design` too, if there is time to prove one."""
        goal = result.goal
        tighter = gap - 1.1 * (1 + gap) * relative_gap(*goal.bracket(design.objective, result.value))
        if tighter < MIN_GAP or result.seconds > self._seconds or result.trace:
            return result
        keep = result.certificate is not None
        again = solve(
            self._problem, gap=tighter, time_limit=self._seconds, cancel=self._cancel, certificate=keep
        )
        if again.status != Status.OPTIMAL:
            return result
        lower, upper = goal.bracket(result.value, again.bound)
        return replace(result, lower_bound=lower, upper_bound=upper, certificate=again.certificate)

    def _silenced(self, design: Design, links: Flags, _least: float = math.nan) -> Design | None:
        report = audit(self._problem, design.beamformers * links[:, :, None], links)
        return report.design if report.ok else None

    def _solved(self, _design: Design, links: Flags, least: float) -> Design | None:
        goal = self._problem.goal
        for gap in (*SCREENING_GAPS, max(EACH_LOSS * self._gap / 2, MIN_GAP)):
            best = solve_for_links(
                self._problem, links, gap=gap, time_limit=self._seconds, cancel=self._cancel
            )
            if best.design and not goal.better(least, best.value):
                live = links & ((best.design.rates > 0) | self._problem.required)
                return self._silenced(best.design, live)
            if goal.better(least, best.bound) or not best.proved:
                break
        return None
