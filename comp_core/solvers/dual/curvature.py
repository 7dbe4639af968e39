"""The gradient and Hessian of the smoothed bound, with respect to relative changes in the prices."""

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.bound import budget, budget_worth
from comp_core.solvers.dual.compiler import kernel
from comp_core.solvers.dual.lanes import LANE_BITS, LANE_MASK, LANES, dot, load, root, spread, store, total
from comp_core.solvers.dual.model import MAX_MIN, PROPORTIONAL_FAIR, Model
from comp_core.solvers.dual.node import COEFFICIENTS, Node

# Rows of `Node.coefficient`: one number per end and lane.
COST, RATE, INTERFERENCE, SWITCHING, MARGINAL_COST, RESPONSE = range(COEFFICIENTS)


@kernel
def find_slopes(model: Model, node: Node, block: int) -> None:
    """The gradient of each option's term. Spare lanes hold zeros or stale finite numbers."""
    users, radio_prices = model.users, model.users + model.stations
    first = block * LANES
    for end in range(2):
        for lane in range(LANES):
            node.coefficient[end, INTERFERENCE, lane] = node.interference[end, first + lane]
            node.coefficient[end, COST, lane] = node.sinr[end, first + lane]
            node.coefficient[end, RATE, lane] = node.rate[end, first + lane]
        interference = load(node.coefficient, (end, INTERFERENCE))
        cost = interference * load(node.coefficient, (end, COST)) / load(node.reach, (block,))
        for price in range(radio_prices):
            slope = 0.0 - cost * load(node.share, (block, price))
            if price < users:
                slope += interference * load(node.own, (block, price)) * node.full_prices[price]
            store(node.slope, (block, end, price), slope)
        for station in range(model.priced - radio_prices):
            load_rate = load(node.coefficient, (end, RATE)) * load(node.member, (block, station))
            price = radio_prices + station
            store(node.slope, (block, end, price), load_rate * -node.full_prices[price])


@kernel
def centre_slopes(model: Model, node: Node, smoothing: float) -> None:
    """Sum the users' gradients, and subtract from each user's slopes their mean, which its level follows."""
    users, count = model.users, model.priced
    mean, gradient = node.mean_slope, node.gradient
    for price in range(count):
        gradient[price] = 0.0
    for user in range(users):
        first, last = node.first_slot[user], node.first_slot[user + 1]
        stiffness = 0.0
        for price in range(count):
            mean[price] = 0.0
        for slot in range(first, last):
            for end in range(2):
                weight = node.mix[end, slot] / node.slack[end, slot]
                stiffness += weight
                for price in range(count):
                    mean[price] += weight * node.slope[slot >> LANE_BITS, end, price, slot & LANE_MASK]
        for price in range(count):
            mean[price] /= stiffness
            gradient[price] += mean[price]
        excess = -1.0
        for slot in range(first, last):
            for end in range(2):
                pull = smoothing / node.slack[end, slot]
                excess += pull
                for price in range(count):
                    centred = node.slope[slot >> LANE_BITS, end, price, slot & LANE_MASK] - mean[price]
                    node.slope[slot >> LANE_BITS, end, price, slot & LANE_MASK] = centred
                    gradient[price] += pull * centred
        for slot in range(first, last):
            for end in range(2):
                mix, slack = node.mix[end, slot], node.slack[end, slot]
                node.mix_step[end, slot] = (smoothing - mix * excess / stiffness) / slack - mix


@kernel
def weigh_lanes(model: Model, node: Node, block: int, smoothing: float) -> None:
    """How much each kind of curvature counts for each option."""
    for end in range(2):
        for lane in range(LANES):
            slot = block * LANES + lane
            cost = switching = marginal = response = 0.0
            if slot < node.slots:
                mix = node.mix[end, slot]
                unit_cost = node.interference[end, slot] / node.reach[block, lane]
                cost = mix * unit_cost * node.sinr[end, slot]
                switching = mix / node.slack[end, slot]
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
            node.coefficient[end, SWITCHING, lane] = switching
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
        size = scale * mask * (1.0 / node.full_prices[price])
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
                entry -= load(factor, (block, row, inner)) * load(column, (price, inner))
            store(column, (price, row), entry * load(factor, (block, row, row, 0)))


@kernel
def add_curvature(model: Model, node: Node, block: int) -> None:
    """Add the block's options to the lower triangle of `lane_hessian`."""
    users, radio_prices = model.users, model.users + model.stations
    coefficient, hessian = node.coefficient, node.lane_hessian
    for end in range(2):
        response = root(load(coefficient, (end, RESPONSE)))
        for price in range(model.priced):
            if price < radio_prices:
                bend = load(coefficient, (end, MARGINAL_COST)) * load(node.share, (block, price))
            else:
                bend = load(node.member, (block, price - radio_prices)) * node.full_prices[price]
            store(node.bend, (end, price), bend * response)
    cost = 2.0 * (load(coefficient, (0, COST)) + load(coefficient, (1, COST)))
    overlap = cost * (1.0 - load(node.reach, (block,)) * load(node.pivot, (block,)))
    for row in range(model.priced):
        steers = row < users or (row < radio_prices and node.in_block[block, row - users])
        low_slope = load(node.slope, (block, 0, row)) * load(coefficient, (0, SWITCHING))
        high_slope = load(node.slope, (block, 1, row)) * load(coefficient, (1, SWITCHING))
        low_bend, high_bend = load(node.bend, (0, row)), load(node.bend, (1, row))
        share = load(node.share, (block, row))
        for other in range(row + 1):
            entry = load(hessian, (row, other))
            entry += low_slope * load(node.slope, (block, 0, other)) + low_bend * load(node.bend, (0, other))
            entry += high_slope * load(node.slope, (block, 1, other)) + high_bend * load(
                node.bend, (1, other)
            )
            if steers and (other < users or node.in_block[block, other - users]):
                entry -= overlap * share * load(node.share, (block, other))
                for inner in range(row if row < users else (other if other < users else 0), users):
                    entry -= dot(load(node.column, (row, inner)), load(node.column, (other, inner)))
            store(hessian, (row, other), entry)
        store(hessian, (row, row), load(hessian, (row, row)) + cost * share)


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
        node.gradient[row] = node.gradient[row] * part + (-price if row < model.users else pull * spent[row])
        for other in range(row + 1):
            entry = total(load(node.lane_hessian, (row, other))) * part * node.bare_part[other]
            node.hessian[row, other] = entry + bend * spent[row] * spent[other]
            store(node.lane_hessian, (row, other), spread(0.0))


@kernel
def differentiate(model: Model, node: Node, smoothing: float) -> None:
    """Set `gradient` and the lower triangle of `hessian`, without the barrier on the prices."""
    for block in range(node.blocks):
        find_slopes(model, node, block)
    centre_slopes(model, node, smoothing)
    for block in range(node.blocks):
        weigh_lanes(model, node, block, smoothing)
        whiten_columns(model, node, block)
        add_curvature(model, node, block)
    add_budgets(model, node)
    node.work += 2 * node.blocks + 2
