"""Branch and bound on boxes of powers. It is one file, so that numba's cache sees any change to it."""

import math

import numpy as np
from numba import float64, int64

from comp_core.model.arrays import Floats
from comp_core.solvers.dual.compiler import entry_point, kernel
from comp_core.solvers.dual.structs import Floats1, Floats2, Integers1, Struct

MARGIN = 1e-11
"""Bounds and water levels are rounded outwards by this fraction of their terms."""
FULL_POWER = 1 - 1e-9
"""The cut that parts "this pair is at full power" from "it is not"."""
WORTH_REPEATING = 0.8
"""A box is narrowed again while a round leaves less than this share of its width."""
MOST_ROUNDS = 30
CLIMB_SWEEPS = 20
CLIMB_EVERY = 128
"""Boxes between looks for a better design."""
NEWEST_FIRST = 1e6
"""Above any bound, for weights of at most 1."""


class Pairs(Struct):
    """The problem, its best design so far, and the box in hand. A power is a share of its budget."""

    count: int
    weight: Floats1
    gain: Floats1
    """Each pair's own SNR."""
    by_sender: Floats2
    """`[sender, listener]`: the SNR of each interfering link, with zeros on the diagonal."""
    by_listener: Floats2
    value: float
    powers: Floats1

    low: Floats1
    high: Floats1
    quiet: Floats1
    """Interference plus noise with every power at `low`."""
    loud: Floats1
    pain: Floats1
    """The weighted rate that each listener loses per unit of interference."""
    price: Floats1
    """The weighted rate that the others lose per unit of each sender's power."""
    top_price: Floats1
    trial: Floats1
    heard: Floats1

    def __init__(self, gains: Floats, weights: Floats) -> None:
        """`gains[sender, listener]` are SNRs at full power."""
        super().__init__()
        self.count = len(weights)
        self.allocate(**{name: (self.count,) for name in self._dtypes if not name.startswith("by_")})
        cross = np.where(np.eye(self.count), 0.0, gains)
        self.hold(weight=weights, gain=gains.diagonal(), by_sender=cross, by_listener=cross.T)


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
def combine(start: float, amounts: Floats, rows: Floats, total: Floats) -> None:
    """`total = start + amounts @ rows`"""
    for column in range(len(total)):
        total[column] = start
    for row in range(len(total)):
        amount = amounts[row]
        if amount > 0:
            for column in range(len(total)):
                total[column] += amount * rows[row, column]


@kernel
def find_prices(pairs: Pairs, powers: Floats, interference: Floats, prices: Floats) -> None:
    for k in range(pairs.count):
        signal = pairs.gain[k] * powers[k]
        pairs.pain[k] = pairs.weight[k] * signal / (interference[k] * (interference[k] + signal))
    combine(0.0, pairs.pain, pairs.by_listener, prices)


@kernel
def water_level(pairs: Pairs, k: int, price: float, interference: float, margin: float) -> float:
    """The power at which pair k's gain from a little more equals its price, within its budget."""
    level = pairs.weight[k] / price * (1 + margin) - interference / pairs.gain[k] * (1 - margin)
    return min(1.0, max(0.0, level))


@kernel
def sum_rate(pairs: Pairs, powers: Floats, interference: Floats) -> float:
    total = 0.0
    for k in range(pairs.count):
        if powers[k] > 0:
            total += pairs.weight[k] * math.log1p(pairs.gain[k] * powers[k] / interference[k])
    return total


