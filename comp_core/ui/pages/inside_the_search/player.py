"""Where a replay stands, and what is said about it there."""

import math
from dataclasses import dataclass, field

from comp_core.model.result import relative_gap
from comp_core.model.scope import Scope
from comp_core.presentation.numbers import percent_up
from comp_core.presentation.scope import scoped
from comp_core.presentation.view import NetworkView
from comp_core.studies.replay import Replay, TreeLayout


@dataclass
class Player:
    replay: Replay
    layout: TreeLayout
    step: int
    earlier_roots: list[int] = field(default_factory=list)

    @classmethod
    def at_start(cls, replay: Replay) -> "Player":
        return cls(replay, replay.layout(), 0)

    @property
    def root(self) -> int:
        """The node at the top of the tree as drawn."""
        return int(self.layout.nodes[0])

    def go_to(self, step: int) -> None:
        """If the subtree in view does not exist yet by then, draw more of the tree."""
        self.step = min(max(step, 0), self.replay.last_step)
        while self.replay.created[self.root] > self.step:
            self.fold()

    def unfold(self, node: int) -> bool:
        """Draw only what lies under `node`. False if that changes nothing, or nothing lies there."""
        if (
            node == self.root
            or node not in self.layout.nodes
            or self.replay.states(self.step)[node] != "split"
        ):
            return False
        self.earlier_roots.append(self.root)
        self.layout = self.replay.layout(node)
        return True

    def fold(self) -> None:
        self.layout = self.replay.layout(self.earlier_roots.pop() if self.earlier_roots else 0)

    def standing(self, view: NetworkView, scope: Scope) -> str:
        """What is known after this step."""
        value, bound = self.replay.values[self.step], self.replay.bounds[self.step]
        if bound == view.goal.worst:
            return f"Every node is ruled out: {scoped('no design', scope)} exists."
        limit = f" {scoped('No design', scope)} can beat {view.bound(bound)}." if math.isfinite(bound) else ""
        if value == view.goal.worst:
            return f"No design yet.{limit}"
        gap = relative_gap(*view.goal.bracket(value, bound))
        apart = f" (gap {percent_up(gap)})" if gap < math.inf else ""
        return f"Best {view.quantity} so far {view.value(value)}{apart}.{limit}"

    def action(self, view: NetworkView) -> str:
        """What this step did."""
        node = self.replay.active_node(self.step)
        if self.step == 0 or node is None:
            return "The root, which holds every design, gets its bound." if self.step == 0 else ""
        place = self.layout.place[node]
        where = (
            "out of view" if place < 0 else "ringed" if self.layout.nodes[place] == node else "under the ring"
        )
        if self.replay.trace.nodes[node].outcome != "split":
            return f"Node {node} ({where}) is closed."
        return f"Node {node} ({where}) is split into {self.replay.split_of(node, view)}."
