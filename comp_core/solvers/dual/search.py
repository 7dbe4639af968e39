"""One thread's search, driven from Python in slices of work."""

import math
from collections.abc import Iterator

import numpy as np

from comp_core.model.arrays import Complexes
from comp_core.model.problem import Problem
from comp_core.solvers.dual import engine, tuning
from comp_core.solvers.dual.branching import History
from comp_core.solvers.dual.candidates import Clusters
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.diving import Dive
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.tree import Tree

UNLIMITED = 2**62
LONGEST_SLICE = 60_000
"""Work between looks at the clock, for the paper's size: about 50 ms."""


class Search:
    """The branch and bound over these clusters.

    Until it has a design it seeks the highest sum rate, whatever the objective, and so either finds one or
    proves that there is none. Any other objective then starts a new tree.
    """

    def __init__(self, problem: Problem, clusters: Clusters, gap: float, kept_nodes: int = 0) -> None:
        self.problem, self.clusters, self.gap = problem, clusters, gap
        self.model = model = Model(problem, clusters)
        self.node = Node(model)
        self.designs = Designs(model)
        self.plan = engine.Plan()
        self.plan.allocate_sized()
        self.dive_size = len(self.node.reaches.reach) * model.users
        """The work of a dive grows with this: it has a round per user, and each reads every block."""
        cost = max(1.0, (model.users + model.feeds) / 9) ** 2.6
        self.longest_slice = self.plan.grace = math.ceil(LONGEST_SLICE / cost)
        self._score_unit = float(problem.weights.max()) ** model.form.weight_power
        self._worthless = model.rewards_rates and not self._can_earn()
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

    def dive_from(self, start: Designs, value: float) -> Iterator[None]:
        """Dive once from the prices and interference of `start`, for a design that beats `value`.

        It yields after each slice of work.
        """
        designs, plan = self.designs, self.plan
        designs.copy_from(start)
        designs.value, designs.found = value, 0
        designs.awake[:] = self.model.option_links.any(axis=0)
        plan.dives_only = plan.dives_first = True
        self.dive.next_move, self.dive.moves_left, self.dive.moved_value = 0, 1, math.inf
        self.dive.active, self.tree.bounded = 0, 1
        if value > -math.inf and not self.aims_at_objective:
            self.model.relax_objective()
        while True:
            plan.work_limit = self.node.work + self.longest_slice
            if self.run_kernels() != engine.PAUSED or (plan.pause_on_design and designs.found):
                return
            yield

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
        if self.model.rewards_rates:
            return score * self._score_unit
        return 1 / score if score > 0 else math.inf

    def take_finds(self) -> list[list[float]]:
        """The rows of `plan.finds` that are new."""
        count, self.plan.find_count = self.plan.find_count, 0
        return self.plan.finds[:count].tolist()

    def best_beams(self) -> Complexes:
        """In scaled units."""
        return self.model.expand(self.designs.beams)

    def adopt(self, designs: Designs) -> None:
        """Take another search's best design if it is better."""
        if designs.value > self.designs.value:
            found = self.designs.found
            self.designs.copy_from(designs)
            self.designs.found = found + 1

    def _can_earn(self) -> bool:
        """Whether enough of the users with a weight can be heard, over stations that have backhaul."""
        model = self.model
        carried = model.option_links & ~(model.option_links @ (model.backhaul == 0))[:, None]
        reached = np.logical_or.reduceat(carried, model.first_option[:-1]) & (model.amplitude.T > 0)
        heard = reached[model.weight > 0].any(axis=1)
        return bool(heard.all() if self.problem.goal.needs_everyone else heard.any())

    def _start_tree(self, kept_nodes: int) -> None:
        model, region = self.model, self.node.region
        self.tree, self.history, self.dive = Tree(model, kept_nodes), History(model), Dive(model)
        self.node.newton.paused, worth = 0, 1.0
        if not self.aims_at_objective or (model.form.utility and not model.form.log_rates):
            # A rate grows with the log of the power when the SNR is high, and with the power when it is low.
            spent = np.maximum(model.sent, np.maximum(model.total_share, model.antenna_share))
            worth = min(1.0, max(float((spent**-0.5 @ model.amplitude).max()) ** 2, 1e-30))
        region.allowed[:], region.awake[:], region.asleep[:] = True, False, False
        region.low[:], region.high[:] = 1.0, model.max_interference
        limited = (model.backhaul > 0) & (model.backhaul < math.inf)
        region.prices[: model.users] = worth / model.max_interference
        region.prices[model.users :] = worth
        region.prices[model.first_backhaul_price :] = (
            limited * 0.1 * worth / np.maximum(1, model.backhaul / 20)
        )
        region.smoothing = tuning.ROOT_SMOOTHING * worth
