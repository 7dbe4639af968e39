"""A recorded search as it stood after any step, at a size that can be drawn."""

import math
import re
from bisect import bisect_right
from dataclasses import dataclass, field

import numpy as np

from comp_core.model.arrays import Flags, Floats, Integers
from comp_core.model.objectives import OBJECTIVES, Objective
from comp_core.model.trace import Incumbent, Trace, TraceNode
from comp_core.presentation.view import NetworkView

MAX_DRAWN_NODES = 150
RateBox = tuple[tuple[float, float], ...]
_BLANKS = re.compile(r"\{station\}|\{user\}|(\d[\d.e+-]*) nats/s/Hz")


@dataclass(frozen=True, eq=False)
class TreeLayout:
    """The nodes drawn for one subtree. Deeper ones are folded into their last drawn ancestor."""

    nodes: Integers
    """Their numbers in the trace, the subtree's root first."""
    parents: Integers
    """Each one's parent, as a place in `nodes`; -1 for the first."""
    x: Floats
    depth: Integers
    place: Integers
    """For every node of the trace, the place in `nodes` that stands for it; -1 outside the subtree."""
    notes: dict[tuple, str] = field(default_factory=dict)
    """What has been written about its nodes, kept from one step to the next."""


class Replay:
    """Answers "what did the search know after this step?" without walking the tree again."""

    def __init__(self, trace: Trace, goal: Objective = OBJECTIVES["sum_rate"]) -> None:
        self.trace = trace
        self.last_step = max(len(trace.upper_bounds) - 1, 0)
        self.created = np.array([node.created for node in trace.nodes], int)
        self._closed = np.array([math.inf if node.closed is None else node.closed for node in trace.nodes])
        self._outcomes = np.array([node.outcome for node in trace.nodes], dtype="U10")
        self._children: list[list[int]] = [[] for _ in trace.nodes]
        for number, node in enumerate(trace.nodes):
            if node.parent >= 0:
                self._children[node.parent].append(number)
        self._incumbent_steps = [incumbent.step for incumbent in trace.incumbents]
        objectives = np.array([goal.worst, *(incumbent.objective for incumbent in trace.incumbents)])
        steps = np.arange(self.last_step + 1)
        self.values: Floats = objectives[np.searchsorted(self._incumbent_steps, steps, side="right")]
        """Of the best design, after each step."""
        self.bounds: Floats = np.array(trace.upper_bounds or [-goal.worst])
        """Proved, after each step: from below for a goal that is minimised."""

    def split_of(self, node: int, view: NetworkView) -> str:
        """The alternatives that `node` was split into, in words."""
        children = [self.trace.nodes[child] for child in self._children[node]]
        return " and ".join(f"“{named(child.branch, child, view)}”" for child in children)

    def states(self, step: int) -> np.ndarray:
        """Each node's outcome as known after `step`: "open" until it closes, "" before it exists."""
        return np.where(self.created > step, "", np.where(self._closed > step, "open", self._outcomes))

    def incumbent(self, step: int) -> Incumbent | None:
        found = bisect_right(self._incumbent_steps, step)
        return self.trace.incumbents[found - 1] if found else None

    def active_node(self, step: int) -> int | None:
        """The node that `step` split or, failing that, closed."""
        closing: Flags = self._closed == step
        split = closing & (self._outcomes == "split")
        candidates = np.flatnonzero(split if split.any() else closing)
        return int(candidates[0]) if len(candidates) else None

    def open_boxes(self, step: int) -> list[RateBox]:
        """The distinct rate boxes still to be searched after `step`, highest bound first."""
        nodes = [self.trace.nodes[number] for number in np.flatnonzero(self.states(step) == "open")]
        nodes.sort(key=lambda node: -node.bound)
        return list(dict.fromkeys(node.rate_box for node in nodes if node.rate_box))

    def boxes_split(self, step: int) -> list[RateBox]:
        """The distinct rate boxes that have been split by `step`, earliest first."""
        numbers = np.flatnonzero(self.states(step) == "split")
        boxes = (self.trace.nodes[number].rate_box for number in numbers[np.argsort(self._closed[numbers])])
        return list(dict.fromkeys(box for box in boxes if box))

    def layout(self, root: int = 0, limit: int = MAX_DRAWN_NODES) -> TreeLayout:
        """Place the earliest `limit` nodes under `root`. No step moves them, so a replay holds still."""
        nodes, parents, depth = [root], [-1], [0]
        place = np.full(len(self._children), -1)
        place[root] = 0
        unfolded: set[int] = set()
        for number in range(root + 1, len(place)):
            parent = self.trace.nodes[number].parent
            above = int(place[parent])
            if above < 0:
                continue
            siblings = self._children[parent]
            if number == siblings[0] and nodes[above] == parent and len(nodes) + len(siblings) <= limit:
                unfolded.add(parent)
                place[siblings] = np.arange(len(nodes), len(nodes) + len(siblings))
                nodes += siblings
                parents += [above] * len(siblings)
                depth += [depth[above] + 1] * len(siblings)
            elif parent not in unfolded:
                place[number] = above
        return TreeLayout(np.array(nodes), np.array(parents), _spread(parents), np.array(depth), place)


def named(text: str, node: TraceNode, view: NetworkView) -> str:
    """A node's `branch` or `reason` with the view's names and rate unit. Braces in a name stay."""
    names = {
        "{station}": "a station" if node.station is None else view.stations[node.station],
        "{user}": "a user" if node.user is None else view.users[node.user],
    }
    return _BLANKS.sub(lambda found: view.rate(float(found[1])) if found[1] else names[found[0]], text)


def _spread(parents: list[int]) -> Floats:
    """Give each leaf a column of its own, and centre each node over its leaves."""
    leaves = np.zeros(len(parents))
    for node in reversed(range(len(parents))):
        leaves[node] = max(leaves[node], 1)
        if node:
            leaves[parents[node]] += leaves[node]
    left, next_free = np.zeros(len(parents)), np.zeros(len(parents))
    for node in range(1, len(parents)):
        left[node] = next_free[node] = next_free[parents[node]]
        next_free[parents[node]] += leaves[node]
    return left + leaves / 2
