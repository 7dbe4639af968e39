"""A dive: fix the users' clusters one by one and narrow their interference, until the bound is a design."""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.region import Region, put_to_sleep
from comp_core.solvers.dual.sleeping import idlest_on_call
from comp_core.solvers.kernels.arrays import Floats1
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.structs import Struct, sized


class Dive(Struct):
    active: int
    polish_rounds: int
    work: int
    """Of all dives so far."""
    start_value: float
    """The best design's value when this dive began."""
    last_estimate: float
    """The score that the last round's bound pointed to."""
    width: Floats1 = sized("users")
    """The log of the ratio by which each user's interference may move in the next round."""

    next_move: int
    first_move: int
    move_stride: int
    """With several threads, each takes every so-manyth move."""
    moves_left: int
    moved_value: float
    """The best design's value when `moves_left` was last refilled."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.moved_value = -math.inf
        self.move_stride = 1
        self.allocate_sized(users=model.users)


@kernel
def keep_only(model: Model, region: Region, user: int, kept: int) -> None:
    for option in range(model.first_option[user], model.first_option[user + 1]):
        region.allowed[option] = option == kept


@kernel
def set_window(model: Model, region: Region, user: int, centre: float, below: float, above: float) -> None:
    if model.rates_held:
        below = above = math.inf
    region.low[user] = max(1.0, centre * math.exp(-below))
    region.high[user] = min(model.max_interference[user], centre * math.exp(above))


@kernel
def begin_dive(model: Model, node: Node, designs: Designs, dive: Dive) -> None:
    dive.active, dive.polish_rounds = 1, 0
    dive.start_value, dive.last_estimate = designs.value, math.inf
    for user in range(model.users):
        dive.width[user] = max(1.0, 0.5 * math.log(node.region.high[user] / node.region.low[user]))


@kernel
def fix_clusters(model: Model, node: Node, designs: Designs) -> bool:
    """Fix the surest user, and all who have all but chosen. False if all were fixed already."""
    surest = -1
    for user in range(model.users):
        if node.slots.first[user + 1] - node.slots.first[user] > 1:
            if designs.certainty[user] >= tuning.CERTAIN:
                keep_only(model, node.region, user, node.slots.option[designs.choice[user]])
            if surest < 0 or designs.certainty[user] > designs.certainty[surest]:
                surest = user
    if surest >= 0:
        keep_only(model, node.region, surest, node.slots.option[designs.choice[surest]])
    return surest >= 0


@kernel
def continue_dive(model: Model, node: Node, designs: Designs, dive: Dive) -> None:
    """Narrow the node round the solution just found, or end the dive if it has settled."""
    idlest = idlest_on_call(model, node) if model.watt_price > 0 else -1
    if idlest >= 0:
        put_to_sleep(model, node.region, idlest)
    fixing = fix_clusters(model, node, designs) or idlest >= 0
    if not fixing:
        dive.polish_rounds += 1
    for user in range(model.users):
        centre, low, high = designs.mean_interference[user], node.region.low[user], node.region.high[user]
        place = (centre - low) / (high - low)
        wants_to_leave = place > 0.9 or (place < 0.1 and low > 1.0 and centre < 1.5 * low)
        width = dive.width[user] * (1.0 if wants_to_leave else tuning.NARROWING)
        dive.width[user] = width = max(width, tuning.WIDTH_WHILE_FIXING if fixing else tuning.LEAST_WIDTH)
        at_high_end = 0.0
        for slot in range(node.slots.first[user], node.slots.first[user + 1]):
            at_high_end += node.mix.weight[1, slot]
        # A mix of both ends earns the rate of their geometric mean, so the window reaches down to that.
        spread = max(0.0, math.log(centre / low) - at_high_end * math.log(high / low))
        set_window(model, node.region, user, centre, width + spread, width)
    estimate, precision = (
        model.level + (node.bound - model.cutoff) / model.slope,
        node.newton.tolerance / model.slope,
    )
    settled = abs(dive.last_estimate - estimate) <= precision and estimate - designs.value <= 2 * precision
    dive.last_estimate = estimate
    if dive.polish_rounds >= tuning.MAX_POLISH_ROUNDS or (settled and not fixing):
        dive.active = 0
