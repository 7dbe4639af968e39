"""The gradient and Hessian of the smoothed bound, with respect to relative changes in the prices."""

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.bound import budget, budget_worth, factorise
from comp_core.solvers.dual.model import MAX_MIN, PROPORTIONAL_FAIR, Model
from comp_core.solvers.dual.node import COEFFICIENTS, Node
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import LANE_BITS, LANES, dot, load, load_from, root, spread, store, total

# Rows of `Node.coefficient`: one number per end and lane.
COST, MARGINAL_COST, RESPONSE = range(COEFFICIENTS)


@kernel
def find_slopes(model: Model, node: Node, block: int) -> None:
    """The gradient of each option's term. Spare lanes hold zeros or stale finite numbers."""
    users, radio_prices = model.users, model.users + model.stations
    for end in range(2):
        first = end, block * LANES
        interference, rate = load_from(node.interference, first), load_from(node.rate, first)
        cost = interference * load_from(node.sinr, first) / load(node.reach, (block,))
        for price in range(radio_prices):
            slope = 0.0 - cost * load(node.share, (block, price))
            if price < users:
                slope += interference * load(node.own, (block, price)) * node.full_prices[price]
            store(node.slope, (block, end, price), slope)
        for price in range(radio_prices, model.priced):
            carried = rate * load(node.member, (block, price - radio_prices))
            store(node.slope, (block, end, price), carried * -node.full_prices[price])


@kernel
def centre_slopes(model: Model, node: Node, user: int, smoothing: float) -> None:
    """Add the user's gradient, and subtract from its slopes their mean, which its level follows."""
    first, last, count = node.first_slot[user], node.first_slot[user + 1], model.priced
    stiffness, excess, sums = 0.0, -1.0, node.lane_sums
    for slot in range(first, last):
        for end in range(2):
            node.switching[end, slot] = switching = node.mix[end, slot] / node.slack[end, slot]
            node.pull[end, slot] = pull = smoothing / node.slack[end, slot]
            stiffness, excess = stiffness + switching, excess + pull
    for slot in range(first, last):
        for end in range(2):
            change = node.pull[end, slot] - node.switching[end, slot] * (excess / stiffness)
            node.mix_step[end, slot] = change - node.mix[end, slot]
    blocks = range(first >> LANE_BITS, (last - 1 >> LANE_BITS) + 1)
    for block in blocks:
        own = load(node.own, (block, user)) * load(node.filled, (block,))
        low = own * load_from(node.switching, (0, block * LANES))
        high = own * load_from(node.switching, (1, block * LANES))
        for price in range(count):
            part = low * load(node.slope, (block, 0, price)) + high * load(node.slope, (block, 1, price))
            store(sums, (price,), load(sums, (price,)) + part)
    for price in range(count):
        node.mean_slope[price] = mean = total(load(sums, (price,))) * (1.0 / stiffness)
        node.gradient[price] += mean
        store(sums, (price,), spread(0.0))
    for block in blocks:
        own = load(node.own, (block, user))
        for price in range(count):
            mean_lanes = own * node.mean_slope[price]
            for end in range(2):
                store(node.slope, (block, end, price), load(node.slope, (block, end, price)) - mean_lanes)


@kernel
def weigh_lanes(model: Model, node: Node, block: int, smoothing: float) -> None:
    """How much each kind of curvature counts for each option."""
    for end in range(2):
        for lane in range(LANES):
            slot = block * LANES + lane
            cost = marginal = response = 0.0
            if slot < node.slots:
                mix = node.mix[end, slot]
                unit_cost = node.interference[end, slot] / node.reach[block, lane]
                cost = mix * unit_cost * node.sinr[end, slot]
                marginal = unit_cost * (1.0 + node.sinr[end, slot])
                # A rate held at a limit has no curvature, but will have once it comes free. Treating
                # the limit as a barrier lets the step see that coming.
                held, stiffness = node.net_weight[slot] - marginal, marginal
                if model.relaxed == PROPORTIONAL_FAIR and model.utility[node.slot_user[slot]] > 0:
                    earning = model.utility[node.slot_user[slot]] / node.rate[end, slot]
                    held, stiffness = held + earning, stiffness + earning / node.rate[end, slot]
                barrier = mix * (held * held / smoothing) + tuning.KINK_WIDTH * smoothing / mix
                response = mix / (stiffness + barrier)
            node.coefficient[end, COST, lane] = cost
            node.coefficient[end, MARGINAL_COST, lane] = marginal
            node.coefficient[end, RESPONSE, lane] = response


@kernel
def whiten_columns(model: Model, node: Node, block: int) -> None:
    """Columns whose inner products are the part of the curvature that comes from re-steering the beam."""
    users, column, factor = model.users, node.column, node.factor
    cost = load(node.coefficient, (0, COST)) + load(node.coefficient, (1, COST))
    scale = root(2.0 * cost / load(node.reach, (block,)))
    for price in range(users + model.stations):
        station = price - users
        if station >= 0 and not node.in_block[block, station]:
            continue
        mask = 1.0 - load(node.own, (block, price)) if station < 0 else load(node.member, (block, station))
        size = scale * mask * node.per_price[price]
        start = price if station < 0 else 0
        for row in range(start, users):
            entry = spread(0j)
            if station >= 0:
                for antenna in range(model.antennas):
                    entry += (
                        load(node.beam, (block, station, antenna)) * model.channels[station, row, antenna]
                    )
            elif row == price:
                entry = load(node.combiner, (block, row))
            entry *= size
            for inner in range(start, row):
                entry -= load(factor, (row, inner)) * load(column, (price, inner))
            store(column, (price, row), entry * load(factor, (row, row, 0)))


