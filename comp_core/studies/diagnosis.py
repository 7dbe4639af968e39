"""Why a problem is infeasible, and what would cure it. Each claim rests on a closed form or a solve.

A station with no channel to a user may still send that user's stream, to cancel it elsewhere. So no trial
drops such a link, and the closed forms use only this: a user's signal must come over a channel that is not
zero, from a station that then carries its whole rate.
"""

import math
import threading
import time
from bisect import bisect_left
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.problem import HARDWARE, Problem
from comp_core.model.result import Progress, Status
from comp_core.model.scope import scope_of
from comp_core.model.signal import sinr_alone
from comp_core.model.units import from_db, to_db
from comp_core.network.scenario import Scenario, positions
from comp_core.presentation.messages import ARGUMENTS
from comp_core.presentation.numbers import number
from comp_core.presentation.scope import in_scope
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined, listed
from comp_core.solvers.api import solve
from comp_core.solvers.run import CancelFlag
from comp_core.studies.networks import Network, more_power, network_of, problem_of, with_limits

Cause = Literal["radio", "backhaul", "both", "hardware", "unknown"]

POWER_STEPS_DB = range(1, 31)
FLOOR_STEPS_DB = range(1, 61)
MOVE_STEPS = (0.25, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)
"""Parts of the way from a user to its nearest station."""
MOST_SINGLE_CURES = 2
UNTRIED = "It may help to lower the SINR floor. No change that was tried in time gave a design."
FAR_APART_M = 20_000.0
_LIMITING = [name for name in HARDWARE if name != "transport"]
"""Hardware that can only do harm. None stands for having none of it."""


@dataclass(frozen=True)
class Cure:
    """A change that was solved, and found to give a design."""

    words: str
    network: Network


@dataclass(frozen=True)
class Diagnosis:
    cause: Cause
    users: tuple[int, ...]
    """The users out of reach, or else the one user whose floor alone stands in the way."""
    explanation: str
    remedy: str
    cures: tuple[Cure, ...] = field(default=(), compare=False)
    """Those that `remedy` lists."""


def diagnose(
    problem: Problem,
    view: NetworkView,
    *,
    scenario: Scenario | None = None,
    time_limit: float = 10.0,
    cancel: CancelFlag | None = None,
) -> Diagnosis:
    """Explain a problem that is proved infeasible. What is not settled in `time_limit` is left unsaid.

    With the problem's `scenario`, each cure is a scenario too.
    """
    trials = _Trials(network_of(problem, scenario), time_limit, cancel)
    alone = sinr_alone(problem, problem.allowed_links)
    out_of_reach = np.flatnonzero(alone < problem.min_sinr).tolist()
    shortage = _backhaul_shortage(problem, view)
    radio_suffices = False if out_of_reach else trials.feasible(backhaul=math.inf)
    ideal = dict.fromkeys(name for name in _LIMITING if name in problem.extras)
    ideal_suffices = radio_suffices
    if ideal and radio_suffices is False and not out_of_reach:
        ideal_suffices = trials.feasible(backhaul=math.inf, **ideal)

    cause: Cause = "unknown"
    sentences = ["The limits cannot all be met, but time ran out before the cause was found."]
    if radio_suffices is False and ideal_suffices is not False:
        cause = "both" if shortage else "hardware" if ideal_suffices else "radio"
        sentences = [_hardware_shortage(trials, ideal, bool(ideal_suffices), bool(shortage)), shortage]
    elif radio_suffices is False:
        cause = "both" if shortage else "radio"
        opening = "Both the radio and the backhaul fall short." if shortage else "The radio is the limit."
        sentences = [opening, *_radio_shortage(problem, view, out_of_reach)]
        sentences += [_sparse_sites(problem, view), shortage]
    elif radio_suffices:
        cause = "backhaul"
        noisy = "Compressing the signals to fit it adds too much noise." * problem.compresses
        sentences = ["The backhaul is the limit.", shortage or noisy]
        sentences.append("With unlimited backhaul, the radio could meet every floor.")
    elif shortage:
        cause, sentences = "backhaul", ["The backhaul falls short.", shortage]
    sentences[0] = in_scope(sentences[0], scope_of(problem))

    if out_of_reach:
        trials.try_cure(_floorless(view, out_of_reach), min_sinr=_floors_without(problem, out_of_reach))
    if alone[out_of_reach].all():  # No power and no lower floor makes up for no channel.
        _try_limits(trials, view, radio_suffices, with_power=not shortage)
    for name in () if out_of_reach else ideal:
        trials.try_cure(f"do without {ARGUMENTS[name]}", **{name: None})
    if problem.compresses and not out_of_reach:
        trials.try_cure("share the users' data, with no compression", transport="data_sharing")
    users = out_of_reach
    if not users and problem.n_users > 1:
        users, sentence = _users_in_the_way(trials, view)
        sentences.append(sentence)
    if users and cause != "backhaul":
        _try_moving(trials, view, users)
    if not trials.cures:
        trials.try_cure("remove every SINR floor", min_sinr=0.0)
    advice = [cure.words for cure in trials.cures]
    remedy = f"It becomes feasible if you {listed(advice, 'or', len(advice))}." if advice else UNTRIED
    return Diagnosis(cause, tuple(users), joined(*sentences), remedy, tuple(trials.cures))