@kernel
def climb(pairs: Pairs, low: Floats, high: Floats) -> None:
    """Move the best design into this box, let each pair in turn go to its water level, and keep any gain."""
    powers, heard = pairs.trial, pairs.heard
    for k in range(pairs.count):
        powers[k] = min(high[k], max(low[k], pairs.powers[k]))
    combine(1.0, powers, pairs.by_sender, heard)
    find_prices(pairs, powers, heard, pairs.price)
    for _ in range(CLIMB_SWEEPS):
        moved = False
        for k in range(pairs.count):
            level = water_level(pairs, k, pairs.price[k], heard[k], 0.0)
            if abs(level - powers[k]) > 1e-4 * level:
                powers[k], moved = level, True
                combine(1.0, powers, pairs.by_sender, heard)
                find_prices(pairs, powers, heard, pairs.price)
        if not moved:
            break
    value = sum_rate(pairs, powers, heard)
    if value > pairs.value:
        pairs.value = value
        for k in range(pairs.count):
            pairs.powers[k] = powers[k]


@kernel
def bound_box(pairs: Pairs) -> float:
    """Charge each sender for its harm along the chords of the others' rates, and let it pick its power."""
    for k in range(pairs.count):
        signal, quiet, loud = pairs.gain[k] * pairs.low[k], pairs.quiet[k], pairs.loud[k]
        slope = signal / (quiet * (loud + signal))
        rise = slope * (loud - quiet)
        pairs.pain[k] = pairs.weight[k] * slope * (math.log1p(rise) / rise if rise > 0 else 1.0)
    combine(0.0, pairs.pain, pairs.by_listener, pairs.price)
    bound = 0.0
    for k in range(pairs.count):
        level = water_level(pairs, k, pairs.price[k], pairs.quiet[k], 0.0)
        power = min(pairs.high[k], max(pairs.low[k], level))
        if power > 0:
            rate = pairs.weight[k] * math.log1p(pairs.gain[k] * power / pairs.quiet[k])
            bound += rate * (1 + MARGIN) - pairs.price[k] * (power - pairs.low[k])
    return bound


@kernel
def narrow_box(pairs: Pairs) -> float:
    """Keep the powers that can be at their water level. Returns the share of width left, or -1 if none."""
    low, high = pairs.low, pairs.high
    find_prices(pairs, low, pairs.loud, pairs.price)
    find_prices(pairs, high, pairs.quiet, pairs.top_price)
    before = after = strongest = 0.0
    for k in range(pairs.count):
        scale = 1 / (high[k] + pairs.quiet[k] / pairs.gain[k])
        before += scale * (high[k] - low[k])
        low[k] = max(low[k], water_level(pairs, k, pairs.top_price[k], pairs.loud[k], -MARGIN))
        high[k] = min(high[k], water_level(pairs, k, pairs.price[k], pairs.quiet[k], MARGIN))
        if low[k] > high[k]:
            return -1.0
        after += scale * (high[k] - low[k])
        strongest = max(strongest, high[k])
    if strongest < 1:
        return -1.0
    return after / before if before > 0 else 1.0


@kernel
def choose_split(pairs: Pairs) -> tuple[int, float]:
    """First settle who is at full power. Then halve the pair with the most rate and harm at stake."""
    low, high = pairs.low, pairs.high
    settled = False
    for k in range(pairs.count):
        settled |= low[k] >= FULL_POWER
    best, chosen, cut = -1.0, 0, FULL_POWER
    for k in range(pairs.count):
        width = high[k] - low[k]
        growth = width / (low[k] + pairs.quiet[k] / pairs.gain[k])
        score = pairs.weight[k] * math.log1p(growth) if width > 0 else 0.0
        if settled:
            score *= pairs.top_price[k] * width
        if score > best and (settled or high[k] == 1):
            best, chosen = score, k
            if settled:
                cut = low[k] + width / (1 + math.sqrt(1 + growth))
    return chosen, cut


@kernel
def file_box(pairs: Pairs, boxes: Boxes, record: Record, gap: float) -> None:
    """Bound and narrow the box in hand, and then close it or keep it for a split."""
    node, rounds = boxes.bounded, 0
    boxes.bounded += 1
    if node % CLIMB_EVERY == 0:
        climb(pairs, pairs.low, pairs.high)
    while True:
        combine(1.0, pairs.low, pairs.by_sender, pairs.quiet)
        combine(1.0, pairs.high, pairs.by_sender, pairs.loud)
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
