"""Why a user has the links that it has: switch each one over, and let everything else be chosen anew."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from comp_core.model import signal
from comp_core.model.arrays import Flags, Floats
from comp_core.model.audit import audit
from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Result, with_best_design
from comp_core.solvers.api import solve_requiring
from comp_core.studies.gains import Gain, gain_from_easing
from comp_core.studies.networks import more_power, with_limits
from comp_core.studies.tidy import improves
from comp_core.studies.trials import Trials

Cause = Literal["own backhaul", "watts", "max_links", "backhaul", "power", "error", "floor", "channels"]

MORE_POWER = 10.0


@dataclass(frozen=True)
class Switch:
    """The best design with one link the other way round."""

    station: int
    forced_on: bool
    result: Result
    change: Gain
    causes: tuple[Cause, ...] = ()
    """What is to blame for a proved loss. Empty where that was not settled."""


@dataclass(frozen=True)
class Choice:
    best: Result
    """The result that the switches are measured from: the one given, or with a better design found since."""
    switches: tuple[Switch, ...]


def heard_by(problem: Problem, design: Design, user: int) -> tuple[Floats, dict[str, float]]:
    """Over the user's thermal noise: each stream as it arrives, and each noise that the hardware adds."""
    beams, thermal = design.beamformers, problem.noise[user]
    known = with_limits(problem, channel_error=0.0)
    total, with_no_error = (signal.noise(each, beams)[user] / thermal for each in (problem, known))
    added = {"Channel error": total - with_no_error, "Quantisation noise": with_no_error - 1}
    streams = np.abs(signal.received(problem.channels, beams)[user]) ** 2 / thermal
    return streams, {name: float(power) for name, power in added.items() if power > 0}


def switch_links(problem: Problem, base: Result, user: int, trials: Trials) -> Iterator[Choice]:
    """Force off each link that `user` has in `base`, the result for `problem`, and force on each other.

    A forced design is one for `problem` too. If it is better, it is the one explained from then on.
    """
    if base.design is None:
        raise ValueError("There is no design whose links could be explained.")
    stations = np.flatnonzero((problem.allowed_links & ~problem.required)[:, user]).tolist()
    eased = _eased(problem, user)
    trials.expected = len(stations) + len(eased) * (1 + int(base.design.links[:, user].sum()))
    forced: dict[tuple[int, bool], Result] = {}
    switches: list[Switch] = []
    while left := [each for each in _opposites(base, stations, user) if each not in forced]:
        station, on = left[0]
        if on:
            result = trials.solve(problem, _link(problem, station, user), using=solve_requiring)
        else:
            result = trials.solve(_without(problem, station, user))
        forced[station, on] = result
        found = result.design and audit(problem, result.design.beamformers)
        if found and found.ok and improves(found.design, base, trials.gap):
            base = with_best_design(base, [found.design], trials.gap)
        switches = [
            _switch(problem, base, user, *each, forced[each], trials.gap)
            for each in _opposites(base, stations, user)
            if each in forced
        ]
        yield Choice(base, tuple(switches))

    optima: dict[Cause, Result] = {}
    for place, switch in enumerate(switches):
        if not switch.forced_on and switch.change.high < 0 and switch.change.sharp:
            causes = _blame(eased, optima, switch.station, user, _loss(base, switch.result), trials)
            switches[place] = replace(switch, causes=causes)
            yield Choice(base, tuple(switches))


def _opposites(base: Result, stations: list[int], user: int) -> list[tuple[int, bool]]:
    """Each station, and whether switching its link forces it on. Those that serve the user come first."""
    assert base.design is not None
    links = base.design.links
    return sorted(((station, not links[station, user]) for station in stations), key=lambda each: each[1])


def _switch(
    problem: Problem, base: Result, user: int, station: int, on: bool, result: Result, gap: float
) -> Switch:
    assert base.design is not None
    harms: dict[Cause, bool] = {}
    if on:  # The same beams with the link on but silent. So only its load, count and watts can do harm.
        idle = audit(problem, base.design.beamformers, base.design.links | _link(problem, station, user))
        result = with_best_design(result, [idle.design] if idle.ok else [], gap)
        broken = {each.constraint for each in idle.violations}
        harms = {
            "max_links": "max_links" in broken,
            "own backhaul": "backhaul" in broken,
            "watts": problem.goal.better(base.value, idle.design.objective),
        }
    return Switch(
        station,
        on,
        result,
        -gain_from_easing(result, base, gap),
        tuple(each for each in harms if harms[each]),
    )


def _link(problem: Problem, station: int, user: int) -> Flags:
    link = np.zeros_like(problem.allowed_links)
    link[station, user] = True
    return link


def _blame(
    eased: dict[Cause, Problem],
    optima: dict[Cause, Result],
    station: int,
    user: int,
    loss: float,
    trials: Trials,
) -> tuple[Cause, ...]:
    """The first limit whose easing at least halves what the link is worth. A tight one may be innocent."""
    settled = True
    for cause, problem in eased.items():
        if cause not in optima:
            optima[cause] = trials.solve(problem)
        without = trials.solve(_without(problem, station, user))
        if not (optima[cause].proved and without.proved):
            settled = False
        elif _loss(optima[cause], without) <= loss / 2:
            return (cause,)
    return ("channels",) if settled else ()


def _eased(problem: Problem, user: int) -> dict[Cause, Problem]:
    changes: dict[Cause, dict[str, Any]] = {
        "backhaul": {"backhaul": math.inf},
        "power": more_power(problem, MORE_POWER),
        "error": {"channel_error": 0.0},
        "floor": {"min_sinr": np.where(np.arange(problem.n_users) == user, 0.0, problem.min_sinr)},
    }
    eased = {}
    for cause, change in changes.items():
        try:
            easier = replace(problem, **change)
        except ValueError:  # Least power cannot do without its last floor, and the SNR has a ceiling.
            continue
        if easier != problem:
            eased[cause] = easier
    return eased


def _without(problem: Problem, station: int, user: int) -> Problem:
    return replace(problem, allowed_links=problem.allowed_links & ~_link(problem, station, user))


def _loss(best: Result, other: Result) -> float:
    return 1 - best.goal.share(other.value, best.value)