class _Trials:
    """Asks whether changed copies of a network are feasible, within one budget of time."""

    def __init__(self, network: Network, time_limit: float, cancel: CancelFlag | None) -> None:
        # What is feasible does not depend on the goal, and some goals cannot do without a floor.
        self.network, self._objective = replace(network, objective="sum_rate"), network.objective
        self.problem = problem_of(self.network)
        self.cures: list[Cure] = []
        self._deadline = time.monotonic() + time_limit
        self._each_limit = time_limit / 5
        self._cancel = cancel
        self._found = threading.Event()

    def is_set(self) -> bool:
        """Serves as each trial's cancel flag: any design at all settles the question."""
        return self._found.is_set() or (self._cancel is not None and self._cancel.is_set())

    def changed(self, **limits: Any) -> Network | None:
        """None past a limit's range."""
        with suppress(ValueError):
            return with_limits(self.network, **limits)
        return None

    def feasible(self, **limits: Any) -> bool | None:
        """None if it was not settled."""
        return self._has_design(self.changed(**limits))

    def try_cure(self, words: str, **limits: Any) -> None:
        self.try_steps([0], lambda _: words, lambda _: self.changed(**limits))

    def try_steps(
        self, steps: Sequence[float], words: Callable[[float], str], change: Callable[[float], Network | None]
    ) -> None:
        """Keep as a cure, by bisection, a small step whose change was solved and found feasible."""
        steps = steps[: bisect_left(steps, True, key=lambda step: change(step) is None)]
        if not steps or not self._has_design(change(steps[-1])):
            return
        step = steps[bisect_left(steps[:-1], True, key=lambda step: bool(self._has_design(change(step))))]
        with suppress(ValueError):  # It is no cure if the user's own goal cannot take it.
            cured = replace(change(step), objective=self._objective)  # type: ignore[type-var]
            assert cured is not None
            problem_of(cured)
            self.cures.append(Cure(words(step), cured))

    def _has_design(self, network: Network | None) -> bool | None:
        self._found.clear()
        seconds = min(self._each_limit, self._deadline - time.monotonic())
        if network is None or seconds <= 0 or self.is_set():
            return None
        try:
            problem = with_limits(problem_of(network), weights=1.0)
        except ValueError:  # More power can pass the highest SNR that a problem may have.
            return None
        result = solve(problem, gap=0.5, time_limit=seconds, progress=self._notice, cancel=self)
        return True if result.design else False if result.status == Status.INFEASIBLE else None

    def _notice(self, progress: Progress) -> None:
        if progress.design:
            self._found.set()


def _floors_without(problem: Problem, users: Sequence[int]) -> Floats:
    return np.where(np.isin(np.arange(problem.n_users), users), 0.0, problem.min_sinr)


def _names(view: NetworkView, users: Sequence[int]) -> str:
    return listed([view.users[user] for user in users])


def _floorless(view: NetworkView, users: Sequence[int]) -> str:
    return f"remove the SINR floor of {_names(view, users)}"


