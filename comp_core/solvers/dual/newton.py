"""Lower the bound by moving the prices: a primal-dual interior-point method.

Each user's maximum over options becomes a level above them all, with a log barrier of weight
`smoothing` on every slack and every price. Nothing here can make a bound wrong, only loose.
"""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.bound import evaluate
from comp_core.solvers.dual.curvature import differentiate
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.slots import fill_slots
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import LANES, load, spread, store_from


@kernel
def smooth(model: Model, node: Node, smoothing: float) -> float:
    """Set each user's level to its best, and return the smoothed bound."""
    smoothed, value, slack = node.bound, node.terms.value, node.mix.slack
    product, per_smoothing = 1.0, 1.0 / smoothing  # One logarithm of a product stands for many.
    for user in range(model.users):
        first, last, best = node.slots.first[user], node.slots.first[user + 1], node.terms.best[user]
        height = smoothing
        for _ in range(20):
            pull = stiffness = 0.0
            for slot in range(first, last):
                for end in range(2):
                    weight = smoothing / (best - value[end, slot] + height)
                    pull += weight
                    stiffness += weight * weight
            height += smoothing * pull * (pull - 1.0) / stiffness
            if not pull > 1.02:
                break
        for slot in range(first, last):
            for end in range(2):
                slack[end, slot] = best - value[end, slot] + height
                product *= slack[end, slot] * per_smoothing
            if product > 1e150:
                smoothed -= smoothing * math.log(product)
                product = 1.0
        smoothed += height
    for price in node.region.prices:
        if price > 0:
            smoothed += smoothing * price * (1.0 / tuning.PRICE_SCALE)
            product *= price
            if not 1e-150 < product < 1e150:
                smoothed -= smoothing * math.log(product)
                product = 1.0
    return smoothed - smoothing * math.log(product)


@kernel
def solve_newton(model: Model, node: Node, smoothing: float) -> float:
    """Add the prices' barrier, and set `direction`. Returns the squared Newton decrement."""
    newton, prices = node.newton, node.region.prices
    count, matrix, direction = model.priced, newton.hessian, newton.direction
    decrement = 0.0
    for row in range(count):
        matrix[row, row] += newton.price_slack[row]
        if prices[row] > 0:
            newton.gradient[row] += smoothing * (prices[row] / tuning.PRICE_SCALE - 1.0)
        remainder = -newton.gradient[row]
        for column in range(row + 1):
            entry = matrix[row, column]
            for inner in range(column):
                entry -= matrix[row, inner] * matrix[column, inner]
            if column < row:
                matrix[row, column] = entry * matrix[column, column]
                remainder -= matrix[row, column] * direction[column]
            else:
                matrix[row, row] = 1.0 / math.sqrt(max(abs(entry), newton.price_slack[row]))
        direction[row] = remainder * matrix[row, row]
        decrement += direction[row] * direction[row]
    for row in range(count - 1, -1, -1):
        direction[row] *= matrix[row, row]
        for column in range(row):
            direction[column] -= matrix[row, column] * direction[row]
    return decrement


@kernel
def find_rises(model: Model, node: Node) -> None:
    """How fast each term rises along `direction`."""
    curvature, move = node.curvature, node.curvature.mean_slope
    for charge in range(model.charged):
        move[charge] = 0.0
    for entry in range(len(model.entry_factor)):
        along = node.newton.direction[model.entry_price[entry]]
        move[model.entry_charge[entry]] += along * curvature.entry_part[entry]
    for block in range(node.slots.blocks):
        low = high = spread(0.0)
        for charge in range(model.charged):
            low += load(curvature.slope, (block, 0, charge)) * move[charge]
            high += load(curvature.slope, (block, 1, charge)) * move[charge]
        store_from(node.mix.rise, (0, block * LANES), low)
        store_from(node.mix.rise, (1, block * LANES), high)


