"""Which limit holds a choice of links back.

A limit that is met exactly need not be the cause: optima are seldom unique, and a station may spend all
its power for no gain. So each limit is eased in turn, and the same links are solved again.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from comp_core.model import signal
from comp_core.model.arrays import Flags, Floats
from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.solvers.api import solve_for_links
from comp_core.solvers.run import CancelFlag
from comp_core.studies.gains import Gain, gain_from_easing, ranks
from comp_core.studies.networks import more_power

Limit = Literal["backhaul", "power", "floor", "error"]
AT_LIMIT = 0.99


@dataclass(frozen=True)
class Easing:
    """The gain from twice the backhaul or the power, or from half the floors or the channel error."""

    limit: Limit
    gain: Gain
    rank: int | None
    nodes: tuple[int, ...]
    """The stations, or for a floor the users, that are at this limit in the design."""


@dataclass(frozen=True)
class Blockage:
    """Why a choice of links has no design."""

    obstacle: Literal["unserved", "max_links", "backhaul", "quantisation", "radio"]
    nodes: tuple[int, ...] = ()
    """The users with no link or too many, or the stations whose users' floors overfill the backhaul."""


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
        "power": (replace(problem, **more_power(problem, 2)), power_used(problem, design) >= AT_LIMIT),
        "error": (replace(problem, channel_error=problem.channel_error / 2), np.zeros(0, bool)),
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


def power_used(problem: Problem, design: Design) -> Floats:
    """Each station's share of the tightest limit on its power: its own, an antenna's, or the network's."""
    return signal.budget_shares(problem, design.beamformers).max(axis=1) * (design.powers > 0)


def blockage(problem: Problem, links: Flags) -> Blockage:
    """Why `links` cannot work, if they are too many or are proved infeasible."""
    if crowded := _indices(links.sum(axis=0) > problem.most_links):
        return Blockage("max_links", crowded)
    if unserved := _indices(~links.any(axis=0) & (problem.min_sinr > 0)):
        return Blockage("unserved", unserved)
    if overfull := _indices(signal.loads(problem, links, np.log1p(problem.min_sinr)) > problem.backhaul):
        return Blockage("backhaul", overfull)
    # Any beams that reach the floors can be turned down to meet them exactly, and would then fit.
    return Blockage("quantisation" if links[problem.compressing].any() else "radio")


def _indices(flags: Flags) -> tuple[int, ...]:
    return tuple(np.flatnonzero(flags).tolist())
