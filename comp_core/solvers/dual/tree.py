"""The stored nodes, and the heap that yields the one with the highest bound."""

import math

import numpy as np

from comp_core.solvers.dual.compiler import kernel
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.structs import Flags2, Floats1, Floats2, Integers1, Struct

FIRST_CAPACITY = 256
INTERFERENCE = -1
"""In place of a station: the split is on the user's interference."""


class Tree(Struct):
    """One row per node. The first `kept` nodes stay, in order, as a record; later rows are reused."""

    kept: int
    rows: int
    bounded: int
    open_count: int
    free_count: int
    splitting: int
    """The row whose children are being bounded, or -1."""
    side: int
    """The child that is next: 0 is below the cut or without the station."""
    closed_bound: float
    """The highest bound of anything cut away."""

    parent: Integers1
    bound: Floats1
    threshold: Floats1
    """The pruning threshold when the node was bounded."""
    smoothing: Floats1
    split_user: Integers1
    split_station: Integers1
    split_cut: Floats1
    split_gain: Floats1
    allowed: Flags2
    low: Floats2
    high: Floats2
    prices: Floats2
    heap: Integers1
    free: Integers1

    def __init__(self, node: Node, kept: int) -> None:
        super().__init__()
        self.kept, self.splitting, self.closed_bound = kept, -1, -math.inf
        wide = {name: getattr(node, name).shape for name in ("allowed", "low", "high", "prices")}
        self._row_shapes = dict.fromkeys(self._dtypes, ()) | wide
        self._make_rows(FIRST_CAPACITY)

    def grow(self, max_bytes: int) -> bool:
        """Make room for more nodes. False if that would pass `max_bytes`."""
        old = {name: getattr(self, name) for name in self._row_shapes}
        most = max_bytes // sum(array[0].nbytes for array in old.values())
        if most <= len(self.bound):
            return False
        # The last growth is at least fourfold, so the copy adds at most a quarter to the peak.
        self._make_rows(most if 16 * len(self.bound) > most else 4 * len(self.bound))
        for name, array in old.items():
            np.copyto(getattr(self, name)[: len(array)], array)
        return True

    def _make_rows(self, capacity: int) -> None:
        self.allocate(**{name: (capacity, *shape) for name, shape in self._row_shapes.items()})


@kernel
def save_node(model: Model, node: Node, tree: Tree) -> int:
    if tree.free_count:
        tree.free_count -= 1
        row = tree.free[tree.free_count]
    else:
        row = tree.rows
        tree.rows += 1
    tree.parent[row], tree.smoothing[row], tree.split_user[row] = tree.splitting, node.smoothing, -1
    for option in range(len(node.allowed)):
        tree.allowed[row, option] = node.allowed[option]
    for user in range(model.users):
        tree.low[row, user], tree.high[row, user] = node.low[user], node.high[user]
    for price in range(len(node.prices)):
        tree.prices[row, price] = node.prices[price]
    return row


@kernel
def restore_node(model: Model, node: Node, tree: Tree, row: int) -> None:
    node.smoothing = tree.smoothing[row]
    for option in range(len(node.allowed)):
        node.allowed[option] = tree.allowed[row, option]
    for user in range(model.users):
        node.low[user], node.high[user] = tree.low[row, user], tree.high[row, user]
    for price in range(len(node.prices)):
        node.prices[price] = tree.prices[row, price]


@kernel
def release(tree: Tree, row: int) -> None:
    if row >= tree.kept:
        tree.free[tree.free_count] = row
        tree.free_count += 1


@kernel
def push(tree: Tree, row: int) -> None:
    place = tree.open_count
    tree.open_count += 1
    while place > 0 and tree.bound[tree.heap[(place - 1) >> 1]] <= tree.bound[row]:
        tree.heap[place] = tree.heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    tree.heap[place] = row


@kernel
def pop(tree: Tree) -> int:
    heap, bound = tree.heap, tree.bound
    top = heap[0]
    tree.open_count -= 1
    last, place, child = heap[tree.open_count], 0, 1
    while child < tree.open_count:
        if child + 1 < tree.open_count and bound[heap[child + 1]] > bound[heap[child]]:
            child += 1
        if bound[heap[child]] <= bound[last]:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = last
    return top