@kernel
def step_multipliers(model: Model, node: Node, smoothing: float) -> float:
    """Move the mix and the prices' slacks. Returns how far the prices can go along `direction`."""
    mix, newton = node.mix, node.newton
    price_reach = mix_reach = 0.0
    find_rises(model, node)
    for slot in range(node.slots.count):
        for end in range(2):
            per_weight = 1.0 / mix.weight[end, slot]
            change = mix.step[end, slot] + mix.switching[end, slot] * mix.rise[end, slot]
            mix.step[end, slot] = change
            mix_reach = max(mix_reach, -change * per_weight)
            price_reach = max(price_reach, (1.0 + (change - mix.pull[end, slot]) * per_weight) * 0.7)
    for price in range(model.priced):
        move = newton.direction[price]
        price_reach = max(price_reach, max(-move, move / tuning.MOST_GROWTH))
        mix_reach = max(mix_reach, 1.0 + move - smoothing / newton.price_slack[price])
    length = 1.0 / max(1.0, mix_reach * 1.05)
    for slot in range(node.slots.count):
        for end in range(2):
            weight = mix.weight[end, slot]
            mix.weight[end, slot] = max(weight + length * mix.step[end, slot], tuning.LEAST_KEPT * weight)
    for price in range(model.priced):
        slack = newton.price_slack[price]
        change = smoothing - slack * (1.0 + newton.direction[price])
        newton.price_slack[price] = max(slack + length * change, tuning.LEAST_KEPT * slack)
    return 1.0 / max(1.0, price_reach)


@kernel
def tether_multipliers(model: Model, node: Node, smoothing: float, leeway: float) -> float:
    """Keep the multipliers within `leeway` of the barrier's own. Returns the duality gap they leave."""
    gap, weight, price_slack = 0.0, node.mix.weight, node.newton.price_slack
    for user in range(model.users):
        first, last = node.slots.first[user], node.slots.first[user + 1]
        total = 0.0
        for slot in range(first, last):
            for end in range(2):
                central = smoothing / node.mix.slack[end, slot]
                weight[end, slot] = min(central * leeway, max(central / leeway, weight[end, slot]))
                total += weight[end, slot]
        for slot in range(first, last):
            for end in range(2):
                weight[end, slot] /= total
                gap += weight[end, slot] * (node.terms.best[user] - node.terms.value[end, slot])
    for price in range(model.priced):
        price_slack[price] = min(smoothing * leeway, max(smoothing / leeway, price_slack[price]))
        gap += price_slack[price]
    return gap


@kernel
def plan_step(model: Model, node: Node, smoothed: float) -> bool:
    """Accept the present prices, and find the direction from them. False if no more steps are worth while."""
    newton, region, smoothing = node.newton, node.region, node.region.smoothing
    leeway = 1.0 if newton.steps == 0 or newton.halvings > 2 else tuning.LEEWAY
    gap = tether_multipliers(model, node, smoothing, leeway)
    unsolved = newton.decrement * (0.1 + (1.0 - newton.length) ** 2)
    wanted = max(newton.tolerance, newton.looseness * (node.bound - model.cutoff))
    if gap + unsolved <= wanted or newton.steps == tuning.MAX_STEPS or newton.length == 0.0:
        return False
    if unsolved < gap and (newton.halvings <= 2 or newton.steps % tuning.PATIENCE == 0):
        region.smoothing *= min(1.0, max(tuning.FASTEST_COOLING, 0.6 * wanted / gap))
    differentiate(model, node, region.smoothing, newton.steps >= newton.rough_steps)
    newton.decrement = solve_newton(model, node, region.smoothing)
    if not newton.decrement < math.inf:
        return False
    newton.length = step_multipliers(model, node, region.smoothing)
    newton.smoothed = smoothed if region.smoothing == smoothing else smooth(model, node, region.smoothing)
    for price in range(model.priced):
        newton.start_prices[price] = region.prices[price]
    newton.steps, newton.halvings = newton.steps + 1, 0
    return True


@kernel
def minimise(model: Model, node: Node) -> None:
    """Stop once the bound is at or below the cutoff, or near its least, or else pause.

    The region's `smoothing` gives the first barrier weight, and is left at the last.
    """
    newton, region = node.newton, node.region
    if not newton.paused:
        if not fill_slots(model, region, node.slots):
            node.bound = -math.inf
            node.work += 1
            return
        newton.steps, newton.halvings, newton.length, newton.decrement = 0, 0, 1.0, math.inf
    newton.paused = 0
    while not newton.paused:
        evaluate(model, node)
        if node.bound <= model.cutoff:
            return
        smoothed = smooth(model, node, region.smoothing)
        if newton.steps > 0 and not smoothed <= newton.smoothed and newton.halvings <= tuning.MAX_HALVINGS:
            newton.halvings += 1
            newton.length *= tuning.BACK_OFF if newton.halvings <= tuning.MAX_HALVINGS else 0.0
        elif not plan_step(model, node, smoothed):
            return
        for price in range(model.priced):
            move = newton.length * newton.direction[price]
            # Past a fall of 80% the line bends into a hyperbola, so that a price stays positive.
            growth = 1.0 + move if move > -0.8 else 0.04 / (-0.6 - move)
            region.prices[price] = newton.start_prices[price] * growth
        newton.paused = node.work >= newton.pause_at
