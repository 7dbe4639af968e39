"""Why a problem is infeasible, and what would cure it. Each claim rests on a closed form or a solve.

A station with no channel to a user may still send that user's stream, to cancel it elsewhere. So no trial
drops such a link, and the closed forms use only this: a user's signal must come over a channel that is not
zero, from a station that then carries its whole rate.
"""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem
from comp_core.model.result import Progress, Status
from comp_core.model.units import from_db, to_db
from comp_core.presentation.numbers import number
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import listed
from comp_core.solvers.api import solve
from comp_core.solvers.run import CancelFlag

Cause = Literal["radio", "backhaul", "both", "unknown"]

POWER_STEPS_DB = range(1, 31)
FLOOR_STEPS_DB = range(1, 61)
FAR_APART_M = 20_000.0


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
    out_of_reach = np.flatnonzero(_sinr_alone(problem) < problem.min_sinr).tolist()
    shortage = _backhaul_shortage(problem, view)
    radio_suffices = False if out_of_reach else trials.feasible(backhaul=math.inf)

    cause: Cause = "unknown"
    sentences = ["The limits cannot all be met, but time ran out before the cause was found."]
    if radio_suffices is False:
        cause = "both" if shortage else "radio"
        opening = "Both the radio and the backhaul fall short." if shortage else "The radio is the limit."
        sentences = [opening, *_radio_shortage(problem, view, out_of_reach)]
        sentences += [_sparse_sites(problem, view), shortage]
    elif radio_suffices:
        cause = "backhaul"
        sentences = ["The backhaul is the limit.", shortage]
        sentences.append("With unlimited backhaul, the radio could meet every floor.")
    elif shortage:
        cause, sentences = "backhaul", ["The backhaul falls short.", shortage]

    cures = []
    if out_of_reach and trials.feasible(min_sinr=_floors_without(problem, out_of_reach)):
        cures.append(f"remove the SINR floor of {_names(view, out_of_reach)}")
    cut_off = [user for user in out_of_reach if _sinr_alone(problem)[user] == 0]
    if not cut_off:  # No power and no lower floor makes up for having no channel.
        cures += _cures(trials, view, radio_suffices, more_power=not shortage)
    users = out_of_reach
    if not users and problem.n_users > 1:
        users, sentence = _users_in_the_way(trials, view)
        sentences.append(sentence)

    hints = []
    if users and cause != "backhaul" and view.user_places is not None:
        hints.append(f"move {_names(view, users)} nearer to a station")
    if not cures:
        hints.append(
            f"remove the SINR floor of {_names(view, cut_off)}" if cut_off else "lower the SINR floor"
        )
        hints += ["add a station"] * (cause != "backhaul") + ["raise the backhaul"] * (cause != "radio")
    return Diagnosis(cause, tuple(users), " ".join(filter(None, sentences)), _remedy(cures, hints))


class _Trials:
    """Asks whether changed copies of a problem are feasible, within one budget of time."""

    def __init__(self, problem: Problem, time_limit: float, cancel: CancelFlag | None) -> None:
        # What is feasible does not depend on the goal, and some goals cannot do without a floor.
        self.problem = replace(problem, objective="sum_rate", weights=np.ones(problem.n_users))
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


def _sinr_alone(problem: Problem) -> Floats:
    """Each user's SINR if the stations that may serve it spent all their power on it alone."""
    return (np.sqrt(problem.link_snr) * problem.allowed_links).sum(axis=0) ** 2


def _floors_without(problem: Problem, users: Sequence[int]) -> Floats:
    return np.where(np.isin(np.arange(problem.n_users), users), 0.0, problem.min_sinr)


def _names(view: NetworkView, users: Sequence[int]) -> str:
    return listed([view.users[user] for user in users])


