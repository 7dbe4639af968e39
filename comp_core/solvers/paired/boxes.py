"""The branch and bound: the open boxes, the heap that orders them, and the main loop."""

from numba import float64, int64

from comp_core.solvers.kernels.arrays import Floats1, Floats2, Integers1
from comp_core.solvers.kernels.compiler import entry_point, kernel
from comp_core.solvers.kernels.heap import Heap, Table, pop, push
from comp_core.solvers.kernels.structs import sized
from comp_core.solvers.paired.pairs import Pairs, bound_box, choose_split, climb, narrow_box, sum_rate

WORTH_REPEATING = 0.8
"""A box is narrowed again while a round leaves less than this share of its width."""
MOST_ROUNDS = 30
CLIMB_EVERY = 128
"""Boxes between looks for a better design."""
NEWEST_FIRST = 1e6
"""Above any bound, for weights of at most 1."""


class Boxes(Heap):
    """The open boxes, a row each. `heap` starts with their rows, and goes on with the free ones."""

    best_first: int
    """Past this many open boxes the newest is split first, which needs next to no more room."""
    bounded: int
    closed_bound: float
    """The highest bound of any box that was closed."""
    priority: Floats1 = sized("rows")
    bound: Floats1 = sized("rows")
    node: Integers1 = sized("rows")
    pair: Integers1 = sized("rows")
    cut: Floats1 = sized("rows")
    low: Floats2 = sized("rows", "pairs")
    high: Floats2 = sized("rows", "pairs")


class Record(Table):
    """The tree for a certificate, a row for each box. Boxes past its end are not recorded."""

    rounds: Integers1 = sized("rows")
    first_child: Integers1 = sized("rows")
    pair: Integers1 = sized("rows")
    cut: Floats1 = sized("rows")


@kernel
def file_box(pairs: Pairs, boxes: Boxes, record: Record, gap: float) -> None:
    """Bound and narrow the box in hand, and then close it or keep it for a split."""
    node, rounds = boxes.bounded, 0
    boxes.bounded += 1
    if node % CLIMB_EVERY == 0:
        climb(pairs, pairs.low, pairs.high)
    while True:
        bound = bound_box(pairs)
        if bound > pairs.value and sum_rate(pairs, pairs.low, pairs.quiet) > pairs.value:
            climb(pairs, pairs.low, pairs.low)
        if bound <= pairs.value * (1 + gap):
            boxes.closed_bound = max(boxes.closed_bound, bound)
            break
        left = narrow_box(pairs)
        rounds += 1
        if left < 0:
            break
        if left >= WORTH_REPEATING or rounds == MOST_ROUNDS:
            keep_box(pairs, boxes, node, bound)
            break
    if node < len(record.rounds):
        record.rounds[node], record.first_child[node] = rounds, -1


@kernel
def keep_box(pairs: Pairs, boxes: Boxes, node: int, bound: float) -> None:
    row = boxes.heap[boxes.open_count]
    boxes.node[row], boxes.bound[row] = node, bound
    boxes.priority[row] = bound if boxes.open_count < boxes.best_first else NEWEST_FIRST + node
    boxes.pair[row], boxes.cut[row] = choose_split(pairs)
    for k in range(pairs.count):
        boxes.low[row, k], boxes.high[row, k] = pairs.low[k], pairs.high[k]
    push(boxes, boxes.priority, row)


@kernel
def take_box(boxes: Boxes) -> int:
    """The row of the box to split next. It stays as it is until the second box from now is kept."""
    heap, top = boxes.heap, pop(boxes, boxes.priority)
    heap[boxes.open_count], heap[boxes.open_count + 1] = heap[boxes.open_count + 1], top
    return top


@entry_point
def advance(pairs: Pairs, boxes: Boxes, record: Record, gap: float, splits: int) -> None:
    """Split at most this many boxes. There must be a free row for each split, and two more."""
    if not boxes.bounded:
        for k in range(pairs.count):
            pairs.low[k], pairs.high[k] = 0.0, 1.0
        file_box(pairs, boxes, record, gap)
    for _ in range(splits):
        if not boxes.open_count:
            return
        row = take_box(boxes)
        node, pair, cut = boxes.node[row], boxes.pair[row], boxes.cut[row]
        if boxes.bound[row] <= pairs.value * (1 + gap):
            boxes.closed_bound = max(boxes.closed_bound, boxes.bound[row])
            continue
        if node < len(record.rounds):
            record.first_child[node], record.pair[node], record.cut[node] = boxes.bounded, pair, cut
        for side in range(2):
            for k in range(pairs.count):
                pairs.low[k], pairs.high[k] = boxes.low[row, k], boxes.high[row, k]
            (pairs.low if side else pairs.high)[pair] = cut
            file_box(pairs, boxes, record, gap)


def compile_kernels() -> None:
    """Compile, or load from numba's cache. Any number of threads may call this, any number of times."""
    structs = (struct._numba_type_ for struct in (Pairs, Boxes, Record))
    advance.compile((*structs, float64, int64))  # type: ignore[attr-defined]
