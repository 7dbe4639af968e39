"""The five objectives as one question: can a design in this node beat the *level*?

Each becomes "is the most of `utility - watt_price * watts` above the cutoff?". Levels and values are scores:
the objective with the largest weight scaled to 1, or for least power 1 / watts, so that more is better.
"""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.bound import ROUNDING_MARGIN, budget_worth
from comp_core.solvers.dual.model import (
    ENERGY_EFFICIENCY,
    MAX_MIN,
    MIN_POWER,
    PROPORTIONAL_FAIR,
    SUM_RATE,
    Model,
)
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.slots import RATE_SLACK
from comp_core.solvers.kernels.arrays import Floats1
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import LANE_BITS, LANE_MASK

LEVEL_HALVINGS = 10


@kernel
def score(model: Model, rates: Floats1, watts: float) -> float:
    """What a design is worth."""
    if model.objective == MIN_POWER:
        return 1.0 / watts
    total, least = 0.0, math.inf
    for user in range(model.users):
        weight = model.weight[user]
        if weight > 0:
            total += weight * (math.log(rates[user]) if model.objective == PROPORTIONAL_FAIR else rates[user])
            least = min(least, rates[user] / weight)
    if model.objective == PROPORTIONAL_FAIR:
        return math.exp(total / model.total_weight)
    if model.objective == ENERGY_EFFICIENCY and total > 0:
        return total / watts
    return least if model.objective == MAX_MIN else total


@kernel
def aim(model: Model, level: float, watts: float) -> None:
    """Set the relaxation to ask whether `level` can be beaten. `watts` are those of the best design."""
    kind = model.relaxed
    model.level = level = level if kind == SUM_RATE else max(level, tuning.LEAST_LEVEL)
    if kind == SUM_RATE:
        model.cutoff, model.slope = level, 1.0
    elif kind == PROPORTIONAL_FAIR:
        size = tuning.FAIR_WEIGHT * model.total_weight
        model.cutoff, model.slope = size * math.log(level), size / level
    elif kind == MAX_MIN:
        model.cutoff, model.slope = 0.0, tuning.SLACK_WORTH / level
        for user in range(model.users):
            model.min_rate[user] = max(model.given_rate[user], model.weight[user] * level)
            model.min_sinr[user] = math.expm1(model.min_rate[user])
    else:
        if kind == ENERGY_EFFICIENCY:
            model.cutoff, model.slope, model.watt_price = 0.0, watts, level
        else:
            worth = tuning.POWER_WORTH
            model.cutoff, model.slope, model.watt_price = -worth, worth / level, worth * level


@kernel
def score_bound(model: Model, node: Node) -> float:
    """The score that no design in the node beats, from `node.bound`."""
    kind, excess = model.relaxed, node.bound - model.cutoff
    if kind == SUM_RATE:
        return node.bound
    if kind == PROPORTIONAL_FAIR:
        return model.level * math.exp(excess / (tuning.FAIR_WEIGHT * model.total_weight))
    if kind == MIN_POWER:
        return model.level / (1.0 - excess / tuning.POWER_WORTH) if node.bound < 0 else math.inf
    if excess <= 0:
        return model.level
    if kind == ENERGY_EFFICIENCY:
        return model.level + excess / (node.slots.static_watts + model.floor_watts)
    return unreachable_level(model, node)


@kernel
def unreachable_level(model: Model, node: Node) -> float:
    """For max-min: a level, near the lowest, whose floors the node's prices show to be out of reach."""
    capped = math.inf
    for user in range(model.users):
        if model.weight[user] > 0:
            most = 0.0
            for slot in range(node.slots.first[user], node.slots.first[user + 1]):
                most = max(most, node.slots.max_rate[slot])
            capped = min(capped, (most + RATE_SLACK) / model.weight[user])
    high = capped - model.level
    low = 1e-7 * high
    for _ in range(LEVEL_HALVINGS):
        middle = math.sqrt(low * high)
        if bound_at_floors(model, node, model.level + middle) < 0:
            high = middle
        else:
            low = middle
    return model.level + high


@kernel
def bound_at_floors(model: Model, node: Node, level: float) -> float:
    """The bound with no utility, if the floors were those of a higher level."""
    slots, prices = node.slots, node.region.prices
    bound = budget_worth(model, node.region) * (1 + ROUNDING_MARGIN)
    for user in range(model.users):
        rate = max(model.given_rate[user], model.weight[user] * level) * (1 - ROUNDING_MARGIN)
        sinr, price, best = math.expm1(rate), prices[user] * (1 + ROUNDING_MARGIN), -math.inf
        for slot in range(slots.first[user], slots.first[user + 1]):
            slope = price - sinr / node.reaches.reach[slot >> LANE_BITS, slot & LANE_MASK]
            best = max(
                best,
                node.terms.net_weight[slot] * rate + slope * slots.interference[1 if slope > 0 else 0, slot],
            )
        bound += best - prices[user]
    return bound
