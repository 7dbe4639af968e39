"""The reduction step: shrink a box without losing a design that beats the threshold."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem
from comp_core.solvers.conic.trimming import SLACK, overloaded
from comp_core.solvers.dbrb.box import Box, with_entry
from comp_core.solvers.dbrb.radio import Radio

BISECTIONS = 3
"""Per rate and box. The children go on from where their parent stopped."""
ROUNDING = 1e-12


class Discarded(NamedTuple):
    """Why a box needs no more search."""

    reason: str
    empty: bool
    """Whether it holds no design at all, rather than none above the threshold."""


CANNOT_WIN = Discarded("No rates in it can beat the best design by more than the gap.", empty=False)
NO_BACKHAUL = Discarded("Its lowest rates do not fit the backhaul, even on its fewest links.", empty=True)
NO_RADIO = Discarded("Its lowest rates cannot be delivered, even with all its links on.", empty=True)


def reduce_box(problem: Problem, radio: Radio, box: Box, threshold: float) -> Box | Discarded:
    """The paper's red([p, q]). The steps that need no cone program come first, and again at the end."""
    if refutation := _refute(problem, radio, box):
        return refutation
    for step in (_keep_needed_links, _bisect_highest_rates, None):
        box = _fit_backhaul(problem, box)
        if problem.weights @ box.highest <= threshold:
            return CANNOT_WIN
        box = _fit_backhaul(problem, _raise_lowest_rates(problem.weights, box, threshold))
        if refutation := _refute(problem, radio, box):
            return refutation if threshold == -np.inf else CANNOT_WIN
        if step:
            box = step(radio, box)
    return box


def _refute(problem: Problem, radio: Radio, box: Box) -> Discarded | None:
    """A link helps the radio and costs backhaul, so each is tested at its own easiest corner."""
    if overloaded(problem, box.fewest, box.lowest).any():
        return NO_BACKHAUL
    unreachable = (box.lowest > box.highest * (1 + SLACK)) | ((box.lowest > 0) & ~box.most.any(axis=0))
    if unreachable.any():
        return Discarded("A user's lowest rate is more than its links can carry or deliver.", empty=True)
    return NO_RADIO if radio.rules_out(box.most, box.lowest) else None


def _raise_lowest_rates(weights: Floats, box: Box, threshold: float) -> Box:
    """The α step for rates: any lower, and the others' highest rates cannot lift the sum to the threshold."""
    surplus = (weights @ box.highest) * (1 + ROUNDING) - threshold
    affordable = np.divide(surplus, weights, out=np.full(len(weights), np.inf), where=weights > 0)
    return replace(box, lowest=np.maximum(box.lowest, box.highest - affordable))


def _keep_needed_links(radio: Radio, box: Box) -> Box:
    """The α step for links: switch on each one without which the lowest rates cannot be delivered."""
    fewest = box.fewest.copy()
    for station, user in np.argwhere(box.undecided):
        fewest[station, user] = radio.rules_out(with_entry(box.most, (station, user), False), box.lowest)
    return replace(box, fewest=fewest)


def _fit_backhaul(problem: Problem, box: Box) -> Box:
    """The β step against the backhaul, which has a closed form, and the links that it settles."""
    spare = problem.backhaul * (1 + ROUNDING) - box.fewest @ box.lowest
    room = spare[:, None] + box.fewest * box.lowest
    most = box.fewest | (box.most & (box.lowest <= room + SLACK * problem.backhaul[:, None]))
    on_every_link = np.where(box.fewest, room, np.inf).min(axis=0)
    on_some_link = np.where(most, room, 0.0).max(axis=0)
    carried = np.maximum(np.minimum(on_every_link, on_some_link), box.lowest)
    highest = np.minimum(box.highest, carried)
    only_link = most.sum(axis=0) == 1
    # A station that can carry all its links at their highest rates loses nothing by serving them all.
    never_full = most @ highest <= problem.backhaul
    return Box(box.fewest | (most & (only_link | never_full[:, None])), most, box.lowest, highest)


def _bisect_highest_rates(radio: Radio, box: Box) -> Box:
    """The β step against the radio: how far each rate can rise while the others stay at their lowest."""
    highest = box.highest.copy()
    for user in np.flatnonzero(box.highest > box.lowest).tolist():
        if not radio.rules_out(box.most, with_entry(box.lowest, user, highest[user])):
            continue
        reached = box.lowest[user]
        for _ in range(BISECTIONS):
            middle = (reached + highest[user]) / 2
            if radio.rules_out(box.most, with_entry(box.lowest, user, middle)):
                highest[user] = middle
            else:
                reached = middle
    return replace(box, highest=highest)
