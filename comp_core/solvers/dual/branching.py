"""Where to split a node."""

import math

from comp_core.solvers.dual.compiler import kernel
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.structs import Floats3, Struct
from comp_core.solvers.dual.tree import INTERFERENCE, Tree

POINT = 1e-7
"""An interval with a smaller log ratio than this is not split again."""
POOLED_WEIGHT = 2.0
"""How much estimated fall a split's own record needs to count as much as that of all users."""
LEAST_LINK_PRICE = 0.1
"""Added to a backhaul price, since a link matters to the beams even where it is free."""
SCARCE_PRICE = 0.5
"""Until there is a design, links at dearer backhaul are split first. Whether the floors fit is then a packing
puzzle, in which no split lowers the bound before the last, so the history would learn to avoid them."""


class History(Struct):
    """How far each kind of split has lowered the bound, against the estimate. Axes: user, station, side.

    The last station stands for the interference, and the last user for all users together.
    """

    achieved: Floats3
    estimated: Floats3

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.allocate(**dict.fromkeys(("achieved", "estimated"), (model.users + 1, model.stations + 1, 2)))


@kernel
def learn(tree: Tree, history: History, drop: float) -> None:
    row, side = tree.splitting, tree.side
    user, station, estimate = tree.split_user[row], tree.split_station[row], tree.split_gain[row]
    pooled = INTERFERENCE if station == INTERFERENCE else 0
    history.achieved[user, station, side] += drop
    history.estimated[user, station, side] += estimate
    history.achieved[-1, pooled, side] += drop
    history.estimated[-1, pooled, side] += estimate


@kernel
def score_split(history: History, user: int, station: int, gain: float) -> float:
    """The product of the falls that the two children can expect."""
    pooled = INTERFERENCE if station == INTERFERENCE else 0
    score = 1.0
    for side in range(2):
        prior = (history.achieved[-1, pooled, side] + 1.0) / (history.estimated[-1, pooled, side] + 1.0)
        ratio = (history.achieved[user, station, side] + POOLED_WEIGHT * prior) / (
            history.estimated[user, station, side] + POOLED_WEIGHT
        )
        score *= ratio * gain
    return score


@kernel
def choose_split(model: Model, node: Node, designs: Designs, tree: Tree, history: History, row: int) -> None:
    """Store the most promising split in the row. `split_user` stays -1 if nothing can be split."""
    users, stations = model.users, model.stations
    best = -1.0
    for user in range(users):
        first, last = node.first_slot[user], node.first_slot[user + 1]
        some, every, rate = 0, -1, 0.0
        for slot in range(first, last):
            if node.allowed[node.slot_option[slot]]:
                some |= model.option_stations[node.slot_option[slot]]
                every &= model.option_stations[node.slot_option[slot]]
            rate += node.mix[0, slot] * node.rate[0, slot] + node.mix[1, slot] * node.rate[1, slot]
        for station in range(INTERFERENCE, stations):
            cut = 0.0
            if station == INTERFERENCE:
                low, high = node.low[user], node.high[user]
                width = math.log(high / low)
                if not width > POINT:
                    continue
                mean = min(high, max(low, designs.mean_interference[user]))
                place = math.log(mean / low)
                # The rate that the relaxation gains by mixing the ends: the logarithm over its chord.
                excess = max(0.0, place - width * (mean - low) / (high - low))
                gain = excess * math.sqrt(node.prices[user] * mean) + 1e-9 * width
                cut = low * math.exp(0.5 * width)
            elif (some & ~every) >> station & 1:
                used = 0.0
                for slot in range(first, last):
                    member = node.member[slot >> 3, station, slot & 7]
                    used += member * (node.mix[0, slot] + node.mix[1, slot])
                price = LEAST_LINK_PRICE + node.prices[users + stations + station]
                gain = price * rate * used * (1.0 - used) + 1e-9
            else:
                continue
            score = score_split(history, user, station, gain)
            if station != INTERFERENCE and not designs.found:
                score += gain * (node.prices[users + stations + station] > SCARCE_PRICE)
            if not score <= best:
                best = score
                tree.split_user[row], tree.split_station[row], tree.split_cut[row] = user, station, cut
                tree.split_gain[row] = gain


@kernel
def apply_split(model: Model, node: Node, tree: Tree) -> None:
    """Narrow the restored parent to its next child."""
    row, side = tree.splitting, tree.side
    user, station = tree.split_user[row], tree.split_station[row]
    if station == INTERFERENCE:
        low, high, cut = node.low[user], node.high[user], tree.split_cut[row]
        before = math.log(high / low) / (high - low)
        if side:
            node.low[user] = low = cut
        else:
            node.high[user] = high = cut
        # The price at which both ends tie follows the slope of the chord of the logarithm.
        node.prices[user] *= math.log(high / low) / (high - low) / before
    else:
        for option in range(model.first_option[user], model.first_option[user + 1]):
            if (model.option_stations[option] >> station & 1) != side:
                node.allowed[option] = False