def _hardware_shortage(trials: _Trials, ideal: dict[str, Any], ideal_suffices: bool, is_short: bool) -> str:
    if not ideal_suffices:
        return "With this hardware the radio cannot meet every floor, even with unlimited backhaul."
    alone = [name for name in ideal if trials.feasible(backhaul=math.inf, **{name: ideal[name]})]
    names = listed([ARGUMENTS[name] for name in alone or ideal], "or" if alone else "and")
    opening = "Both the hardware and the backhaul fall short" if is_short else "The hardware is the limit"
    given = ", given enough backhaul" * bool(np.isfinite(trials.problem.backhaul).any())
    return f"{opening}: without {names}, the radio could meet every floor{given}."


def _radio_shortage(problem: Problem, view: NetworkView, out_of_reach: list[int]) -> list[str]:
    if not out_of_reach:
        hardware = problem.extras.keys() & _LIMITING
        return [
            f"{'With ideal hardware each' if hardware else 'Each'} user could be reached alone, "
            "but sharing the power and interfering with each other, "
            "they cannot all reach their floors, even with unlimited backhaul."
        ]
    best = sinr_alone(problem, problem.allowed_links)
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
    # Compressed signals from several stations add up, so then only the total of all backhaul caps a rate.
    offered = np.where(reaching, np.inf if problem.compresses else problem.backhaul[:, None], 0.0).max(axis=0)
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
    floors = needs[(needs > 0) & (not problem.compresses)]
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
    for user in freeing if len(freeing) <= MOST_SINGLE_CURES else ():
        trials.try_cure(_floorless(view, [user]), min_sinr=_floors_without(trials.problem, [user]))
    if len(freeing) == 1 and None not in outcomes.values():
        return freeing, f"{names[0]} is the one in the way: without its floor, all the others can be served."
    anyone = "any one user" if len(freeing) == len(floors) else listed(names, "or")
    return [], f"Without the floor of {anyone}, the rest can be served."


def _try_limits(trials: _Trials, view: NetworkView, radio_suffices: bool | None, with_power: bool) -> None:
    problem = trials.problem
    if radio_suffices is not False:
        need = float(np.log1p(problem.min_sinr).max()) * view.scale
        # No design at the floors carries more than all its users. Compression may need far more.
        loads = [*range(1, problem.n_users + 1)]
        loads += [problem.n_users * 2**step for step in range(1, 11) if problem.compresses]
        trials.try_steps(
            [_round_up(users * need) / view.scale for users in loads],
            lambda level: f"give every station a backhaul of at least {view.rate(level)}",
            lambda level: trials.changed(backhaul=np.maximum(problem.backhaul, level)),
        )
    trials.try_steps(
        FLOOR_STEPS_DB,
        "lower every SINR floor by {} dB".format,
        lambda step: trials.changed(min_sinr=problem.min_sinr / from_db(step)),
    )
    if with_power:
        what = "station's power" if len(more_power(problem, 1)) == 1 else "limit on power"
        trials.try_steps(
            POWER_STEPS_DB,
            f"raise every {what} by {{}} dB".format,
            lambda step: trials.changed(**more_power(problem, from_db(step))),
        )


def _try_moving(trials: _Trials, view: NetworkView, users: list[int]) -> None:
    if not isinstance(scenario := trials.network, Scenario):
        return
    sites, places = positions(scenario.stations), positions(scenario.users)[users]
    nearest = np.linalg.norm(places[:, None] - sites, axis=2).argmin(axis=1)

    def moved(part: float) -> Scenario:
        changed = scenario
        for user, (x, y) in zip(users, places + part * (sites[nearest] - places), strict=True):
            changed = changed.edit(view.users[user], x_m=round(x), y_m=round(y))
        return changed

    target = view.stations[nearest[0]] if len(set(nearest)) == 1 else "their nearest stations"
    trials.try_steps(
        MOVE_STEPS, lambda part: f"move {_names(view, users)} {part:.0%} of the way to {target}", moved
    )


def _round_up(value: float) -> float:
    """To two digits, and strictly above: a backhaul that is exactly full leaves the search no room."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1) if value > 0 else 1.0
    return (math.floor(value * 1.001 / step) + 1) * step
