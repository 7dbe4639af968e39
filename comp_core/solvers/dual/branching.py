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
def learn(model: Model, tree: Tree, history: History, drop: float) -> None:
    row, side = tree.splitting, tree.side
    user, station, estimate = tree.split_user[row], tree.split_station[row], tree.split_gain[row, side]
    pooled = INTERFERENCE if station == INTERFERENCE else 0
    memory = model.tune[13]
    history.achieved[user, station, side] = memory * history.achieved[user, station, side] + drop
    history.estimated[user, station, side] = memory * history.estimated[user, station, side] + estimate
    history.achieved[-1, pooled, side] += drop
    history.estimated[-1, pooled, side] += estimate


@kernel
def score_split(
    model: Model, history: History, user: int, station: int, gains: tuple[float, float], room: float
) -> float:
    tune = model.tune
    pooled = INTERFERENCE if station == INTERFERENCE else 0
    score = 1.0
    for side in range(2):
        prior = (history.achieved[-1, pooled, side] + tune[14]) / (
            history.estimated[-1, pooled, side] + tune[14]
        )
        ratio = (history.achieved[user, station, side] + tune[15] * prior) / (
            history.estimated[user, station, side] + tune[15]
        )
        score *= ratio * gains[side] + tune[16] * room
    return score * (tune[17] if station == INTERFERENCE else 1.0)


@kernel
def choose_split(
    model: Model, node: Node, designs: Designs, tree: Tree, history: History, row: int, room: float
) -> None:
    """Store the most promising split in the row. `split_user` stays -1 if nothing can be split."""
    users, stations, tune = model.users, model.stations, model.tune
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
                excess = max(0.0, place - width * (mean - low) / (high - low))
                gain = excess * (node.prices[user] * mean) ** tune[18] + 1e-9 * width
                cut = low * math.exp(tune[19] * place + tune[20] * width)
                gains = gain, gain
            elif (some & ~every) >> station & 1:
                used = 0.0
                for slot in range(first, last):
                    used += (node.mix[0, slot] + node.mix[1, slot]) * node.member[
                        slot >> 3, station, slot & 7
                    ]
                size = (tune[21] + node.prices[users + stations + station]) * rate * tune[22]
                mixed = used * (1.0 - used)
                gains = (
                    size * (mixed + tune[23] * used * used) + 1e-9,
                    size * (mixed + tune[23] * (1 - used) ** 2) + 1e-9,
                )
            else:
                continue
            score = score_split(model, history, user, station, gains, room)
            if not score <= best:
                best = score
                tree.split_user[row], tree.split_station[row], tree.split_cut[row] = user, station, cut
                tree.split_gain[row, 0], tree.split_gain[row, 1] = gains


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
        node.prices[user] *= (math.log(high / low) / (high - low) / before) ** model.tune[24]
    else:
        for option in range(model.first_option[user], model.first_option[user + 1]):
            if (model.option_stations[option] >> station & 1) != side:
                node.allowed[option] = False