@kernel
def add_options(model: Model, node: Node, block: int, exact: bool) -> None:
    """Add the block's options to `lane_sums` and the lower triangle of `lane_hessian`, with beams held."""
    radio_prices, coefficient, hessian = model.users + model.stations, node.coefficient, node.lane_hessian
    for end in range(2):
        response = root(load(coefficient, (end, RESPONSE)))
        pull = load_from(node.pull, (end, block * LANES)) * load(node.filled, (block,))
        for price in range(model.priced):
            if price < radio_prices:
                bend = load(coefficient, (end, MARGINAL_COST)) * load(node.share, (block, price))
            else:
                bend = load(node.member, (block, price - radio_prices)) * node.full_prices[price]
            store(node.bend, (end, price), bend * response)
            gradient = load(node.lane_sums, (price,)) + pull * load(node.slope, (block, end, price))
            store(node.lane_sums, (price,), gradient)
    cost = 2.0 * (load(coefficient, (0, COST)) + load(coefficient, (1, COST)))
    if exact:
        overlap = cost * (1.0 - load(node.reach, (block,)) * load(node.pivot, (block,)))
    else:
        overlap = cost = cost * tuning.LEFT_BY_STEERING
    low_switching = load_from(node.switching, (0, block * LANES)) * load(node.filled, (block,))
    high_switching = load_from(node.switching, (1, block * LANES)) * load(node.filled, (block,))
    for row in range(model.priced):
        low_slope = load(node.slope, (block, 0, row)) * low_switching
        high_slope = load(node.slope, (block, 1, row)) * high_switching
        low_bend, high_bend = load(node.bend, (0, row)), load(node.bend, (1, row))
        share = load(node.share, (block, row))
        for other in range(row + 1):
            entry = load(hessian, (row, other)) - overlap * share * load(node.share, (block, other))
            entry += low_slope * load(node.slope, (block, 0, other))
            entry += high_slope * load(node.slope, (block, 1, other))
            entry += low_bend * load(node.bend, (0, other))
            store(hessian, (row, other), entry + high_bend * load(node.bend, (1, other)))
        store(hessian, (row, row), load(hessian, (row, row)) + cost * share)


@kernel
def subtract_steering(model: Model, node: Node, block: int) -> None:
    """Beams turn away from a price that rises, which takes some of the curvature out."""
    users = model.users
    factorise(model, node, block)
    whiten_columns(model, node, block)
    for row in range(users + model.stations):
        if row >= users and not node.in_block[block, row - users]:
            continue
        for other in range(row + 1):
            if other < users or node.in_block[block, other - users]:
                entry = load(node.lane_hessian, (row, other))
                for inner in range(row if row < users else (other if other < users else 0), users):
                    entry -= dot(load(node.column, (row, inner)), load(node.column, (other, inner)))
                store(node.lane_hessian, (row, other), entry)
    node.work += 2


@kernel
def add_budgets(model: Model, node: Node) -> None:
    """Turn the users' derivatives from the full prices to the bare ones, and add those of the budgets."""
    spent, pull, bend = node.mean_slope, 1.0, 0.0
    if model.relaxed == MAX_MIN:
        pull, bend = budget_worth(model, node) / tuning.SLACK_WORTH, 1.0 / tuning.SLACK_WORTH
    for row in range(model.priced):
        price = node.prices[row]
        node.bare_part[row] = part = price / node.full_prices[row] if price > 0 else 0.0
        spent[row] = price * budget(model, row) if price > 0 and row >= model.users else 0.0
        slope = (node.gradient[row] + total(load(node.lane_sums, (row,)))) * part
        node.gradient[row] = slope + (-price if row < model.users else pull * spent[row])
        store(node.lane_sums, (row,), spread(0.0))
        for other in range(row + 1):
            entry = total(load(node.lane_hessian, (row, other))) * part * node.bare_part[other]
            node.hessian[row, other] = entry + bend * spent[row] * spent[other]
            store(node.lane_hessian, (row, other), spread(0.0))


@kernel
def differentiate(model: Model, node: Node, smoothing: float, exact: bool) -> None:
    """Set `gradient` and the lower triangle of `hessian`, without the barrier on the prices.

    Unless `exact`, a fixed fraction stands in for the steering of the beams, which is most of the work.
    """
    for block in range(node.blocks):
        find_slopes(model, node, block)
    for price in range(model.priced):
        node.gradient[price] = 0.0
    for user in range(model.users):
        centre_slopes(model, node, user, smoothing)
    for block in range(node.blocks):
        weigh_lanes(model, node, block, smoothing)
        add_options(model, node, block, exact)
        if exact:
            subtract_steering(model, node, block)
    add_budgets(model, node)
    node.work += node.blocks + 2
