"""Why a user has the links that it has: switch each one over, and let everything else be chosen anew."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.audit import audit
from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Result, with_best_design
from comp_core.solvers.api import solve_requiring
from comp_core.studies.gains import Gain, gain
from comp_core.studies.trials import Trials

Cause = Literal["own backhaul", "watts", "backhaul", "power", "floor", "channels"]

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


def received_powers(problem: Problem, design: Design, user: int) -> Floats:
    """Each user's stream as `user` receives it, over its noise. Its own is the signal."""
    fields = np.einsum("bm,bjm->j", problem.channels[:, user], design.beamformers)
    return np.abs(fields) ** 2 / problem.noise[user]


def switch_links(problem: Problem, base: Result, user: int, trials: Trials) -> Iterator[tuple[Switch, ...]]:
    """Force off each link that `user` has in `base`, the result for `problem`, and force on each other."""
    design = base.design
    if design is None:
        raise ValueError("There is no design whose links could be explained.")
    stations = np.flatnonzero(problem.allowed_links[:, user]).tolist()
    eased = _eased(problem, user)
    trials.expected = len(stations) + len(eased) * (1 + int(design.links[:, user].sum()))
    switches: list[Switch] = []
    for station in sorted(stations, key=lambda station: not design.links[station, user]):
        link = np.zeros_like(design.links)
        link[station, user] = True
        if design.links[station, user]:
            result = trials.solve(_without(problem, station, user))
            switches.append(Switch(station, False, result, gain(base, result, trials.gap)))
        else:
            # The same beams with the link on but silent. So only its load and its watts can do harm.
            idle = audit(problem, design.beamformers, design.links | link)
            result = trials.solve(problem, link, using=solve_requiring)
            result = with_best_design(result, [idle.design] if idle.ok else [], trials.gap)
            harms: dict[Cause, bool] = {
                "own backhaul": not idle.ok,
                "watts": problem.goal.better(design.objective, idle.design.objective),
            }
            causes = tuple(cause for cause, harmful in harms.items() if harmful)
            switches.append(Switch(station, True, result, gain(base, result, trials.gap), causes))
        yield tuple(switches)

    optima: dict[Cause, Result] = {}
    for place, switch in enumerate(switches):
        if not switch.forced_on and switch.change.high < 0 and base.proved and switch.result.proved:
            causes = _blame(eased, optima, switch.station, user, _loss(base, switch.result), trials)
            switches[place] = replace(switch, causes=causes)
            yield tuple(switches)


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
    changes: dict[Cause, dict[str, Floats | float]] = {
        "backhaul": {"backhaul": math.inf},
        "power": {"power": problem.power * MORE_POWER},
        "floor": {"min_sinr": np.where(np.arange(problem.n_users) == user, 0.0, problem.min_sinr)},
    }
    eased = {}
    for cause, change in changes.items():
        try:
            easier = replace(problem, **change)  # type: ignore[arg-type]
        except ValueError:  # Least power cannot do without its last floor, and the SNR has a ceiling.
            continue
        if easier != problem:
            eased[cause] = easier
    return eased


def _without(problem: Problem, station: int, user: int) -> Problem:
    allowed = problem.allowed_links.copy()
    allowed[station, user] = False
    return replace(problem, allowed_links=allowed)


def _loss(best: Result, other: Result) -> float:
    return 1 - best.goal.share(other.value, best.value)
