"""Find good designs: dives that fix clusters and narrow the interference, and single link changes."""

import math

from comp_core.solvers.dual.compiler import kernel
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.structs import Floats1, Struct

MAX_POLISH_ROUNDS = 12


class Dive(Struct):
    active: int
    polish_rounds: int
    work: int
    start_value: float
    """The best design's value when this dive began."""
    last_bound: float
    tolerance: float
    width: Floats1
    """The log of the ratio by which each user's interference may move in the next round."""
    next_change: int
    changes_left: int
    """Options still to try against the best design."""
    changed_value: float
    """The best design's value when the count of changes was last refilled."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.changed_value = -math.inf
        self.allocate(width=(model.users,))


@kernel
def keep_only(model: Model, node: Node, user: int, kept: int) -> None:
    for option in range(model.first_option[user], model.first_option[user + 1]):
        node.allowed[option] = option == kept


@kernel
def set_window(model: Model, node: Node, user: int, centre: float, below: float, above: float) -> None:
    node.low[user] = max(1.0, centre * math.exp(-below))
    node.high[user] = min(model.max_interference[user], centre * math.exp(above))


@kernel
def begin_dive(model: Model, node: Node, designs: Designs, dive: Dive) -> None:
    dive.active, dive.polish_rounds, dive.start_value, dive.last_bound = 1, 0, designs.value, math.inf
    for user in range(model.users):
        dive.width[user] = max(model.tune[25], 0.5 * math.log(node.high[user] / node.low[user]))


@kernel
def fix_clusters(model: Model, node: Node, designs: Designs) -> bool:
    """Fix the users who have all but chosen, and the surest of the rest. False if all were fixed already."""
    undecided = 0
    for user in range(model.users):
        undecided += node.first_slot[user + 1] - node.first_slot[user] > 1
    quota = max(1, int(undecided * model.tune[26] + 0.5))
    for count in range(undecided):
        surest = -1
        for user in range(model.users):
            free = node.first_slot[user + 1] - node.first_slot[user] > 1
            if free and (surest < 0 or designs.certainty[user] > designs.certainty[surest]):
                surest = user
        if count >= quota and designs.certainty[surest] < 0.9:
            break
        keep_only(model, node, surest, node.slot_option[designs.choice[surest]])
        designs.certainty[surest] = -1.0
    return undecided > 0


@kernel
def continue_dive(model: Model, node: Node, designs: Designs, dive: Dive, precision: float) -> None:
    """Narrow the node round the solution just found, or end the dive if it has settled."""
    tune = model.tune
    fixing = fix_clusters(model, node, designs)
    if not fixing:
        dive.polish_rounds += 1
    for user in range(model.users):
        centre, low, high = designs.mean_interference[user], node.low[user], node.high[user]
        place = (centre - low) / (high - low)
        at_edge = place > 0.9 or (place < 0.1 and low > 1.0 and centre < 1.5 * low)
        if not at_edge:
            dive.width[user] *= tune[27]
        dive.width[user] = max(dive.width[user], tune[28] if fixing else 0.01)
        set_window(model, node, user, centre, dive.width[user], dive.width[user])
    settled = abs(dive.last_bound - node.bound) <= precision and node.bound - designs.value <= 2 * precision
    dive.last_bound = node.bound
    if dive.polish_rounds >= MAX_POLISH_ROUNDS or (settled and not fixing):
        dive.active = 0


@kernel
def begin_link_change(model: Model, node: Node, designs: Designs, dive: Dive) -> bool:
    """Set the node to the best design with one link added, removed or moved. False if all are tried."""
    options = len(node.allowed)
    while dive.changes_left > 0:
        dive.changes_left -= 1
        option = dive.next_change
        dive.next_change = option + 1 if option + 1 < options else 0
        changed = 0
        while option >= model.first_option[changed + 1]:
            changed += 1
        old, new = model.option_stations[designs.options[changed]], model.option_stations[option]
        added, removed = new & ~old, old & ~new
        if old == new or added & (added - 1) or removed & (removed - 1):
            continue
        for user in range(model.users):
            keep_only(model, node, user, option if user == changed else designs.options[user])
            set_window(model, node, user, designs.interference[user], model.tune[29], model.tune[30])
        for price in range(len(node.prices)):
            node.prices[price] = designs.prices[price]
        return True
    return False
