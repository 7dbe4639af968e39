"""One search, driven from Python in slices of work."""

import math

import numpy as np

from comp_core.model.arrays import Complexes, Flags
from comp_core.model.problem import Problem
from comp_core.solvers.dual import engine
from comp_core.solvers.dual.branching import History
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.diving import Dive
from comp_core.solvers.dual.model import Model, unpack
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.tree import Tree

MAX_TREE_BYTES = 512 * 2**20
GAP_USED = 0.999
"""The search aims a little inside the gap, so that the audit's rounding cannot reopen it."""
UNLIMITED = 2**62
HEAD_START = 25
"""Work for dives before the tree gets its turn, in units of `Search.dive_size`."""


class Search:
    """The branch and bound over `clusters[user]`, each a bit mask of stations."""

    def __init__(self, problem: Problem, clusters: list[list[int]], gap: float, kept_nodes: int = 0) -> None:
        if problem.objective != "sum_rate":
            raise ValueError(f"The search has no bound for {problem.objective}.")
        self.model = model = Model(problem, clusters)
        self.node = Node(model)
        self.designs = Designs(model)
        self.tree = Tree(self.node, kept_nodes)
        self.plan = engine.Plan()
        self.dive = Dive(model)
        self._structs = (model, self.node, self.designs, self.tree, History(model), self.dive, self.plan)
        self.scale = float(problem.weights.max())
        """The kernels' weights, prices and bounds times this are the problem's."""
        self.dive_size = len(self.node.reach) * model.users
        """The work of a dive grows with this: it has a round per user, and each reads every block."""
        self._worthless = not (model.weight > 0) @ np.add.reduceat(model.option_gain, model.first_option[:-1])
        floors = float(model.weight @ model.min_rate)
        self.plan.gap = gap * GAP_USED
        self.plan.floor_threshold = floors * (1 - 1e-5) - 1e-5
        self.plan.head_start = HEAD_START * self.dive_size
        self._set_root()

    def advance(self, work: int) -> int:
        """Do about this much work. Returns `engine.PAUSED`, `FINISHED`, or `FULL` at the memory cap."""
        self.plan.work_limit = self.node.work + work
        while (state := engine.advance(*self._structs)) == engine.FULL and self.tree.grow(MAX_TREE_BYTES):
            pass
        return engine.FINISHED if self._is_worth_nothing else state

    @property
    def nbytes(self) -> int:
        return self.tree.bound.base.nbytes + self.node.prices.base.nbytes  # type: ignore[union-attr]

    @property
    def _is_worth_nothing(self) -> bool:
        """No user with a weight can be reached, so any design is optimal. Prices only approach 0."""
        return self._worthless and self.designs.found > 0

    @property
    def upper_bound(self) -> float:
        tree = self.tree
        if not tree.bounded:
            return math.inf
        if self._is_worth_nothing:
            return 0.0
        bound = tree.closed_bound
        if tree.open_count:
            bound = max(bound, tree.bound[tree.heap[0]])
        if tree.splitting >= 0:
            bound = max(bound, tree.bound[tree.splitting])
        return -math.inf if bound <= self.plan.floor_threshold else float(bound) * self.scale

    def best_design(self) -> tuple[Complexes, Flags]:
        """The best beams so far, in scaled units, and their links."""
        clusters = self.model.option_stations[self.designs.options]
        return self.model.expand(self.designs.beams), unpack(clusters, self.model.stations)

    def _set_root(self) -> None:
        model, node = self.model, self.node
        # A rate grows with the log of the power when the SNR is high, and with the power when it is low.
        worth = min(1.0, max(float(model.option_gain.max()), 1e-30))
        node.allowed[:] = True
        node.low[:] = 1.0
        node.high[:] = model.max_interference
        limited = (model.backhaul > 0) & (model.backhaul < math.inf)
        node.prices[: model.users] = worth / model.max_interference
        node.prices[model.users : model.users + model.stations] = worth
        node.prices[model.users + model.stations :] = (
            limited * 0.1 * worth / np.maximum(1, model.backhaul / 20)
        )
        node.smoothing = 0.3 * worth
