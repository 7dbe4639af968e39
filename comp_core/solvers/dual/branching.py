"""Where to split a node."""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.model import PROPORTIONAL_FAIR, Model
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.region import Region, put_to_sleep
from comp_core.solvers.dual.sleeping import busiest_undecided
from comp_core.solvers.dual.tree import INTERFERENCE, Tree
from comp_core.solvers.kernels.arrays import Floats2, Floats3
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.structs import Struct, sized


class History(Struct):
    """How far each kind of split has lowered the bound, against the estimate. Axes: user, kind, side.

    Kind 0 is the interference, and kind `station + 1` a link. The pooled record has all users, and all links.
    """

    achieved: Floats3 = sized("users", "kinds", 2)
    estimated: Floats3 = sized("users", "kinds", 2)
    pooled_achieved: Floats2 = sized(2, 2)
    pooled_estimated: Floats2 = sized(2, 2)
    unit: float
    """The fall that counts as one: 1, or all of the root's rates if they are less and are what is bounded."""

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
    pooled, unit, weight = min(kind, 1), history.unit, tuning.POOLED_WEIGHT * history.unit
    for side in range(2):
        prior = (history.pooled_achieved[pooled, side] + unit) / (
            history.pooled_estimated[pooled, side] + unit
        )
        ratio = (history.achieved[user, kind, side] + weight * prior) / (
            history.estimated[user, kind, side] + weight
        )
        score *= ratio * gain
    return score


@kernel
def mixed_rate(node: Node, first: int, last: int) -> float:
    """Of the slots from `first` up to `last`."""
    total, weight, rate = 0.0, node.mix.weight, node.terms.rate
    for slot in range(first, last):
        total += weight[0, slot] * rate[0, slot] + weight[1, slot] * rate[1, slot]
    return total


@kernel
def link_doubt(model: Model, node: Node, user: int, station: int) -> float:
    """The variance of the link in the user's mix, or -1 if the options left all agree on it."""
    slots, used, on, off = node.slots, 0.0, False, False
    for slot in range(slots.first[user], slots.first[user + 1]):
        linked, allowed = (
            model.option_links[slots.option[slot], station],
            node.region.allowed[slots.option[slot]],
        )
        on, off = on | (allowed & linked), off | (allowed & ~linked)
        used += linked * (node.mix.weight[0, slot] + node.mix.weight[1, slot])
    return max(0.0, used * (1.0 - used)) if on and off else -1.0


@kernel
def choose_split(model: Model, node: Node, designs: Designs, tree: Tree, history: History, row: int) -> None:
    """Store the most promising split in the row. `split_user` stays -1 if nothing can be split."""
    users, region, slots = model.users, node.region, node.slots
    best, sum_rate = -1.0, mixed_rate(node, 0, slots.count)
    if history.unit == 0:
        in_rates = not model.rates_held and model.relaxed != PROPORTIONAL_FAIR
        history.unit = min(1.0, sum_rate) if in_rates and sum_rate > 0 else 1.0
    sleeper = busiest_undecided(model, node, tree.bound[row] == math.inf) if model.watt_price > 0 else -1
    if sleeper >= 0:
        tree.split_user[row], tree.split_station[row], tree.split_gain[row] = users, sleeper, math.inf
        return
    for user in range(users):
        first, last = slots.first[user], slots.first[user + 1]
        rate = mixed_rate(node, first, last)
        for station in range(INTERFERENCE, model.stations if last - first > 1 else 0):
            cut = 0.0
            if station == INTERFERENCE:
                low, high = region.low[user], region.high[user]
                width = math.log(high / low)
                if not width > tuning.POINT:
                    continue
                mean = min(high, max(low, designs.mean_interference[user]))
                place = math.log(mean / low)
                # The rate that the relaxation gains by mixing the ends: the logarithm over its chord.
                excess = max(0.0, place - width * (mean - low) / (high - low))
                gain = (
                    excess * math.sqrt(region.prices[user] * mean * history.unit)
                    + 1e-9 * width * history.unit
                )
                gain *= 1e-9 if model.rates_held else 1.0
                cut = low * math.exp(0.5 * width)
            else:
                doubt, toll = (
                    link_doubt(model, node, user, station),
                    node.reaches.charges[model.first_toll + station],
                )
                if doubt < 0:
                    continue
                # A station that could carry everyone may as well serve, and a split would double the tree.
                if model.watt_price > 0 or sum_rate > model.backhaul[station] or model.crowded[user]:
                    toll += tuning.LEAST_LINK_PRICE
                gain = toll * rate * doubt + 1e-9 * history.unit
            score = score_split(history, user, station, gain)
            if station != INTERFERENCE and not designs.found:
                score += gain * (region.prices[model.first_backhaul_price + station] > tuning.SCARCE_PRICE)
            if not score <= best:
                best = score
                tree.split_user[row], tree.split_station[row], tree.split_cut[row] = user, station, cut
                tree.split_gain[row] = gain


@kernel
def apply_split(model: Model, region: Region, tree: Tree) -> None:
    """Narrow the restored parent to its next child."""
    row, side = tree.splitting, tree.side
    user, station = tree.split_user[row], tree.split_station[row]
    if user == model.users:
        region.awake[station] = side
        if not side:
            put_to_sleep(model, region, station)
    elif station == INTERFERENCE:
        low, high, cut = region.low[user], region.high[user], tree.split_cut[row]
        before = math.log(high / low) / (high - low)
        if side:
            region.low[user] = low = cut
        else:
            region.high[user] = high = cut
        # The price at which both ends tie follows the slope of the chord of the logarithm.
        region.prices[user] *= 1.0 if model.rates_held else math.log(high / low) / (high - low) / before
    else:
        for option in range(model.first_option[user], model.first_option[user + 1]):
            if model.option_links[option, station] != side:
                region.allowed[option] = False
