"""Lower the bound by moving the prices: a primal-dual interior-point method.

Each user's maximum over options becomes a level above them all, with a log barrier of weight
`smoothing` on every slack and every price. Nothing here can make a bound wrong, only loose.
"""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.bound import evaluate
from comp_core.solvers.dual.curvature import differentiate
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node, fill_lanes, pack_options, reserve_floors
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import LANES, load, spread, store_from


@kernel
def smooth(model: Model, node: Node, smoothing: float) -> float:
    """Set each user's level to its best, and return the smoothed bound."""
    smoothed = node.bound
    for user in range(model.users):
        first, last, best = node.first_slot[user], node.first_slot[user + 1], node.best_value[user]
        height = smoothing
        for _ in range(20):
            pull = stiffness = 0.0
            for slot in range(first, last):
                for end in range(2):
                    mix = smoothing / (best - node.value[end, slot] + height)
                    pull += mix
                    stiffness += mix * mix
            height += smoothing * pull * (pull - 1.0) / stiffness
            if not pull > 1.02:
                break
        product = 1.0
        for slot in range(first, last):
            for end in range(2):
                node.slack[end, slot] = best - node.value[end, slot] + height
                product *= node.slack[end, slot] / smoothing
            if product > 1e150 or slot == last - 1:
                smoothed -= smoothing * math.log(product)
                product = 1.0
        smoothed += height
    for price in node.prices:
        if price > 0:
            smoothed += smoothing * (price / tuning.PRICE_SCALE - math.log(price))
    return smoothed


@kernel
def solve_newton(model: Model, node: Node, smoothing: float) -> float:
    """Add the prices' barrier, and set `direction`. Returns the squared Newton decrement."""
    count, matrix, direction = model.priced, node.hessian, node.direction
    decrement = 0.0
    for row in range(count):
        matrix[row, row] += node.price_slack[row]
        if node.prices[row] > 0:
            node.gradient[row] += smoothing * (node.prices[row] / tuning.PRICE_SCALE - 1.0)
        remainder = -node.gradient[row]
        for column in range(row + 1):
            entry = matrix[row, column]
            for inner in range(column):
                entry -= matrix[row, inner] * matrix[column, inner]
            if column < row:
                matrix[row, column] = entry * matrix[column, column]
                remainder -= matrix[row, column] * direction[column]
            else:
                matrix[row, row] = 1.0 / math.sqrt(max(abs(entry), node.price_slack[row]))
        direction[row] = remainder * matrix[row, row]
        decrement += direction[row] * direction[row]
    for row in range(count - 1, -1, -1):
        direction[row] *= matrix[row, row]
        for column in range(row):
            direction[column] -= matrix[row, column] * direction[row]
    return decrement


@kernel
def step_multipliers(model: Model, node: Node, smoothing: float) -> float:
    """Move the mix and the prices' slacks. Returns how far the prices can go along `direction`."""
    price_reach = mix_reach = 0.0
    full_move = node.mean_slope
    for price in range(model.priced):
        full_move[price] = node.direction[price] * node.bare_part[price]
    for block in range(node.blocks):
        low = high = spread(0.0)
        for price in range(model.priced):
            low += load(node.slope, (block, 0, price)) * full_move[price]
            high += load(node.slope, (block, 1, price)) * full_move[price]
        store_from(node.rise, (0, block * LANES), low)
        store_from(node.rise, (1, block * LANES), high)
    for slot in range(node.slots):
        for end in range(2):
            rise, per_mix = node.rise[end, slot], 1.0 / node.mix[end, slot]
            change = node.mix_step[end, slot] + node.switching[end, slot] * rise
            node.mix_step[end, slot] = change
            mix_reach = max(mix_reach, -change * per_mix)
            price_reach = max(price_reach, (1.0 + (change - node.pull[end, slot]) * per_mix) * 0.7)
    for price in range(model.priced):
        move = node.direction[price]
        price_reach = max(price_reach, max(-move, move / tuning.MOST_GROWTH))
        mix_reach = max(mix_reach, 1.0 + move - smoothing / node.price_slack[price])
    length = 1.0 / max(1.0, mix_reach * 1.05)
    for slot in range(node.slots):
        for end in range(2):
            mix = node.mix[end, slot]
            node.mix[end, slot] = max(mix + length * node.mix_step[end, slot], tuning.LEAST_KEPT * mix)
    for price in range(model.priced):
        slack = node.price_slack[price]
        change = smoothing - slack * (1.0 + node.direction[price])
        node.price_slack[price] = max(slack + length * change, tuning.LEAST_KEPT * slack)
    return 1.0 / max(1.0, price_reach)


