"""The gradient and Hessian of the smoothed bound, by relative changes in the charges and the prices."""

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.bound import budget_worth
from comp_core.solvers.dual.model import MAX_MIN, PROPORTIONAL_FAIR, Model
from comp_core.solvers.dual.node import COEFFICIENTS, Node
from comp_core.solvers.dual.reach import factorise
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import LANE_BITS, LANES, dot, load, load_from, root, spread, store, total

# Rows of `Curvature.coefficient`: one number per end and lane.
COST, MARGINAL_COST, RESPONSE = range(COEFFICIENTS)


@kernel
def find_slopes(model: Model, node: Node, block: int) -> None:
    """The gradient of each option's term. Spare lanes hold zeros or stale finite numbers."""
    slots, reaches, users, first_toll = node.slots, node.reaches, model.users, model.first_toll
    for end in range(2):
        first = end, block * LANES
        interference, rate = load_from(slots.interference, first), load_from(node.terms.rate, first)
        cost = interference * load_from(node.terms.sinr, first) / load(reaches.reach, (block,))
        for charge in range(first_toll):
            slope = 0.0 - cost * load(reaches.share, (block, charge))
            if charge < users:
                slope += interference * load(slots.own, (block, charge)) * reaches.charges[charge]
            store(node.curvature.slope, (block, end, charge), slope)
        for charge in range(first_toll, model.charged):
            carried = rate * load(slots.member, (block, charge - first_toll))
            store(node.curvature.slope, (block, end, charge), carried * -reaches.charges[charge])


@kernel
def centre_slopes(model: Model, node: Node, user: int, smoothing: float) -> None:
    """Add the user's gradient, and subtract from its slopes their mean, which its level follows."""
    slots, mix, curvature = node.slots, node.mix, node.curvature
    first, last, count = slots.first[user], slots.first[user + 1], model.charged
    stiffness, excess, sums, slope = 0.0, -1.0, curvature.lane_sums, curvature.slope
    for slot in range(first, last):
        for end in range(2):
            mix.switching[end, slot] = switching = mix.weight[end, slot] / mix.slack[end, slot]
            mix.pull[end, slot] = pull = smoothing / mix.slack[end, slot]
            stiffness, excess = stiffness + switching, excess + pull
    for slot in range(first, last):
        for end in range(2):
            change = mix.pull[end, slot] - mix.switching[end, slot] * (excess / stiffness)
            mix.step[end, slot] = change - mix.weight[end, slot]
    blocks = range(first >> LANE_BITS, (last - 1 >> LANE_BITS) + 1)
    for block in blocks:
        own = load(slots.own, (block, user)) * load(slots.filled, (block,))
        low = own * load_from(mix.switching, (0, block * LANES))
        high = own * load_from(mix.switching, (1, block * LANES))
        for charge in range(count):
            part = low * load(slope, (block, 0, charge)) + high * load(slope, (block, 1, charge))
            store(sums, (charge,), load(sums, (charge,)) + part)
    for charge in range(count):
        curvature.mean_slope[charge] = mean = total(load(sums, (charge,))) * (1.0 / stiffness)
        curvature.gradient[charge] += mean
        store(sums, (charge,), spread(0.0))
    for block in blocks:
        own = load(slots.own, (block, user))
        for charge in range(count):
            mean_lanes = own * curvature.mean_slope[charge]
            for end in range(2):
                store(slope, (block, end, charge), load(slope, (block, end, charge)) - mean_lanes)


@kernel
def weigh_lanes(model: Model, node: Node, block: int, smoothing: float) -> None:
    """How much each kind of curvature counts for each option."""
    slots, terms, coefficient = node.slots, node.terms, node.curvature.coefficient
    for end in range(2):
        for lane in range(LANES):
            slot = block * LANES + lane
            cost = marginal = response = 0.0
            if slot < slots.count:
                weight = node.mix.weight[end, slot]
                unit_cost = slots.interference[end, slot] / node.reaches.reach[block, lane]
                cost = weight * unit_cost * terms.sinr[end, slot]
                marginal = unit_cost * (1.0 + terms.sinr[end, slot])
                # A rate held at a limit has no curvature, but will have once it comes free. Treating
                # the limit as a barrier lets the step see that coming.
                held, stiffness = terms.net_weight[slot] - marginal, marginal
                if model.relaxed == PROPORTIONAL_FAIR and model.utility[slots.user[slot]] > 0:
                    earning = model.utility[slots.user[slot]] / terms.rate[end, slot]
                    held, stiffness = held + earning, stiffness + earning / terms.rate[end, slot]
                jump = min(1.0, slots.max_rate[slot] - model.min_rate[slots.user[slot]])
                kink = tuning.KINK_WIDTH * smoothing / (weight * jump * jump)
                barrier = weight * (held * held / smoothing) + kink
                response = weight / (stiffness + barrier)
            coefficient[end, COST, lane] = cost
            coefficient[end, MARGINAL_COST, lane] = marginal
            coefficient[end, RESPONSE, lane] = response


