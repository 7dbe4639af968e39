"""The dual bound at given prices. It is valid for any positive prices, and for any error in the combiner."""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.model import MAX_MIN, PROPORTIONAL_FAIR, Model
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.reach import factorise, find_combiner, find_reach, set_charges
from comp_core.solvers.dual.region import Region
from comp_core.solvers.dual.slots import rate_at
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import LANE_BITS, LANE_MASK, LANES, load, load_from, store_from

ROUNDING_MARGIN = 1e-10
"""The bound is raised by this fraction of the sizes of its terms."""
FAIR_STEPS = 12


@kernel
def find_net_weight(model: Model, node: Node, block: int) -> None:
    net_weight = load_from(node.slots.linear_utility, (block * LANES,))
    for station in range(model.stations):
        net_weight -= (
            load(node.slots.member, (block, station)) * node.reaches.charges[model.first_toll + station]
        )
    store_from(node.terms.net_weight, (block * LANES,), net_weight)


@kernel
def fair_rate(weight: float, toll: float, unit_cost: float, floor: float, cap: float) -> float:
    """About the rate R at which `weight / R = toll + unit_cost * exp(R)`, by Newton's method from above."""
    rate = min(min(cap, weight / (toll + unit_cost)), max(1.0, math.log(weight / unit_cost)))
    for _ in range(FAIR_STEPS):
        marginal = unit_cost * math.exp(rate)
        step = math.log(rate * (toll + marginal) / weight) / (1.0 / rate + marginal / (toll + marginal))
        previous, rate = rate, min(cap, max(max(floor, 0.1 * rate), rate - step))
        if abs(rate - previous) <= 1e-5 * rate:
            break
    return rate


@kernel
def best_response(
    model: Model, node: Node, user: int, slot: int, interference: float
) -> tuple[float, float, float]:
    """The user's term of the bound at this interference, with the SINR and rate that attain it."""
    net_weight, floor, cap = node.terms.net_weight[slot], model.min_rate[user], node.slots.max_rate[slot]
    unit_cost = interference / node.reaches.reach[slot >> LANE_BITS, slot & LANE_MASK]
    sinr, bonus = net_weight / unit_cost - 1.0, 0.0
    if model.relaxed == PROPORTIONAL_FAIR and model.utility[user] > 0:
        weight = model.utility[user]
        rate = fair_rate(weight, -net_weight, unit_cost, floor, cap)
        sinr = math.expm1(rate)
        # The term is concave in the rate, so its tangent bounds it, whether or not the rate is the best.
        rise = weight / rate + net_weight - unit_cost * (1.0 + sinr)
        most = min(cap, max(floor, weight / (unit_cost - net_weight)))
        bonus = weight * math.log(rate) + max(rise * (most - rate), rise * (floor - rate))
    elif sinr <= model.min_sinr[user]:
        sinr, rate = model.min_sinr[user], floor
    elif sinr >= node.slots.max_sinr[slot]:
        sinr, rate = node.slots.max_sinr[slot], cap
    else:
        rate = rate_at(sinr)
    earned, paid, spent = net_weight * rate, node.region.prices[user] * interference, unit_cost * sinr
    value = bonus + earned + paid - spent + ROUNDING_MARGIN * (abs(bonus) + abs(earned) + paid + spent)
    return (value if value == value else math.inf), sinr, rate


@kernel
def budget_worth(model: Model, region: Region) -> float:
    worth = 0.0
    for price in range(model.users, model.priced):
        if region.prices[price] > 0:
            worth += region.prices[price] * model.supply[price]
    return worth


@kernel
def sum_bound(model: Model, node: Node) -> None:
    """Add each user's best term to the worth of the power and backhaul budgets."""
    slots, terms, worth = node.slots, node.terms, budget_worth(model, node.region)
    bound = worth * (1 + ROUNDING_MARGIN) - model.watt_price * slots.static_watts * (1 - ROUNDING_MARGIN)
    if model.relaxed == MAX_MIN:
        # With no utility, only the ratios of the prices matter. This fixes their scale, and makes the
        # relaxation seek the largest fraction of every budget that the floors can leave unused.
        bound += (worth - tuning.SLACK_WORTH) * (worth - tuning.SLACK_WORTH) / (2 * tuning.SLACK_WORTH)
    for user in range(model.users):
        best = -math.inf
        for slot in range(slots.first[user], slots.first[user + 1]):
            for end in range(2):
                value, sinr, rate = best_response(model, node, user, slot, slots.interference[end, slot])
                terms.value[end, slot], terms.sinr[end, slot], terms.rate[end, slot] = value, sinr, rate
                best = max(best, value)
        terms.best[user] = best
        bound += best - node.region.prices[user]
    node.bound = bound if bound == bound else math.inf


@kernel
def evaluate(model: Model, node: Node) -> None:
    """Set `node.bound` for the filled slots at the region's prices."""
    slots, reaches = node.slots, node.reaches
    set_charges(model, node.region, reaches)
    for block in range(slots.blocks):
        factorise(model, slots, reaches, block)
        find_combiner(model, slots, reaches, block)
        find_reach(model, slots, reaches, block)
        find_net_weight(model, node, block)
    sum_bound(model, node)
    node.work += slots.blocks + 1