@kernel
def tether_multipliers(model: Model, node: Node, smoothing: float, leeway: float) -> float:
    """Keep the multipliers within `leeway` of the barrier's own. Returns the duality gap they leave."""
    gap = 0.0
    for user in range(model.users):
        first, last = node.first_slot[user], node.first_slot[user + 1]
        total = 0.0
        for slot in range(first, last):
            for end in range(2):
                central = smoothing / node.slack[end, slot]
                node.mix[end, slot] = min(central * leeway, max(central / leeway, node.mix[end, slot]))
                total += node.mix[end, slot]
        for slot in range(first, last):
            for end in range(2):
                node.mix[end, slot] /= total
                gap += node.mix[end, slot] * (node.best_value[user] - node.value[end, slot])
    for price in range(model.priced):
        node.price_slack[price] = min(smoothing * leeway, max(smoothing / leeway, node.price_slack[price]))
        gap += node.price_slack[price]
    return gap


@kernel
def minimise(model: Model, node: Node) -> None:
    """Stop once the bound is at or below the cutoff, or near its least.

    `node.smoothing` gives the first barrier weight, and is left at the last.
    """
    reserve_floors(model, node)
    if not pack_options(model, node):
        node.bound = -math.inf
        node.work += 1
        return
    fill_lanes(model, node)
    count, cutoff = model.priced, model.cutoff
    smoothing, smoothed, length, halvings, steps = node.smoothing, math.inf, 1.0, 0, 0
    decrement = math.inf
    while True:
        evaluate(model, node)
        if node.bound <= cutoff:
            break
        trial = smooth(model, node, smoothing)
        if steps > 0 and not trial <= smoothed and halvings <= tuning.MAX_HALVINGS:
            halvings += 1
            length = length * tuning.BACK_OFF if halvings <= tuning.MAX_HALVINGS else 0.0
        else:
            leeway = 1.0 if steps == 0 or halvings > 2 else tuning.LEEWAY
            gap = tether_multipliers(model, node, smoothing, leeway)
            unsolved = decrement * (0.1 + (1.0 - length) ** 2)
            wanted = max(node.tolerance, node.looseness * (node.bound - cutoff))
            if gap + unsolved <= wanted or steps == tuning.MAX_STEPS or length == 0.0:
                break
            previous = smoothing
            if unsolved < gap and (halvings <= 2 or steps % tuning.PATIENCE == 0):
                smoothing *= min(1.0, max(tuning.FASTEST_COOLING, 0.6 * wanted / gap))
            differentiate(model, node, smoothing, steps >= node.rough_steps)
            decrement = solve_newton(model, node, smoothing)
            if not decrement < math.inf:
                break
            length = step_multipliers(model, node, smoothing)
            smoothed = trial if smoothing == previous else smooth(model, node, smoothing)
            for price in range(count):
                node.start_prices[price] = node.prices[price]
            halvings = 0
            steps += 1
        for price in range(count):
            move = length * node.direction[price]
            # Past a fall of 80% the line bends into a hyperbola, so that a price stays positive.
            growth = 1.0 + move if move > -0.8 else 0.04 / (-0.6 - move)
            node.prices[price] = node.start_prices[price] * growth
    node.smoothing = smoothing
