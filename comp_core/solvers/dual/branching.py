"""Where to split a node."""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node, put_to_sleep
from comp_core.solvers.dual.tree import INTERFERENCE, Tree
from comp_core.solvers.kernels.arrays import Floats2, Floats3
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import LANE_BITS, LANE_MASK
from comp_core.solvers.kernels.structs import Struct, sized


class History(Struct):
    """How far each kind of split has lowered the bound, against the estimate. Axes: user, kind, side.

    Kind 0 is the interference, and kind `station + 1` a link. The pooled record has all users, and all links.
    """

    achieved: Floats3 = sized("users", "kinds", 2)
    estimated: Floats3 = sized("users", "kinds", 2)
    pooled_achieved: Floats2 = sized(2, 2)
    pooled_estimated: Floats2 = sized(2, 2)

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.allocate_sized(users=model.users, kinds=model.stations + 1)


@kernel
def learn(tree: Tree, history: History, drop: float) -> None:
    row, side = tree.splitting, tree.side
    user, kind, estimate = tree.split_user[row], tree.split_station[row] - INTERFERENCE, tree.split_gain[row]
    history.achieved[user, kind, side] += drop
    history.estimated[user, kind, side] += estimate
    history.pooled_achieved[min(kind, 1), side] += drop
    history.pooled_estimated[min(kind, 1), side] += estimate


@kernel
def score_split(history: History, user: int, station: int, gain: float) -> float:
    """The product of the falls that the two children can expect."""
    kind, score = station - INTERFERENCE, 1.0
    pooled = min(kind, 1)
    for side in range(2):
        prior = (history.pooled_achieved[pooled, side] + 1.0) / (history.pooled_estimated[pooled, side] + 1.0)
        ratio = (history.achieved[user, kind, side] + tuning.POOLED_WEIGHT * prior) / (
            history.estimated[user, kind, side] + tuning.POOLED_WEIGHT
        )
        score *= ratio * gain
    return score


@kernel
def undecided_station(model: Model, node: Node, urgent: bool) -> int:
    """The busiest station that may or may not sleep, or -1 if that is not what holds the bound up."""
    busiest, most, unpaid = -1, -1.0, 0.0
    for station in range(model.stations):
        if (model.sleepers & ~node.awake) >> station & 1:
            used = -1.0
            for slot in range(node.slots):
                option = node.slot_option[slot]
                if node.allowed[option] and model.option_stations[option] >> station & 1:
                    used = max(used, 0.0) + node.mix[0, slot] + node.mix[1, slot]
            unpaid += model.wake_watts[station] * (used >= 0)
            if used * model.wake_watts[station] > most and used >= 0:
                busiest, most = station, used * model.wake_watts[station]
    matters = model.watt_price * unpaid > tuning.SLEEP_FIRST * (node.bound - model.cutoff)
    return busiest if urgent or matters else -1


@kernel
def choose_split(model: Model, node: Node, designs: Designs, tree: Tree, history: History, row: int) -> None:
    """Store the most promising split in the row. `split_user` stays -1 if nothing can be split."""
    users, stations = model.users, model.stations
    sleeper = undecided_station(model, node, tree.bound[row] == math.inf) if model.watt_price > 0 else -1
    if sleeper >= 0:
        tree.split_user[row], tree.split_station[row], tree.split_gain[row] = users, sleeper, math.inf
        return
    best, sum_rate = -1.0, 0.0
    for slot in range(node.slots):
        sum_rate += node.mix[0, slot] * node.rate[0, slot] + node.mix[1, slot] * node.rate[1, slot]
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
                if not width > tuning.POINT:
                    continue
                mean = min(high, max(low, designs.mean_interference[user]))
                place = math.log(mean / low)
                # The rate that the relaxation gains by mixing the ends: the logarithm over its chord.
                excess = max(0.0, place - width * (mean - low) / (high - low))
                gain = excess * math.sqrt(node.prices[user] * mean) + 1e-9 * width
                gain *= 1e-9 if model.rates_held else 1.0
                cut = low * math.exp(0.5 * width)
            elif (some & ~every) >> station & 1:
                used = 0.0
                for slot in range(first, last):
                    member = node.member[slot >> LANE_BITS, station, slot & LANE_MASK]
                    used += member * (node.mix[0, slot] + node.mix[1, slot])
                price = node.full_prices[users + stations + station]
                # A station that could carry everyone may as well serve, and a split would double the tree.
                if model.watt_price > 0 or sum_rate > model.backhaul[station]:
                    price += tuning.LEAST_LINK_PRICE
                gain = price * rate * used * (1.0 - used) + 1e-9
            else:
                continue
            score = score_split(history, user, station, gain)
            if station != INTERFERENCE and not designs.found:
                score += gain * (node.prices[users + stations + station] > tuning.SCARCE_PRICE)
            if not score <= best:
                best = score
                tree.split_user[row], tree.split_station[row], tree.split_cut[row] = user, station, cut
                tree.split_gain[row] = gain


@kernel
def apply_split(model: Model, node: Node, tree: Tree) -> None:
    """Narrow the restored parent to its next child."""
    row, side = tree.splitting, tree.side
    user, station = tree.split_user[row], tree.split_station[row]
    if user == model.users:
        node.awake |= side << station
        if not side:
            put_to_sleep(model, node, 1 << station)
    elif station == INTERFERENCE:
        low, high, cut = node.low[user], node.high[user], tree.split_cut[row]
        before = math.log(high / low) / (high - low)
        if side:
            node.low[user] = low = cut
        else:
            node.high[user] = high = cut
        # The price at which both ends tie follows the slope of the chord of the logarithm.
        node.prices[user] *= 1.0 if model.rates_held else math.log(high / low) / (high - low) / before
    else:
        for option in range(model.first_option[user], model.first_option[user + 1]):
            if (model.option_stations[option] >> station & 1) != side:
                node.allowed[option] = False
