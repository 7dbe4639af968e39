"""The stored nodes. The open ones are in a heap, by their bounds."""

import math

from comp_core.solvers.budget import BUDGET
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.region import Region
from comp_core.solvers.kernels.arrays import Flags1, Flags2, Floats1, Floats2, Integers1
from comp_core.solvers.kernels.compiler import entry_point, kernel
from comp_core.solvers.kernels.heap import Heap, pop, push
from comp_core.solvers.kernels.structs import Struct, sized

FIRST_ROWS = 256
MAX_TREE_BYTES = BUDGET.bytes_for("search")
INTERFERENCE = -1
"""In place of a station: the split is on the user's interference."""


class Rows(Struct):
    """One row per stored node. Threads share these, and each writes only to the nodes that it holds."""

    parent: Integers1 = sized("rows")
    depth: Integers1 = sized("rows")
    """1 at the root, and 0 in a row that was never used."""
    second: Flags1 = sized("rows")
    """Whether it is its parent's second child."""
    bound: Floats1 = sized("rows")
    """As a score."""
    level: Floats1 = sized("rows")
    height: Floats1 = sized("rows")
    """The level when the node was bounded, and how far above its cutoff the relaxation then was."""
    split_user: Integers1 = sized("rows")
    """-1 for a closed node, and the number of users for a split on whether the station sleeps."""
    split_station: Integers1 = sized("rows")
    split_cut: Floats1 = sized("rows")
    split_gain: Floats1 = sized("rows")
    allowed: Flags2 = sized("rows", "options")
    low: Floats2 = sized("rows", "users")
    high: Floats2 = sized("rows", "users")
    awake: Flags2 = sized("rows", "stations")
    asleep: Flags2 = sized("rows", "stations")
    prices: Floats2 = sized("rows", "prices")
    smoothing: Floats1 = sized("rows")


class Tree(Rows, Heap):
    """The rows, and one thread's open nodes. Rows below `kept` stay as a record; later ones are reused."""

    kept: int
    next_row: int
    row_stride: int
    """Threads take new rows in turn."""
    bounded: int
    free: Integers1 = sized("rows")
    free_count: int
    hand: Integers1
    """Open nodes on their way between threads."""
    splitting: int
    """The row whose children are being bounded, or -1."""
    side: int
    """The child that is next: 0 is below the cut or without the station."""
    closed_bound: float
    """The highest bound of anything cut away."""

    def __init__(self, model: Model, kept: int) -> None:
        super().__init__(FIRST_ROWS, **model.sizes)
        self.kept, self.row_stride, self.splitting, self.closed_bound = kept, 1, -1, -math.inf
        self.hold(hand=self.free[:0])

    def grow(self) -> bool:
        """Make room for more nodes. False at the cap on memory."""
        return self.make_room(self.rows + 1, MAX_TREE_BYTES)

    def share_rows(self, owner: "Tree") -> None:
        """Use `owner`'s rows in place of our own. Call it again whenever they have grown."""
        self.hold(**{name: getattr(owner, name) for name in Rows._axes})
        heap, free = self.heap[: self.open_count], self.free[: self.free_count]
        self.allocate(heap=owner.heap.shape, free=owner.free.shape)
        self.heap[: len(heap)], self.free[: len(free)] = heap, free

    @property
    def highest_bound(self) -> float:
        """Of all that this thread has cut away, holds open or is splitting."""
        rows = [*self.heap[: min(1, self.open_count)], *([self.splitting] if self.splitting >= 0 else [])]
        return max([self.closed_bound, *(float(self.bound[row]) for row in rows)])


@kernel
def save_region(model: Model, region: Region, tree: Tree) -> int:
    if tree.free_count:
        tree.free_count -= 1
        row = tree.free[tree.free_count]
    else:
        row = tree.next_row
        tree.next_row += tree.row_stride
    tree.depth[row] = tree.depth[tree.splitting] + 1 if tree.splitting >= 0 else 1
    tree.second[row] = tree.side
    tree.parent[row], tree.smoothing[row], tree.split_user[row] = tree.splitting, region.smoothing, -1
    for option in range(len(region.allowed)):
        tree.allowed[row, option] = region.allowed[option]
    for user in range(model.users):
        tree.low[row, user], tree.high[row, user] = region.low[user], region.high[user]
    for price in range(len(region.prices)):
        tree.prices[row, price] = region.prices[price]
    for station in range(model.stations if model.sleepers else 0):
        tree.awake[row, station], tree.asleep[row, station] = region.awake[station], region.asleep[station]
    return row


@kernel
def restore_region(model: Model, region: Region, tree: Tree, row: int) -> None:
    region.smoothing = tree.smoothing[row]
    for option in range(len(region.allowed)):
        region.allowed[option] = tree.allowed[row, option]
    for user in range(model.users):
        region.low[user], region.high[user] = tree.low[row, user], tree.high[row, user]
    for price in range(len(region.prices)):
        region.prices[price] = tree.prices[row, price]
    for station in range(model.stations if model.sleepers else 0):
        region.awake[station], region.asleep[station] = tree.awake[row, station], tree.asleep[row, station]


@kernel
def release(tree: Tree, row: int) -> None:
    if row >= tree.kept:
        tree.free[tree.free_count] = row
        tree.free_count += 1


@entry_point
def trade(tree: Tree, taking: int) -> None:
    """Fill the hand with the highest open nodes, or else open the nodes that are in it."""
    for place in range(len(tree.hand)):
        if taking:
            tree.hand[place] = pop(tree, tree.bound)
        else:
            push(tree, tree.bound, tree.hand[place])
