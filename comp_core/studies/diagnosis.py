"""Why a problem is infeasible, and what would cure it. Each claim rests on a closed form or a solve."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from comp_core.model.problem import Problem
from comp_core.model.result import Progress, Status
from comp_core.model.units import from_db, to_db
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import listed
from comp_core.solvers.api import solve
from comp_core.solvers.run import CancelFlag

Cause = Literal["radio", "backhaul", "both", "unknown"]

POWER_STEPS_DB = range(1, 31)
FLOOR_STEPS_DB = range(1, 61)


@dataclass(frozen=True)
class Diagnosis:
    cause: Cause
    users: tuple[int, ...]
    """The users out of reach, or else the one user whose floor alone stands in the way."""
    explanation: str
    remedy: str


def diagnose(
    problem: Problem, view: NetworkView, *, time_limit: float = 10.0, cancel: CancelFlag | None = None
) -> Diagnosis:
    """Explain a problem that is proved infeasible. What is not settled in `time_limit` is left unsaid."""
    trials = _Trials(problem, time_limit, cancel)
    out_of_reach = np.flatnonzero(_sinr_alone(problem, problem.allowed_links) < problem.min_sinr).tolist()
    shortage = _backhaul_shortage(problem, view)
    radio_suffices = False if out_of_reach else trials.feasible(backhaul=math.inf)

    cause: Cause = "unknown"
    sentences = ["The limits cannot all be met, but time ran out before the cause was found."]
    if radio_suffices is False:
        cause = "both" if shortage else "radio"
        opening = "Both the radio and the backhaul fall short." if shortage else "The radio is the limit."
        sentences = [opening, _radio_shortage(problem, view, out_of_reach), shortage]
    elif radio_suffices or shortage:
        cause = "backhaul"
        sentences = ["The backhaul is the limit.", shortage]
        if radio_suffices:
            sentences.append("With unlimited backhaul, the radio could meet every floor.")

    cures = _cures(trials, view, radio_suffices, more_power=not shortage)
    users = out_of_reach
    if not users and problem.n_users > 1:
        users, sentence = _users_in_the_way(trials, view)
        sentences.append(sentence)
    hints = []
    if users and cause != "backhaul" and view.user_places is not None:
        hints.append(f"move {listed([view.users[user] for user in users])} nearer to a station")
    return Diagnosis(cause, tuple(users), " ".join(filter(None, sentences)), _remedy(cures, hints, cause))


class _Trials:
    """Asks whether changed copies of a problem are feasible, within one budget of time."""

    def __init__(self, problem: Problem, time_limit: float, cancel: CancelFlag | None) -> None:
        self.problem = problem
        self._deadline = time.monotonic() + time_limit
        self._each_limit = time_limit / 5
        self._cancel = cancel
        self._found = threading.Event()

    def is_set(self) -> bool:
        """Serves as each trial's cancel flag: any design at all settles the question."""
        return self._found.is_set() or (self._cancel is not None and self._cancel.is_set())

    def feasible(self, **changes: Any) -> bool | None:
        """None if it was not settled."""
        self._found.clear()
        seconds = min(self._each_limit, self._deadline - time.monotonic())
        if seconds <= 0 or self.is_set():
            return None
        try:
            changed = replace(self.problem, **changes)
        except ValueError:  # More power can pass the highest SNR that a problem may have.
            return None
        result = solve(changed, gap=0.5, time_limit=seconds, progress=self._notice, cancel=self)
        return True if result.design else False if result.status == Status.INFEASIBLE else None

    def least(self, steps: Sequence[float], changes: Callable[[float], dict[str, Any]]) -> float | None:
        """By bisection, a small step whose change was solved and found feasible."""
        if not self.feasible(**changes(steps[-1])):
            return None
        low, high = 0, len(steps) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if self.feasible(**changes(steps[middle])) else (middle + 1, high)
        return steps[high]

    def _notice(self, progress: Progress) -> None:
        if progress.design:
            self._found.set()


def _sinr_alone(problem: Problem, links: np.ndarray) -> np.ndarray:
    """Each user's SINR if the linked stations spent all their power on it and nobody interfered."""
    return (np.sqrt(problem.link_snr) * links).sum(axis=0) ** 2


