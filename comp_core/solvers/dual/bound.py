"""The dual bound at given prices. It is valid for any positive prices, and for any error in the combiner."""

import math

from comp_core.solvers.dual.compiler import kernel
from comp_core.solvers.dual.lanes import at_least, conjugate, dot, load, real, root, spread, store
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node

ROUNDING_MARGIN = 1e-10
"""The bound is raised by this fraction of the sizes of its terms."""
LEAST_REACH = 1e-100
PIVOT_FLOOR = 1e-15


@kernel
def factorise(model: Model, node: Node, block: int) -> None:
    """Cholesky factors of `X = diag(1 / interference price) + sum over the cluster of gram / power price`."""
    users, factor = model.users, node.factor
    for row in range(users):
        for column in range(row):
            store(factor, (block, row, column), spread(0j))
        store(factor, (block, row, row), spread(0j) + 1.0 / node.prices[row])
    for station in range(model.stations):
        if node.in_block[block, station]:
            scale = load(node.member, (block, station)) * (1.0 / node.prices[users + station])
            for row in range(users):
                for column in range(row + 1):
                    term = scale * model.gram[station, row, column]
                    store(factor, (block, row, column), load(factor, (block, row, column)) + term)
    for column in range(users):
        diagonal = pivot = load(factor, (block, column, column, 0))
        for inner in range(column):
            entry = load(factor, (block, column, inner))
            pivot -= dot(entry, entry)
        inverse = 1.0 / root(at_least(pivot, PIVOT_FLOOR * diagonal))
        store(factor, (block, column, column, 0), inverse)
        for row in range(column + 1, users):
            entry = load(factor, (block, row, column))
            for inner in range(column):
                entry -= load(factor, (block, row, inner)) * conjugate(load(factor, (block, column, inner)))
            store(factor, (block, row, column), entry * inverse)


@kernel
def find_combiner(model: Model, node: Node, block: int) -> None:
    """Solve `X u = e_k`, and scale u so that its own entry is 1."""
    users, factor, combiner = model.users, node.factor, node.combiner
    for row in range(users):
        entry = spread(0j) + load(node.own, (block, row))
        for inner in range(row):
            entry -= load(factor, (block, row, inner)) * load(combiner, (block, inner))
        store(combiner, (block, row), entry * load(factor, (block, row, row, 0)))
    pivot = spread(0.0)
    for row in range(users - 1, -1, -1):
        entry = load(combiner, (block, row))
        for inner in range(row + 1, users):
            entry -= conjugate(load(factor, (block, inner, row))) * load(combiner, (block, inner))
        entry *= load(factor, (block, row, row, 0))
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
        part = dot(entry, entry) * (1.0 - load(node.own, (block, user))) * (1.0 / node.prices[user])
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
            part *= load(node.member, (block, station)) * (1.0 / node.prices[users + station])
        store(node.share, (block, users + station), part)
        reach += part
    store(node.reach, (block,), reach)
    inverse = 1.0 / reach
    for price in range(users + model.stations):
        store(node.share, (block, price), load(node.share, (block, price)) * inverse)


@kernel
def best_response(
    model: Model, node: Node, user: int, slot: int, interference: float
) -> tuple[float, float, float]:
    """The user's term of the bound at this interference, with the SINR and rate that attain it."""
    net_weight = node.net_weight[slot]
    unit_cost = interference / node.reach[slot >> 3, slot & 7]
    sinr = net_weight / unit_cost - 1.0
    if sinr <= model.min_sinr[user]:
        sinr, rate = model.min_sinr[user], model.min_rate[user]
    elif sinr >= node.max_sinr[slot]:
        sinr, rate = node.max_sinr[slot], node.max_rate[slot]
    else:
        rate = math.log1p(sinr)
    gains = net_weight * rate + node.prices[user] * interference
    value = gains - unit_cost * sinr
    value += ROUNDING_MARGIN * (abs(gains) + unit_cost * sinr)
    return (value if value == value else math.inf), sinr, rate


@kernel
def sum_bound(model: Model, node: Node) -> None:
    """Add each user's best term to the worth of the power and backhaul budgets."""
    users, stations = model.users, model.stations
    bound = 0.0
    for station in range(stations):
        bound += node.prices[users + station]
        if node.prices[users + stations + station] > 0:
            bound += node.prices[users + stations + station] * model.backhaul[station]
    bound *= 1 + ROUNDING_MARGIN
    for user in range(users):
        best = -math.inf
        for slot in range(node.first_slot[user], node.first_slot[user + 1]):
            net_weight = model.weight[user]
            for station in range(stations):
                member = node.member[slot >> 3, station, slot & 7]
                net_weight -= member * node.prices[users + stations + station]
            node.net_weight[slot] = net_weight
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
    for block in range(node.blocks):
        factorise(model, node, block)
        find_combiner(model, node, block)
        find_reach(model, node, block)
    sum_bound(model, node)
    node.work += node.blocks + 1
