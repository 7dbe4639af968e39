"""The searches that work on one problem together: one per thread, and the relinker.

They work in rounds of a fixed count of arithmetic, and meet in a fixed order, so the outcome does not
depend on which thread runs first.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from comp_core.model.trace import Incumbent
from comp_core.solvers.dual import engine, tuning
from comp_core.solvers.dual.relinking import Relinker
from comp_core.solvers.dual.search import Search
from comp_core.solvers.dual.tree import trade


class Team:
    def __init__(self, lead: Search, relinker: Relinker | None = None) -> None:
        self.lead, self.relinker = lead, relinker
        self.members = [lead]
        self.tree_state = engine.PAUSED
        self.incumbents: list[Incumbent] = []
        """Kept here for a recording, so that they outlast a stop."""
        self._pool: ThreadPoolExecutor | None = None

    @property
    def work(self) -> int:
        return self.lead.node.work + (self.relinker.work if self.relinker else 0)

    @property
    def nodes(self) -> int:
        # Each later member starts from 1, since 0 would send it to the root.
        return sum(member.tree.bounded for member in self.members) - (len(self.members) - 1)

    @property
    def nbytes(self) -> int:
        return self.lead.tree.nbytes + len(self.members) * self.lead.node.nbytes

    @property
    def bound(self) -> float:
        """On the objective, over the clusters that the tree searches."""
        return self.lead.proved(max(member.tree.highest_bound for member in self.members))

    def advance(self, work: int, threads: int = 1) -> None:
        """Have each thread do about this much work. `tree_state` then says how the tree stands."""
        lead, relinker = self.lead, self.relinker
        if relinker and relinker.is_due(lead.node.work if self.tree_state == engine.PAUSED else math.inf):
            relinker.advance(work, lead.designs)
            lead.adopt(relinker.best)
            return
        ripe = (
            lead.aims_at_objective
            and not lead.records_designs
            and lead.tree.open_count >= tuning.NODES_TO_SHARE * threads
        )
        if len(self.members) < threads and ripe and work >= tuning.WORK_TO_SHARE / self.lead.model.users:
            self._recruit(threads)
        self.tree_state = lead.advance(work) if len(self.members) == 1 else self._round(work, threads)

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown()
            self._pool = None

    def _recruit(self, threads: int) -> None:
        lead = self.lead
        first_row = max(member.tree.next_row for member in self.members)
        while len(self.members) < threads:
            member = Search(lead.problem, lead.clusters, lead.gap, lead.tree.kept)
            for name in ("model", "history", "dive", "plan"):
                getattr(member, name).copy_from(getattr(lead, name))
            member.node.work, member.dive.active, member.tree.bounded = lead.node.work, 0, 1
            member.tree.share_rows(lead.tree)
            self.members.append(member)
        for place, member in enumerate(self.members):
            member.tree.next_row, member.tree.row_stride = first_row + place, threads
            member.dive.first_move, member.dive.move_stride = place, threads

    def _round(self, work: int, threads: int) -> int:
        lead, *others = self.members
        self._deal()
        for member in self.members:
            member.adopt(lead.designs)
            member.plan.work_limit = member.node.work + work
        states = self._run_members(threads)
        # A round that has run out of rows goes on, so that keeping a certificate does not change the answer.
        while engine.FULL in states and lead.tree.grow():
            for member in others:
                member.tree.share_rows(lead.tree)
            states = self._run_members(threads)
        for member in others:
            lead.adopt(member.designs)
        if engine.FULL in states:
            return engine.FULL
        return engine.FINISHED if set(states) == {engine.FINISHED} else engine.PAUSED

    def _run_members(self, threads: int) -> list[int]:
        if threads == 1:
            return [member.run_kernels() for member in self.members]
        self._pool = self._pool or ThreadPoolExecutor(threads - 1, "comp-search")
        running = [self._pool.submit(member.run_kernels) for member in self.members[1:]]
        return [self.lead.run_kernels(), *(each.result() for each in running)]

    def _deal(self) -> None:
        """Pool everyone's highest open nodes, and deal them out in turn."""
        trees = [member.tree for member in self.members]
        for tree in trees:
            tree.hold(hand=np.empty(min(tree.open_count, tuning.HAND), np.int64))
            trade(tree, 1)
        rows = np.concatenate([tree.hand for tree in trees])
        rows = rows[np.argsort(-trees[0].bound[rows], kind="stable")]
        for place, tree in enumerate(trees):
            tree.hold(hand=rows[place :: len(trees)])
            trade(tree, 0)
