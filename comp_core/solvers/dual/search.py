"""One thread's search, driven from Python in slices of work."""

import math

import numpy as np

from comp_core.model.arrays import Complexes, Flags
from comp_core.model.problem import Problem
from comp_core.solvers.dual import engine, tuning
from comp_core.solvers.dual.branching import History
from comp_core.solvers.dual.candidates import pack, unpack
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.diving import Dive
from comp_core.solvers.dual.model import (
    ENERGY_EFFICIENCY,
    MAX_MIN,
    MIN_POWER,
    PROPORTIONAL_FAIR,
    SUM_RATE,
    Model,
)
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.tree import Tree

UNLIMITED = 2**62


class Search:
    """The branch and bound over `clusters[user]`, each a bit mask of stations.

    Until it has a design it seeks the highest sum rate, whatever the objective, and so either finds one or
    proves that there is none. Any other objective then starts a new tree.
    """

    def __init__(self, problem: Problem, clusters: list[list[int]], gap: float, kept_nodes: int = 0) -> None:
        self.problem, self.clusters, self.gap = problem, clusters, gap
        self.model = model = Model(problem, clusters)
        self.node = Node(model)
        self.designs = Designs(model)
        self.plan = engine.Plan()
        self.dive_size = len(self.node.reach) * model.users
        """The work of a dive grows with this: it has a round per user, and each reads every block."""
        carried = model.option_stations & pack(problem.backhaul == 0) == 0
        heard = np.add.reduceat(model.option_gain * carried, model.first_option[:-1])[model.weight > 0] > 0
        self._worthless = model.objective != MIN_POWER and not (
            heard.all() if model.objective in (MAX_MIN, PROPORTIONAL_FAIR) else heard.any()
        )
        self.plan.gap = gap * tuning.GAP_USED
        self.plan.floor_level = float(model.weight @ model.min_rate) * (1 - 1e-5) - 1e-5
        self.plan.head_start = tuning.HEAD_START * self.dive_size
        self.records_designs = False
        """Whether to pause at each new design."""
        self._start_tree(kept_nodes)

    def advance(self, work: int) -> int:
        """Do about this much work. Returns `engine.PAUSED`, `FINISHED`, or `FULL` at the memory cap."""
        self.plan.work_limit = self.node.work + work
        while True:
            if self.designs.found and self._worthless and self.tree.bounded:
                return engine.FINISHED
            if self.designs.found and not (self.aims_at_objective or self._worthless):
                self.model.relax_objective()
                self._start_tree(self.tree.kept)
            state = self.run_kernels()
            if self.designs.found and self.tree.bounded and (self._worthless or not self.aims_at_objective):
                continue
            if state != engine.FULL or not self.tree.grow():
                return state

    def dive_from(self, start: Designs, value: float) -> None:
        """Make one dive from the prices and interference of `start`, for a design that beats `value`."""
        self.designs.copy_from(start)
        self.designs.value, self.designs.found = value, 0
        self.designs.clusters[:] = self.model.option_stations[self.model.first_option[:-1]]
        self.plan.dives_only, self.plan.head_start, self.plan.work_limit = 1, math.inf, UNLIMITED
        self.dive.next_move, self.dive.moves_left, self.dive.moved_value = 0, 1, math.inf
        self.dive.active, self.tree.bounded = 0, 1
        if value > -math.inf and not self.aims_at_objective:
            self.model.relax_objective()
        self.run_kernels()

    def run_kernels(self) -> int:
        self.plan.pause_on_design = self.records_designs or self._worthless or not self.aims_at_objective
        return engine.advance(
            self.model, self.node, self.designs, self.tree, self.history, self.dive, self.plan
        )

    @property
    def aims_at_objective(self) -> bool:
        return self.model.relaxed == self.model.objective

    def proved(self, highest: float) -> float:
        """The bound on the objective, given the highest bound in the tree."""
        goal = self.problem.goal
        if self._worthless and self.designs.found and self.tree.bounded:
            return 0.0  # No design can be worth anything, which prices only approach.
        if not self.tree.bounded:
            return -goal.worst
        if not self.designs.found and highest <= self.plan.floor_level:
            return goal.worst
        return self.objective_of(max(highest, self.designs.value)) if self.aims_at_objective else -goal.worst

    def objective_of(self, score: float) -> float:
        """A score, in the problem's own units."""
        kind, heaviest = self.model.objective, float(self.problem.weights.max())
        if kind == MIN_POWER:
            return 1 / score if score > 0 else math.inf
        return score * {MAX_MIN: 1 / heaviest, PROPORTIONAL_FAIR: 1.0}.get(kind, heaviest)

    def best_design(self) -> tuple[Complexes, Flags]:
        """The best beams so far, in scaled units, and their links."""
        return self.model.expand(self.designs.beams), unpack(self.designs.clusters, self.model.stations)

    def adopt(self, designs: Designs) -> None:
        """Take another search's best design if it is better."""
        if designs.value > self.designs.value:
            found = self.designs.found
            self.designs.copy_from(designs)
            self.designs.found = found + 1

    def _start_tree(self, kept_nodes: int) -> None:
        model, node = self.model, self.node
        self.tree, self.history, self.dive = Tree(node, kept_nodes), History(model), Dive(model)
        worth = 1.0
        if model.relaxed in (SUM_RATE, ENERGY_EFFICIENCY):
            # A rate grows with the log of the power when the SNR is high, and with the power when it is low.
            worth = min(1.0, max(float(model.option_gain.max()), 1e-30))
        node.allowed[:], node.awake = True, 0
        node.low[:] = 1.0
        node.high[:] = model.max_interference
        limited = (model.backhaul > 0) & (model.backhaul < math.inf)
        node.prices[: model.users] = worth / model.max_interference
        node.prices[model.users : model.users + model.stations] = worth
        node.prices[model.users + model.stations :] = (
            limited * 0.1 * worth / np.maximum(1, model.backhaul / 20)
        )
        node.smoothing = tuning.ROOT_SMOOTHING * worth
