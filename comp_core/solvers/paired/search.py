"""Run the search over powers for a `Run`: give it memory, audit its designs and report its bounds."""

import numpy as np

from comp_core.model.arrays import Complexes
from comp_core.model.paired_certificate import PairedCertificate
from comp_core.model.problem import Problem
from comp_core.model.result import Result, StopReason, relative_gap
from comp_core.solvers.budget import BUDGET
from comp_core.solvers.paired.boxes import Boxes, Record, advance, compile_kernels
from comp_core.solvers.paired.pairs import Pairs
from comp_core.solvers.paired.scope import served_pairs
from comp_core.solvers.run import Run

MAX_BYTES = BUDGET.bytes_for("search") // 2
"""For the open boxes, and as much again for a certificate's tree."""
FIRST_SLICE = 256
LONGEST_SLICE = 8192
"""Splits between looks at the clock: some tens of milliseconds at most."""
GAP_USED = 0.999
"""The search aims a little inside the gap, so that the audit's rounding cannot reopen it."""


def search(run: Run) -> Result:
    """The optimum of a problem for which `scope.applies` holds."""
    compile_kernels()
    run.start_clock()
    options = run.options
    tree = run.workspace = run.workspace or PowerSearch(run.problem, options.gap, options.certificate)
    offered = 0.0
    while (reason := run.interruption()) is None:
        if not tree.advance(min(LONGEST_SLICE, max(FIRST_SLICE, tree.boxes.bounded // 4))):
            reason = StopReason.MEMORY_LIMIT
            break
        if tree.pairs.value > offered:
            offered = tree.pairs.value
            run.offer(tree.best_beams())
        run.report(tree.boxes.bounded, tree.bound)
        if not tree.boxes.open_count:
            closed = relative_gap(run.value, run.bound) <= options.gap
            reason = StopReason.COMPLETED if closed else StopReason.NUMERICAL_LIMIT
            break
    certificate = tree.certificate() if tree.certifies and run.iterations else None
    return run.finish(reason, certificate=certificate)


class PowerSearch:
    """What the kernels work on, kept between runs."""

    def __init__(self, problem: Problem, gap: float, certifies: bool) -> None:
        self.problem, self.gap, self.certifies = problem, gap, certifies
        self.stations, self.users = served_pairs(problem)
        self.scale = float(problem.weights.max())
        gains = problem.link_snr[np.ix_(self.stations, self.users)]
        self.pairs = Pairs(gains, problem.weights[self.users] / self.scale)
        self.boxes, self.record = Boxes(pairs=len(gains)), Record()
        self.boxes.best_first = MAX_BYTES // self.boxes.row_bytes - 2 * LONGEST_SLICE

    def advance(self, splits: int) -> bool:
        """Split up to this many boxes. False if there is no room for that."""
        boxes, rows = self.boxes, self.boxes.rows
        if self.certifies and not self.record.make_room(boxes.bounded + 2 * splits + 1, MAX_BYTES):
            return False
        if not boxes.make_room(boxes.open_count + splits + 2, MAX_BYTES):
            return False
        boxes.heap[rows:] = np.arange(rows, boxes.rows)
        advance(self.pairs, boxes, self.record, self.gap * GAP_USED, splits)
        return True

    @property
    def bound(self) -> float:
        boxes = self.boxes
        # While the best box is split first, it is at the top of the heap.
        top = boxes.heap[: min(1, boxes.open_count)]
        rows = top if (boxes.priority[top] == boxes.bound[top]).all() else boxes.heap[: boxes.open_count]
        return self.scale * float(boxes.bound[rows].max(initial=boxes.closed_bound))

    @property
    def nbytes(self) -> int:
        return self.boxes.nbytes + self.record.nbytes

    def best_beams(self) -> Complexes:
        beams = np.zeros(self.problem.channels.shape, complex)
        beams[self.stations, self.users, 0] = np.sqrt(self.pairs.powers)
        return beams

    def certificate(self) -> PairedCertificate:
        record, nodes = self.record, self.boxes.bounded
        return PairedCertificate(
            problem_digest=np.frombuffer(bytes.fromhex(self.problem.fingerprint), np.uint8),
            gap=np.array([self.gap]),
            rounds=record.rounds[:nodes].astype(np.uint8),
            first_child=record.first_child[:nodes].copy(),
            split_user=self.users[record.pair[:nodes]],
            split_cut=record.cut[:nodes].copy(),
        )