@kernel
def add_options(model: Model, node: Node, block: int, exact: bool) -> None:
    """Add the block's options to `lane_sums` and the lower triangle of `lane_hessian`, with beams held."""
    slots, reaches, curvature, first_toll = node.slots, node.reaches, node.curvature, model.first_toll
    coefficient, hessian, slope, bends = (
        curvature.coefficient,
        curvature.lane_hessian,
        curvature.slope,
        curvature.bend,
    )
    filled = load(slots.filled, (block,))
    for end in range(2):
        response = root(load(coefficient, (end, RESPONSE)))
        pull = load_from(node.mix.pull, (end, block * LANES)) * filled
        for charge in range(model.charged):
            if charge < first_toll:
                bend = load(coefficient, (end, MARGINAL_COST)) * load(reaches.share, (block, charge))
            else:
                bend = load(slots.member, (block, charge - first_toll)) * reaches.charges[charge]
            store(bends, (end, charge), bend * response)
            gradient = load(curvature.lane_sums, (charge,)) + pull * load(slope, (block, end, charge))
            store(curvature.lane_sums, (charge,), gradient)
    cost = 2.0 * (load(coefficient, (0, COST)) + load(coefficient, (1, COST)))
    if exact:
        overlap = cost * (1.0 - load(reaches.reach, (block,)) * load(reaches.pivot, (block,)))
    else:
        overlap = cost = cost * tuning.LEFT_BY_STEERING
    low_switching = load_from(node.mix.switching, (0, block * LANES)) * filled
    high_switching = load_from(node.mix.switching, (1, block * LANES)) * filled
    for row in range(model.charged):
        low_slope = load(slope, (block, 0, row)) * low_switching
        high_slope = load(slope, (block, 1, row)) * high_switching
        low_bend, high_bend = load(bends, (0, row)), load(bends, (1, row))
        share = load(reaches.share, (block, row))
        for other in range(row + 1):
            entry = load(hessian, (row, other)) - overlap * share * load(reaches.share, (block, other))
            entry += low_slope * load(slope, (block, 0, other))
            entry += high_slope * load(slope, (block, 1, other))
            entry += low_bend * load(bends, (0, other))
            store(hessian, (row, other), entry + high_bend * load(bends, (1, other)))
        store(hessian, (row, row), load(hessian, (row, row)) + cost * share)


@kernel
def is_paid_in(model: Model, node: Node, block: int, charge: int) -> bool:
    """Whether a charge on interference or power can touch a beam of this block."""
    return charge < model.users or node.slots.in_block[block, model.feed_station[charge - model.users]]


@kernel
def whiten_columns(model: Model, node: Node, block: int) -> None:
    """Columns whose inner products are the part of the curvature that comes from re-steering the beam."""
    users, reaches, coefficient = model.users, node.reaches, node.curvature.coefficient
    column, factor = node.curvature.column, reaches.factor
    cost = load(coefficient, (0, COST)) + load(coefficient, (1, COST))
    scale = root(2.0 * cost / load(reaches.reach, (block,)))
    for charge in range(model.first_toll):
        if not is_paid_in(model, node, block, charge):
            continue
        feed = charge - users
        if feed < 0:
            start, mask = charge, 1.0 - load(node.slots.own, (block, charge))
        else:
            start, mask = 0, load(node.slots.member, (block, model.feed_station[feed]))
        size = scale * mask * reaches.per_charge[charge]
        for row in range(start, users):
            entry = spread(0j)
            if feed >= 0:
                for antenna in range(model.antennas):
                    entry += load(reaches.beam, (block, feed, antenna)) * model.channels[feed, row, antenna]
            elif row == charge:
                entry = load(reaches.combiner, (block, row))
            entry *= size
            for inner in range(start, row):
                entry -= load(factor, (row, inner)) * load(column, (charge, inner))
            store(column, (charge, row), entry * load(factor, (row, row, 0)))


