"""The one change to a choice of links that gains most."""

import time
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from comp_core.model.arrays import Flags
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.solvers.api import solve_for_links
from comp_core.solvers.run import CancelFlag
from comp_core.studies.gains import gain

SCREENING_GAP = 0.03
"""Most changes are ruled out at this gap, for a fraction of the work."""
LONGEST_SOLVE = 0.2
"""As a share of the time limit."""


class Move(NamedTuple):
    """A user gains a station, loses one, or both: a handover."""

    user: int
    on: int | None
    off: int | None

    def applied(self, links: Flags) -> Flags:
        changed = links.copy()
        changed[[station for station in (self.on, self.off) if station is not None], self.user] ^= True
        return changed


@dataclass(frozen=True)
class Hint:
    move: Move | None
    """None if no change was seen to gain more than the gap."""
    result: Result | None
    """For the links after the move."""
    complete: bool
    """Whether every change was settled, so that none gains more by more than the gap."""
    bound: float | None = field(default=None, compare=False)
    """If it is complete: no single change leads to a design that beats this."""


def moves(problem: Problem, links: Flags) -> list[Move]:
    """Every single change that the problem admits, with those that bring in the strongest links first."""
    found = []
    for user in range(problem.n_users):
        spare = np.flatnonzero(problem.allowed_links[:, user] & ~links[:, user]).tolist()
        serving = np.flatnonzero(links[:, user] & ~problem.required[:, user]).tolist()
        found += [Move(user, on, off) for on in (None, *spare) for off in serving]
        if links[:, user].sum() < problem.most_links[user]:
            found += [Move(user, on, None) for on in spare]
    return sorted(
        found, key=lambda move: -np.inf if move.on is None else -problem.link_snr[move.on, move.user]
    )


def best_move(
    problem: Problem,
    links: Flags,
    current: Result,
    *,
    gap: float,
    time_limit: float,
    cancel: CancelFlag | None = None,
) -> Hint:
    """`current` is the result for `links`, and may be infeasible. All the solves share `time_limit`."""
    goal, deadline = problem.goal, time.perf_counter() + time_limit
    best: tuple[Move | None, Result] = None, current

    def solved(move: Move, within: float) -> Result | None:
        nonlocal best
        seconds = min(deadline - time.perf_counter(), LONGEST_SOLVE * time_limit)
        if seconds <= 0 or (cancel and cancel.is_set()):
            return None
        result = solve_for_links(problem, move.applied(links), gap=within, time_limit=seconds, cancel=cancel)
        if goal.better(result.value, best[1].value):
            best = move, result
        return result

    screened = {move: solved(move, max(gap, SCREENING_GAP)) for move in moves(problem, links)}
    bounds = {move: result.bound for move, result in screened.items() if result}
    complete = len(bounds) == len(screened)
    for move in sorted(bounds, key=lambda move: -goal.sign * bounds[move]):
        if goal.better(bounds[move], best[1].value):
            result = solved(move, gap)
            complete &= bool(result and result.proved)
            bounds[move] = result.bound if result else bounds[move]
    bound = max(bounds.values(), key=lambda each: goal.sign * each, default=goal.worst) if complete else None
    winner, result = best
    if winner and (current.design is None or gain(current, result, gap).low > 0):
        return Hint(winner, result, complete, bound)
    if winner and not current.proved and goal.share(current.value, result.value) < 1 - gap:
        return Hint(winner, result, False)  # It beats the design in hand, if not all that these links allow.
    return Hint(None, None, complete and current.proved, bound)
