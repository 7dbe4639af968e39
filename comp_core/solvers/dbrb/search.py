"""Algorithm 1: branch, reduce and bound, best bound first."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from comp_core.model.arrays import Flags
from comp_core.model.result import Result, StopReason
from comp_core.model.trace import MAX_RECORDED_NODES
from comp_core.solvers.beam_space import affordable_links, usable_links
from comp_core.solvers.conic.program import MODELLING
from comp_core.solvers.dbrb.box import Box, Branch, bisect, first_box
from comp_core.solvers.dbrb.link_search import search_links
from comp_core.solvers.dbrb.radio import Radio
from comp_core.solvers.dbrb.recorder import Recorder
from comp_core.solvers.dbrb.reduction import CANNOT_WIN, Discarded, reduce_box
from comp_core.solvers.dbrb.relaxation import Relaxation
from comp_core.solvers.interruption import Interrupted, stop_if_interrupted
from comp_core.solvers.run import Run

MAX_OPEN_BOXES = 100_000
"""Under 400 MB at the largest size."""
INSIDE_GAP = 1 - 1e-6
"""The share of the gap that pruning uses, so that rounding cannot leave the final gap just open."""

NO_RELAXED_POINT = Discarded("Its convex relaxation has no solution.", empty=True)
RELAXATION_TOO_LOW = Discarded(
    "Its relaxation does not beat the best design by more than the gap.", empty=False
)


def search(run: Run) -> Result:
    run.start_clock()
    problem = run.problem
    links = usable_links(problem)
    root = first_box(problem, links)
    run.offer(np.zeros_like(problem.channels))  # Silence is a design where there is no floor.
    if not links.any():
        run.report(0, 0.0 if run.best else -math.inf)
        return run.finish(StopReason.COMPLETED)
    run.report(0, float(problem.weights @ np.maximum(root.highest, root.lowest)))
    if links.sum() > affordable_links(problem):
        message = (
            f"DBRB's cone programs hold at most {affordable_links(problem)} links at this size, and the "
            f"network has {links.sum()}. Allow each user fewer stations, or choose another method."
        )
        return run.finish(StopReason.MEMORY_LIMIT, message=message)

    recorder = Recorder(MAX_RECORDED_NODES if run.options.record else 0)
    try:
        reason = Tree(run, links, recorder).grow(root)
    except Interrupted as interruption:
        reason = interruption.reason
    return run.finish(reason, trace=recorder.trace(run.best))


class OpenBox(NamedTuple):
    """Sorts highest bound first, and of equal bounds the newest, which is nearest to a design."""

    minus_bound: float
    minus_number: int
    box: Box


class Bounded(NamedTuple):
    box: Box
    bound: float
    discarded: Discarded | None = None


class Tree:
    def __init__(self, run: Run, links: Flags, recorder: Recorder) -> None:
        self._run = run
        self._recorder = recorder
        with MODELLING:
            self._radio = Radio(run, links)
            self._relaxation = Relaxation(run, links)
        self._open: list[OpenBox] = []
        self._count = 0
        self._unsplittable_bound = -math.inf

    def grow(self, root: Box) -> StopReason:
        self._step(-1, self._run.bound, (Branch(root, "All links and rates"),))
        while self._open:
            stop_if_interrupted(self._run)
            if len(self._open) >= MAX_OPEN_BOXES:
                return StopReason.MEMORY_LIMIT
            minus_bound, minus_number, box = heapq.heappop(self._open)
            if halves := bisect(box, self._run.problem.weights):
                self._step(-minus_number, -minus_bound, halves)
            else:
                self._unsplittable_bound = max(self._unsplittable_bound, -minus_bound)
        stuck = self._unsplittable_bound > self._threshold
        return StopReason.NUMERICAL_LIMIT if stuck else StopReason.COMPLETED

    @property
    def _threshold(self) -> float:
        """What cannot beat this is cut off, so the bound on the whole problem is never under it."""
        return self._run.value * (1 + INSIDE_GAP * self._run.options.gap)

    def _step(self, parent: int, parent_bound: float, branches: tuple[Branch, ...]) -> None:
        """Replace a box by its reduced and bounded parts. An interruption leaves the last report standing."""
        run, recorder = self._run, self._recorder
        threshold_before = self._threshold
        parts = [self._reduce_and_bound(branch.box, parent_bound) for branch in branches]
        recorder.begin_step(len(parts))
        if parent >= 0:
            recorder.close(parent, "split")
        for branch, (box, bound, discarded) in zip(branches, parts, strict=True):
            recorder.add(parent, branch._replace(box=box), bound)
            if discarded:
                recorder.close(self._count, "infeasible" if discarded.empty else "pruned", discarded.reason)
            else:
                heapq.heappush(self._open, OpenBox(-bound, -self._count, box))
            self._count += 1
        if self._threshold > threshold_before:
            self._prune()
        highest_open = -self._open[0].minus_bound if self._open else -math.inf
        run.report(self._count, max(highest_open, self._unsplittable_bound, self._threshold))
        recorder.end_step(max(run.bound, run.value), run.best)

    def _reduce_and_bound(self, box: Box, parent_bound: float) -> Bounded:
        problem, threshold = self._run.problem, self._threshold
        reduced = reduce_box(problem, self._radio, box, threshold)
        if isinstance(reduced, Discarded):
            return Bounded(box, -math.inf if reduced.empty else min(parent_bound, threshold), reduced)
        relaxed = self._relaxation(reduced)
        if relaxed.bound == threshold == -math.inf:
            return Bounded(reduced, -math.inf, NO_RELAXED_POINT)
        bound = min(parent_bound, float(problem.weights @ reduced.highest), relaxed.bound)
        if bound <= threshold:
            return Bounded(reduced, min(parent_bound, threshold), RELAXATION_TOO_LOW)
        search_links(problem, self._radio, reduced, relaxed.soft_powers)
        return Bounded(reduced, bound)

    def _prune(self) -> None:
        threshold = self._threshold
        for entry in self._open:
            if -entry.minus_bound <= threshold:
                self._recorder.close(-entry.minus_number, "pruned", CANNOT_WIN.reason)
        self._open = [entry for entry in self._open if -entry.minus_bound > threshold]
        heapq.heapify(self._open)
