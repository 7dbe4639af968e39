"""The dual bound at given prices. It is valid for any positive prices, and for any error in the combiner."""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.model import MAX_MIN, PROPORTIONAL_FAIR, Model
from comp_core.solvers.dual.node import Node, rate_at
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import (
    LANE_BITS,
    LANE_MASK,
    LANES,
    at_least,
    conjugate,
    dot,
    load,
    load_from,
    real,
    root,
    spread,
    store,
    store_from,
)

ROUNDING_MARGIN = 1e-10
"""The bound is raised by this fraction of the sizes of its terms."""
LEAST_REACH = 1e-100
PIVOT_FLOOR = 1e-15
FAIR_STEPS = 12


@kernel
def factorise(model: Model, node: Node, block: int) -> None:
    """Cholesky factors of `X = diag(1 / interference price) + sum over the cluster of gram / power price`."""
    users, factor, scale, gram, count = model.users, node.factor, node.scale, model.gram, 0
    for station in range(model.stations):
        if node.in_block[block, station]:
            store(scale, (count,), load(node.member, (block, station)) * node.per_price[users + station])
            node.scaled_station[count] = station
            count += 1
    for column in range(users):
        diagonal = spread(node.per_price[column])
        for place in range(count):
            diagonal += load(scale, (place,)) * gram[node.scaled_station[place], column, column].real
        pivot = diagonal
        for inner in range(column):
            entry = load(factor, (column, inner))
            pivot -= dot(entry, entry)
        inverse = 1.0 / root(at_least(pivot, PIVOT_FLOOR * diagonal))
        store(factor, (column, column, 0), inverse)
        # Two rows at a time share their loads. An odd one out is done twice.
        for row in range(column + 1, users, 2):
            next_row = min(row + 1, users - 1)
            entry = next_entry = spread(0j)
            for place in range(count):
                station, weight = node.scaled_station[place], load(scale, (place,))
                entry += weight * gram[station, row, column]
                next_entry += weight * gram[station, next_row, column]
            for inner in range(column):
                above = conjugate(load(factor, (column, inner)))
                entry -= load(factor, (row, inner)) * above
                next_entry -= load(factor, (next_row, inner)) * above
            store(factor, (row, column), entry * inverse)
            store(factor, (next_row, column), next_entry * inverse)


@kernel
def find_combiner(model: Model, node: Node, block: int) -> None:
    """Solve `X u = e_k`, and scale u so that its own entry is 1."""
    users, factor, combiner = model.users, node.factor, node.combiner
    for row in range(users):
        entry = spread(0j) + load(node.own, (block, row))
        for inner in range(row):
            entry -= load(factor, (row, inner)) * load(combiner, (block, inner))
        store(combiner, (block, row), entry * load(factor, (row, row, 0)))
    pivot = spread(0.0)
    for row in range(users - 1, -1, -1):
        entry = load(combiner, (block, row))
        for inner in range(row + 1, users):
            entry -= conjugate(load(factor, (inner, row))) * load(combiner, (block, inner))
        entry *= load(factor, (row, row, 0))
        store(combiner, (block, row), entry)
        pivot += real(entry) * load(node.own, (block, row))
    store(node.pivot, (block,), pivot)
    inverse = 1.0 / pivot
    for row in range(users):
        own = load(node.own, (block, row))
        store(combiner, (block, row), load(combiner, (block, row)) * (inverse * (1.0 - own)) + own)


@kernel
def find_reach(model: Model, node: Node, block: int) -> None:
    """The combiner's cost, summed from squares. Any combiner overstates the reach, and so the bound."""
    users = model.users
    reach = spread(LEAST_REACH)
    for user in range(users):
        entry = load(node.combiner, (block, user))
        part = dot(entry, entry) * (1.0 - load(node.own, (block, user))) * node.per_price[user]
        store(node.share, (block, user), part)
        reach += part
    for station in range(model.stations):
        part = spread(0.0)
        if node.in_block[block, station]:
            for antenna in range(model.antennas):
                entry = spread(0j)
                for user in range(users):
                    entry += (
                        load(node.combiner, (block, user))
                        * model.channels[station, user, antenna].conjugate()
                    )
                store(node.beam, (block, station, antenna), entry)
                part += dot(entry, entry)
            part *= load(node.member, (block, station)) * node.per_price[users + station]
        store(node.share, (block, users + station), part)
        reach += part
    store(node.reach, (block,), reach)
    inverse = 1.0 / reach
    for price in range(users + model.stations):
        store(node.share, (block, price), load(node.share, (block, price)) * inverse)


@kernel
def find_net_weight(model: Model, node: Node, block: int) -> None:
    net_weight = load_from(node.linear_utility, (block * LANES,))
    for station in range(model.stations):
        toll = node.full_prices[model.users + model.stations + station]
        net_weight -= load(node.member, (block, station)) * toll
    store_from(node.net_weight, (block * LANES,), net_weight)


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
    net_weight, floor, cap = node.net_weight[slot], model.min_rate[user], node.max_rate[slot]
    unit_cost = interference / node.reach[slot >> LANE_BITS, slot & LANE_MASK]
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
    elif sinr >= node.max_sinr[slot]:
        sinr, rate = node.max_sinr[slot], cap
    else:
        rate = rate_at(sinr)
    earned, paid, spent = net_weight * rate, node.prices[user] * interference, unit_cost * sinr
    value = bonus + earned + paid - spent + ROUNDING_MARGIN * (abs(bonus) + abs(earned) + paid + spent)
    return (value if value == value else math.inf), sinr, rate


@kernel
def budget(model: Model, price: int) -> float:
    """How much there is of the power or backhaul that has this price."""
    station = price - model.users - model.stations
    return 1.0 if station < 0 else model.backhaul[station]


@kernel
def budget_worth(model: Model, node: Node) -> float:
    worth = 0.0
    for price in range(model.users, model.priced):
        if node.prices[price] > 0:
            worth += node.prices[price] * budget(model, price)
    return worth


@kernel
def sum_bound(model: Model, node: Node) -> None:
    """Add each user's best term to the worth of the power and backhaul budgets."""
    worth = budget_worth(model, node)
    bound = worth * (1 + ROUNDING_MARGIN) - model.watt_price * node.static_watts * (1 - ROUNDING_MARGIN)
    if model.relaxed == MAX_MIN:
        # With no utility, only the ratios of the prices matter. This fixes their scale, and makes the
        # relaxation seek the largest fraction of every budget that the floors can leave unused.
        bound += (worth - tuning.SLACK_WORTH) * (worth - tuning.SLACK_WORTH) / (2 * tuning.SLACK_WORTH)
    for user in range(model.users):
        best = -math.inf
        for slot in range(node.first_slot[user], node.first_slot[user + 1]):
            for end in range(2):
                value, sinr, rate = best_response(model, node, user, slot, node.interference[end, slot])
                node.value[end, slot], node.sinr[end, slot], node.rate[end, slot] = value, sinr, rate
                best = max(best, value)
        node.best_value[user] = best
        bound += best - node.prices[user]
    node.bound = bound if bound == bound else math.inf


@kernel
def evaluate(model: Model, node: Node) -> None:
    """Set `node.bound` for the packed options at `node.prices`."""
    for price in range(len(node.prices)):
        node.full_prices[price] = node.prices[price] + model.surcharge[price]
        node.per_price[price] = 1.0 / node.full_prices[price]
    for block in range(node.blocks):
        factorise(model, node, block)
        find_combiner(model, node, block)
        find_reach(model, node, block)
        find_net_weight(model, node, block)
    sum_bound(model, node)
    node.work += node.blocks + 1