@kernel
def subtract_steering(model: Model, node: Node, block: int) -> None:
    """Beams turn away from a charge that rises, which takes some of the curvature out."""
    users, column, hessian = model.users, node.curvature.column, node.curvature.lane_hessian
    factorise(model, node.slots, node.reaches, block)
    whiten_columns(model, node, block)
    for row in range(model.first_toll):
        if not is_paid_in(model, node, block, row):
            continue
        for other in range(row + 1):
            if is_paid_in(model, node, block, other):
                entry = load(hessian, (row, other))
                for inner in range(row if row < users else (other if other < users else 0), users):
                    entry -= dot(load(column, (row, inner)), load(column, (other, inner)))
                store(hessian, (row, other), entry)
    node.work += 2


@kernel
def chain_gradient(model: Model, node: Node) -> None:
    """A price moves each charge by the part of it that it makes up."""
    curvature, prices, gradient = node.curvature, node.region.prices, node.newton.gradient
    for charge in range(model.charged):
        curvature.gradient[charge] += total(load(curvature.lane_sums, (charge,)))
        store(curvature.lane_sums, (charge,), spread(0.0))
    for price in range(model.priced):
        gradient[price] = 0.0
    for entry in range(len(model.entry_factor)):
        charge, price = model.entry_charge[entry], model.entry_price[entry]
        part = model.entry_factor[entry] * prices[price] / node.reaches.charges[charge]
        curvature.entry_part[entry] = part = part if prices[price] > 0 else 0.0
        gradient[price] += curvature.gradient[charge] * part


@kernel
def chain_hessian(model: Model, node: Node) -> None:
    """The same on both sides of the Hessian. With plain hardware, that only scales it."""
    curvature, part, hessian = node.curvature, node.curvature.entry_part, node.newton.hessian
    whole, half, plain = curvature.hessian, curvature.half_chained, model.plain
    for row in range(model.charged):
        for other in range(row + 1):
            summed = total(load(curvature.lane_hessian, (row, other)))
            store(curvature.lane_hessian, (row, other), spread(0.0))
            if plain:
                hessian[row, other] = summed * part[row] * part[other]
            else:
                whole[row, other] = whole[other, row] = summed
    if plain:
        return
    for price in range(model.priced):
        for charge in range(model.charged):
            half[price, charge] = 0.0
        for other in range(price + 1):
            hessian[price, other] = 0.0
    for entry in range(len(part)):
        charge, price, factor = model.entry_charge[entry], model.entry_price[entry], part[entry]
        for other in range(model.charged):
            half[price, other] += factor * whole[charge, other]
    for entry in range(len(part)):
        charge, price, factor = model.entry_charge[entry], model.entry_price[entry], part[entry]
        for other in range(price + 1):
            hessian[price, other] += factor * half[other, charge]


@kernel
def add_budgets(model: Model, node: Node) -> None:
    """Add the derivatives of what the budgets are worth, less what the users were paid for mere noise."""
    prices, newton, spent = node.region.prices, node.newton, node.newton.direction
    pull = budget_worth(model, node.region) / tuning.SLACK_WORTH if model.relaxed == MAX_MIN else 1.0
    for row in range(model.priced):
        spent[row] = prices[row] * model.supply[row] if prices[row] > 0 else 0.0
        newton.gradient[row] += -prices[row] if row < model.users else pull * spent[row]
        if model.relaxed == MAX_MIN:
            for other in range(row + 1):
                newton.hessian[row, other] += spent[row] * spent[other] / tuning.SLACK_WORTH


@kernel
def differentiate(model: Model, node: Node, smoothing: float, exact: bool) -> None:
    """Set Newton's `gradient` and the lower triangle of its `hessian`, without the barrier on the prices.

    Unless `exact`, a fixed fraction stands in for the steering of the beams, which is most of the work.
    """
    blocks = node.slots.blocks
    for block in range(blocks):
        find_slopes(model, node, block)
    for charge in range(model.charged):
        node.curvature.gradient[charge] = 0.0
    for user in range(model.users):
        centre_slopes(model, node, user, smoothing)
    for block in range(blocks):
        weigh_lanes(model, node, block, smoothing)
        add_options(model, node, block, exact)
        if exact:
            subtract_steering(model, node, block)
    chain_gradient(model, node)
    chain_hessian(model, node)
    add_budgets(model, node)
    node.work += blocks + 2
