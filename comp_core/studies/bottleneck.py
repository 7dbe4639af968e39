"""Which limit holds a choice of links back.

A limit that is met exactly need not be the cause: optima are seldom unique, and a station may spend all
its power for no gain. So each limit is eased in turn, and the same links are solved again.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from comp_core.model.arrays import Flags
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.solvers.api import solve_for_links
from comp_core.solvers.run import CancelFlag
from comp_core.studies.gains import Gain, gain_from_easing, ranks

Limit = Literal["backhaul", "power", "floor"]
AT_LIMIT = 0.99


@dataclass(frozen=True)
class Easing:
    """What doubling every backhaul, doubling every power budget, or halving the floors would gain."""

    limit: Limit
    gain: Gain
    rank: int | None
    nodes: tuple[int, ...]
    """The stations, or for a floor the users, that are at this limit in the design."""


@dataclass(frozen=True)
class Blockage:
    """Why a choice of links has no design."""

    obstacle: Literal["unserved", "backhaul", "radio"]
    nodes: tuple[int, ...] = ()
    """The users with a floor and no link, or the stations whose users' floors overfill the backhaul."""


def easings(
    problem: Problem, result: Result, *, gap: float, time_limit: float, cancel: CancelFlag | None = None
) -> tuple[Easing, ...]:
    """For the links of `result`'s design, the gain from easing each limit that the problem has."""
    design = result.design
    if design is None:
        raise ValueError("There is no design whose limits could be eased.")
    eased: dict[Limit, tuple[Problem, Flags]] = {
        "backhaul": (
            replace(problem, backhaul=2 * problem.backhaul),
            (design.loads >= AT_LIMIT * problem.backhaul) & design.links.any(axis=1),
        ),
        "power": (replace(problem, power=2 * problem.power), design.powers >= AT_LIMIT * problem.power),
        "floor": (
            replace(problem, min_sinr=problem.min_sinr / 2),
            (AT_LIMIT * design.rates <= np.log1p(problem.min_sinr)) & (problem.min_sinr > 0),
        ),
    }
    gains = {
        limit: gain_from_easing(
            result, solve_for_links(easier, design.links, gap=gap, time_limit=time_limit, cancel=cancel), gap
        )
        for limit, (easier, _) in eased.items()
        if easier != problem
    }
    found = [
        Easing(limit, change, place, _indices(eased[limit][1]))
        for (limit, change), place in zip(gains.items(), ranks(list(gains.values())), strict=True)
    ]
    return tuple(sorted(found, key=lambda easing: easing.rank or math.inf))


def blockage(problem: Problem, links: Flags) -> Blockage:
    """Why `links`, already proved infeasible, cannot work."""
    if unserved := _indices(~links.any(axis=0) & (problem.min_sinr > 0)):
        return Blockage("unserved", unserved)
    if overfull := _indices(links @ np.log1p(problem.min_sinr) > problem.backhaul):
        return Blockage("backhaul", overfull)
    # Any beams that reach the floors can be turned down to meet them exactly, and would then fit.
    return Blockage("radio")


def _indices(flags: Flags) -> tuple[int, ...]:
    return tuple(np.flatnonzero(flags).tolist())