def _radio_shortage(problem: Problem, view: NetworkView, out_of_reach: list[int]) -> list[str]:
    if not out_of_reach:
        return [
            "Each user could be reached alone, but sharing the power and interfering with each other, "
            "they cannot all reach their floors, even with unlimited backhaul."
        ]
    best = _sinr_alone(problem)
    stations = "station" if problem.allowed_links[:, out_of_reach].all() else "candidate station"
    sentences = []
    if cut_off := [user for user in out_of_reach if best[user] == 0]:
        whom = "it" if len(cut_off) == 1 else "them"
        sentences.append(f"Nobody reaches {_names(view, cut_off)}: no {stations} has a channel to {whom}.")
    weak = [user for user in out_of_reach if best[user] > 0]
    if len(weak) == 1:
        [user] = weak
        sentences.append(
            f"{view.users[user]} is out of reach: with every {stations}'s power to itself it would get "
            f"at most {number(to_db(best[user]), 1)} dB, and its floor is "
            f"{number(to_db(problem.min_sinr[user]))} dB."
        )
    elif weak:
        sentences.append(
            f"{_names(view, weak)} are out of reach: none could meet its floor even with every {stations}'s "
            "power to itself."
        )
    return [*sentences, _distance(view, weak)]


def _distance(view: NetworkView, users: list[int]) -> str:
    if not users or view.station_places is None or view.user_places is None:
        return ""
    nearest = np.linalg.norm(view.user_places[users, None] - view.station_places, axis=2).min()
    subject = "It is" if len(users) == 1 else "Each is"
    return f"{subject} at least {number(nearest / 1000, -1, 2)} km from the nearest station."


def _sparse_sites(problem: Problem, view: NetworkView) -> str:
    """Says so where the sites are far apart, and so is some user with a floor from all of them."""
    if (sites := view.station_places) is None or view.user_places is None or len(sites) < 2:
        return ""
    spacing = np.median(np.sort(np.linalg.norm(sites[:, None] - sites, axis=2))[:, 1])
    nearest = np.linalg.norm(view.user_places[problem.min_sinr > 0, None] - sites, axis=2).min(axis=1)
    if spacing <= FAR_APART_M or nearest.max() < FAR_APART_M / 10:
        return ""
    return (
        f"Sites over {FAR_APART_M / 1000:g} km apart leave users out of reach, and these are typically "
        f"{number(spacing / 1000, digits=3)} km apart."
    )


def _backhaul_shortage(problem: Problem, view: NetworkView) -> str:
    """Why no amount of power would do, if counting rates shows it; otherwise empty."""
    needs = np.log1p(problem.min_sinr)
    reaching = problem.allowed_links & (problem.link_snr > 0)
    offered = np.where(reaching, problem.backhaul[:, None], 0.0).max(axis=0)
    starved = np.flatnonzero((needs > offered) & reaching.any(axis=0)).tolist()
    if len(starved) == 1:
        return (
            f"{view.users[starved[0]]} needs {view.rate(needs[starved[0]])} at its floor, and no station "
            f"that may serve it and reaches it can carry more than {view.rate(offered[starved[0]])}."
        )
    if needs.sum() > problem.backhaul.sum():
        return (
            f"At their floors the users need {view.rate(needs.sum())} in all, "
            f"and the stations can carry {view.rate(problem.backhaul.sum())}."
        )
    if starved:
        return (
            f"At their floors, {_names(view, starved)} each need more than can be carried by any station "
            "that may serve them and reaches them."
        )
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
        int(user): trials.feasible(min_sinr=_floors_without(trials.problem, [int(user)]))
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


def _remedy(cures: list[str], hints: list[str]) -> str:
    """`cures` were solved and found to work. `hints` were not, and are worded so."""
    if not cures:
        return f"It may help to {listed(hints, 'or')}."
    also = f" It may also help to {listed(hints, 'or')}." if hints else ""
    return f"It becomes feasible if you {listed(cures, 'or')}.{also}"


def _round_up(value: float) -> float:
    """To two digits, and strictly above: a backhaul that is exactly full leaves the search no room."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1) if value > 0 else 1.0
    return (math.floor(value * 1.001 / step) + 1) * step
