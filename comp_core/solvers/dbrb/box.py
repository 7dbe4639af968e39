"""Boxes of links and rates: the first one, and the rule that splits them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from comp_core.model.arrays import Flags, Floats
from comp_core.model.problem import Problem
from comp_core.model.signal import sinr_alone

SHORTEST_EDGE = 1e-10
"""A rate interval this narrow, relative to its top, is past what the cone solver can tell apart."""


@dataclass(frozen=True, slots=True, eq=False)
class Box:
    """The paper's [p, q]: p is `fewest` with `lowest`, and q is `most` with `highest`."""

    fewest: Flags
    """`[station, user]`: the links that are on throughout the box."""
    most: Flags
    """`[station, user]`: the links that are on somewhere in the box."""
    lowest: Floats
    highest: Floats

    @property
    def undecided(self) -> Flags:
        return self.most & ~self.fewest


class Branch(NamedTuple):
    """Half of a box, and what sets it apart in the words of a `TraceNode`."""

    box: Box
    words: str
    user: int | None = None
    station: int | None = None


def first_box(problem: Problem, links: Flags) -> Box:
    """The paper's [a, b]. A user of weight 0 gains nothing from a rate above its floor."""
    floors = np.log1p(problem.min_sinr)
    alone = np.log1p(sinr_alone(problem, links))
    carried = np.where(links, problem.backhaul[:, None], 0.0).max(axis=0)
    wanted = np.where(problem.weights > 0, np.inf, floors)
    return Box(np.zeros_like(links), links, floors, np.minimum.reduce([alone, carried, wanted]))


def bisect(box: Box, weights: Floats) -> tuple[Branch, ...]:
    """The halves of the box along its longest edge; none if it is too small to split.

    A link's edge has length 1, and a rate's edge counts in proportion to its user's weight.
    """
    widths = box.highest - box.lowest
    edges = np.where(widths > SHORTEST_EDGE * box.highest, widths * weights / weights.max(), 0.0)
    if box.undecided.any() and edges.max() <= 1:
        return _split_link(box)
    if not edges.any():
        return ()
    user = int(edges.argmax())
    middle = box.lowest[user] + widths[user] / 2
    below = replace(box, highest=with_entry(box.highest, user, middle))
    above = replace(box, lowest=with_entry(box.lowest, user, middle))
    return (
        Branch(below, f"{{user}} gets at most {middle:.4g} nats/s/Hz", user),
        Branch(above, f"{{user}} gets at least {middle:.4g} nats/s/Hz", user),
    )


def with_entry(array: np.ndarray, index: int | tuple[int, int], value: float) -> np.ndarray:
    changed = array.copy()
    changed[index] = value
    return changed


def _split_link(box: Box) -> tuple[Branch, Branch]:
    """All links' edges tie. The one whose user has the highest rate weighs most on the backhaul."""
    station, user = divmod(int(np.where(box.undecided, box.highest, -1.0).argmax()), len(box.highest))
    off = replace(box, most=with_entry(box.most, (station, user), False))
    on = replace(box, fewest=with_entry(box.fewest, (station, user), True))
    return (
        Branch(off, "{station} does not serve {user}", user, station),
        Branch(on, "{station} serves {user}", user, station),
    )