def _radio_shortage(problem: Problem, view: NetworkView, out_of_reach: list[int]) -> str:
    if not out_of_reach:
        return (
            "Each user could be reached alone, but sharing the power and interfering with each other, "
            "they cannot all reach their floors, even with unlimited backhaul."
        )
    names = listed([view.users[user] for user in out_of_reach])
    if len(out_of_reach) > 1:
        return f"{names} are out of reach: none could meet its floor even with all the power to itself."
    [user] = out_of_reach
    best, floor = _sinr_alone(problem, problem.allowed_links)[user], problem.min_sinr[user]
    if best == 0:
        return f"{names} is out of reach: no station that may serve it has a channel to it."
    return (
        f"{names} is out of reach: with all the power to itself and no interference it would get "
        f"{to_db(best):.1f} dB, and its floor is {to_db(floor):.1f} dB."
    )


def _backhaul_shortage(problem: Problem, view: NetworkView) -> str:
    """Why no amount of power would do, if counting rates shows it; otherwise empty."""
    needs = np.log1p(problem.min_sinr)
    offered = np.where(problem.allowed_links, problem.backhaul[:, None], 0.0).max(axis=0)
    starved = np.flatnonzero((needs > offered) & problem.allowed_links.any(axis=0))
    if len(starved) == 1:
        return (
            f"{view.users[starved[0]]} needs {view.rate(needs[starved[0]])} at its floor, and no station "
            f"that may serve it can carry more than {view.rate(offered[starved[0]])}."
        )
    if needs.sum() > problem.backhaul.sum():
        return (
            f"At their floors the users need {view.rate(needs.sum())} in all, "
            f"and the stations can carry {view.rate(problem.backhaul.sum())}."
        )
    if len(starved):
        names = listed([view.users[user] for user in starved])
        return f"At their floors, {names} each need more than any station that may serve them can carry."
    floors = needs[needs > 0]
    if len(floors) and (room := np.floor(problem.backhaul / floors.min() + 1e-9).sum()) < len(floors):
        return (
            f"A user at its floor needs at least {view.rate(floors.min())} through one station, "
            f"so the stations have room for only {room:.0f} of the {len(floors)} users."
        )
    return ""


def _users_in_the_way(trials: _Trials, view: NetworkView) -> tuple[list[int], str]:
    floors = trials.problem.min_sinr
    outcomes = {
        int(user): trials.feasible(min_sinr=np.where(np.arange(len(floors)) == user, 0.0, floors))
        for user in np.flatnonzero(floors)
    }
    freeing = [user for user, feasible in outcomes.items() if feasible]
    names = [view.users[user] for user in freeing]
    if not freeing:
        return [], ""
    if len(freeing) == 1 and None not in outcomes.values():
        return freeing, f"{names[0]} is the one in the way: without its floor, all the others can be served."
    anyone = "any one user" if len(freeing) == len(floors) else listed(names, "or")
    return [], f"Without the floor of {anyone}, the rest can be served."


def _cures(trials: _Trials, view: NetworkView, radio_suffices: bool | None, more_power: bool) -> list[str]:
    problem = trials.problem
    cures = []
    if radio_suffices is not False:
        need = float(np.log1p(problem.min_sinr).max()) * view.scale
        levels = [_round_up(users * need) / view.scale for users in range(1, problem.n_users + 1)]
        if level := trials.least(levels, lambda level: {"backhaul": np.maximum(problem.backhaul, level)}):
            cures.append(f"give every station a backhaul of at least {view.rate(level)}")
    if drop := trials.least(FLOOR_STEPS_DB, lambda step: {"min_sinr": problem.min_sinr / from_db(step)}):
        cures.append(f"lower every SINR floor by {drop} dB")
    if more_power and (
        rise := trials.least(POWER_STEPS_DB, lambda step: {"power": problem.power * from_db(step)})
    ):
        cures.append(f"raise every station's power by {rise} dB")
    return cures


def _remedy(cures: list[str], hints: list[str], cause: Cause) -> str:
    """`cures` were solved and found to work. `hints` were not, and are worded so."""
    if cures:
        also = f" It may also help to {listed(hints, 'or')}." if hints else ""
        return f"It becomes feasible if you {listed(cures, 'or')}.{also}"
    hints = [*hints, "lower the SINR floor"]
    hints += ["add a station"] * (cause != "backhaul") + ["raise the backhaul"] * (cause != "radio")
    return f"It may help to {listed(hints, 'or')}."


def _round_up(value: float) -> float:
    """To two digits, and strictly above: a backhaul that is exactly full leaves the search no room."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1) if value > 0 else 1.0
    return (math.floor(value * 1.001 / step) + 1) * step
