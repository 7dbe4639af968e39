"""Keeps the first nodes of a search, for replay."""

from dataclasses import replace
from typing import Literal

from comp_core.model.design import Design
from comp_core.model.trace import Incumbent, Trace, TraceNode
from comp_core.solvers.dbrb.box import Branch

Outcome = Literal["split", "pruned", "infeasible", "open"]


class Recorder:
    """Nodes are numbered in the order that they are added. It stops at the first step that does not fit."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._nodes: list[TraceNode] = []
        self._incumbents: list[Incumbent] = []
        self._upper_bounds: list[float] = []
        self._truncated = False

    @property
    def _step(self) -> int:
        return len(self._upper_bounds)

    def begin_step(self, new_nodes: int) -> None:
        self._truncated |= len(self._nodes) + new_nodes > self._capacity

    def add(self, parent: int, branch: Branch, bound: float) -> None:
        if self._truncated:
            return
        box, words, user, station = branch
        rates = tuple(zip(box.lowest.tolist(), box.highest.tolist(), strict=True))
        self._nodes.append(
            TraceNode(parent, self._step, None, bound, "open", words, user, station, "", rates)
        )

    def close(self, number: int, outcome: Outcome, reason: str = "") -> None:
        if not self._truncated:
            self._nodes[number] = replace(
                self._nodes[number], closed=self._step, outcome=outcome, reason=reason
            )

    def end_step(self, upper_bound: float, best: Design | None) -> None:
        if not self._truncated:
            self._upper_bounds.append(upper_bound)
            self._note(best)

    def trace(self, best: Design | None) -> Trace | None:
        """`best` may have been found in a step that was interrupted."""
        if not self._nodes:
            return None
        if not self._truncated:
            self._note(best)
        return Trace(tuple(self._nodes), tuple(self._incumbents), tuple(self._upper_bounds), self._truncated)

    def _note(self, best: Design | None) -> None:
        if best and not (self._incumbents and self._incumbents[-1].objective == best.objective):
            rates = tuple(best.rates.tolist())
            self._incumbents.append(Incumbent(self._step - 1, best.objective, best.links, rates))
