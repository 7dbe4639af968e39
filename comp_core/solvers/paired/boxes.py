"""The branch and bound: the open boxes, the heap that orders them, and the main loop."""

from numba import float64, int64

from comp_core.solvers.dual.arrays import Floats1, Floats2, Integers1
from comp_core.solvers.dual.compiler import entry_point, kernel
from comp_core.solvers.dual.structs import Struct
from comp_core.solvers.paired.pairs import Pairs, bound_box, choose_split, climb, narrow_box, sum_rate

WORTH_REPEATING = 0.8
"""A box is narrowed again while a round leaves less than this share of its width."""
MOST_ROUNDS = 30
CLIMB_EVERY = 128
"""Boxes between looks for a better design."""
NEWEST_FIRST = 1e6
"""Above any bound, for weights of at most 1."""


class Table(Struct):
    """Arrays of one length, which grow together up to a size in bytes."""

    def __init__(self, max_bytes: int, **widths: int) -> None:
        super().__init__()
        self._row_shapes = {name: (widths[name],) if name in widths else () for name in self._dtypes}
        self._row_bytes = sum(self._dtypes[name].itemsize * widths.get(name, 1) for name in self._dtypes)
        self.rows, self.most_rows = 0, max_bytes // self._row_bytes

    @property
    def nbytes(self) -> int:
        return self.rows * self._row_bytes

    def make_room(self, rows: int) -> bool:
        """Have at least this many rows. False if that would pass the size."""
        if self.rows < rows <= self.most_rows:
            old = {name: getattr(self, name) for name in self._row_shapes if self.rows}
            # The last growth is at least fourfold, so the copy adds at most a quarter to the peak.
            self.rows = self.most_rows if 16 * rows > self.most_rows else 4 * rows
            self.allocate(**{name: (self.rows, *shape) for name, shape in self._row_shapes.items()})
            for name, array in old.items():
                getattr(self, name)[: len(array)] = array
        return rows <= self.rows


class Boxes(Table):
    """The open boxes, a row each. `heap` starts with their rows, and goes on with the free ones."""

    open_count: int
    best_first: int
    """Past this many open boxes the newest is split first, which needs next to no more room."""
    bounded: int
    closed_bound: float
    """The highest bound of any box that was closed."""
    heap: Integers1
    priority: Floats1
    bound: Floats1
    node: Integers1
    pair: Integers1
    cut: Floats1
    low: Floats2
    high: Floats2


class Record(Table):
    """The tree for a certificate, a row for each box. Boxes past its end are not recorded."""

    rounds: Integers1
    first_child: Integers1
    pair: Integers1
    cut: Floats1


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
            push(pairs, boxes, node, bound)
            break
    if node < len(record.rounds):
        record.rounds[node], record.first_child[node] = rounds, -1


@kernel
def push(pairs: Pairs, boxes: Boxes, node: int, bound: float) -> None:
    heap, place = boxes.heap, boxes.open_count
    row = heap[place]
    boxes.open_count += 1
    boxes.node[row], boxes.bound[row] = node, bound
    boxes.priority[row] = bound if place < boxes.best_first else NEWEST_FIRST + node
    boxes.pair[row], boxes.cut[row] = choose_split(pairs)
    for k in range(pairs.count):
        boxes.low[row, k], boxes.high[row, k] = pairs.low[k], pairs.high[k]
    while place > 0 and boxes.priority[heap[(place - 1) >> 1]] < boxes.priority[row]:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = row


@kernel
def pop(boxes: Boxes) -> int:
    """The row of the box to split next. It stays as it is until the second push from now."""
    heap, priority = boxes.heap, boxes.priority
    boxes.open_count -= 1
    top, last, place, child = heap[0], heap[boxes.open_count], 0, 1
    while child < boxes.open_count:
        if child + 1 < boxes.open_count and priority[heap[child + 1]] > priority[heap[child]]:
            child += 1
        if priority[heap[child]] <= priority[last]:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = last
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
        row = pop(boxes)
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
