"""The search loop. It bounds one relaxation at a time, so it can pause anywhere and resume unchanged."""

import math

from numba import types

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.branching import History, apply_split, choose_split, learn
from comp_core.solvers.dual.designs import Designs, read_mix, round_design
from comp_core.solvers.dual.diving import Dive, begin_dive, continue_dive
from comp_core.solvers.dual.goals import aim, score_bound
from comp_core.solvers.dual.model import MAX_MIN, PROPORTIONAL_FAIR, SUM_RATE, Model
from comp_core.solvers.dual.moves import load_next_move
from comp_core.solvers.dual.newton import minimise
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.reduction import reduce_node
from comp_core.solvers.dual.repacking import Packing, repack
from comp_core.solvers.dual.tree import Tree, release, restore_region, save_region, trade
from comp_core.solvers.kernels.arrays import Floats2
from comp_core.solvers.kernels.compiler import entry_point, kernel
from comp_core.solvers.kernels.heap import pop, push
from comp_core.solvers.kernels.structs import Struct, sized

PAUSED, FINISHED, FULL = range(3)
MOST_FINDS = 32


class Plan(Struct):
    gap: float
    floor_level: float
    """Just below the sum rate of the floors, which any design reaches."""
    work_limit: int
    grace: int
    """The work by which a node may overrun that limit before it is paused half-way."""
    pause_on_design: int
    dives_only: int
    dives_first: int
    """Whether the tree must wait while there is any dive left to try."""
    head_start: float
    """Work that the dives may do beyond their share, until there is a design."""
    improved_at: int
    """The work done when a design last gained half the gap."""

    # The turn in progress.
    work_before: int
    designs_before: int
    may_dive: int
    reaims: int

    finds: Floats2 = sized(MOST_FINDS, 4)
    """For the history, at each clearly better design: the work, the nodes, its score and the bound."""
    find_count: int
    last_find: float


@entry_point
def advance(
    model: Model, node: Node, designs: Designs, tree: Tree, history: History, dive: Dive, plan: Plan
) -> int:
    """Search until the plan's work is done, the tree needs more rows, or nothing is left.

    Each turn takes one step, either of a dive or of the tree. They share the call of `bound_and_round`,
    since a second call would compile all of it again.
    """
    designs_at_start, node.newton.pause_at = designs.found, plan.work_limit + plan.grace
    while node.work < plan.work_limit and not (plan.pause_on_design and designs.found > designs_at_start):
        is_idle = not plan.dives_only and not node.newton.paused and tree.splitting < 0
        if is_idle and highest_open_bound(tree) <= pruning_level(plan, designs):
            return FINISHED
        if tree.next_row >= len(tree.bound):
            return FULL
        if not node.newton.paused and not begin_turn(model, node, designs, tree, dive, plan):
            return FINISHED

        bound_and_round(model, node, designs, dive, plan)

        if node.newton.paused:
            break
        if dive.active:
            dive.work += node.work - plan.work_before
            dive.active = node.bound > model.cutoff
        elif reduce_and_split(model, node, designs, tree, history) and (
            plan.may_dive or designs.found > plan.designs_before
        ):
            begin_dive(model, node, designs, dive)
        if dive.active:
            continue_dive(model, node, designs, dive)
        if designs.value > plan.last_find * (1 + tuning.VISIBLE_GAIN) and plan.find_count < MOST_FINDS:
            note_find(model, node, designs, tree, plan)
    return PAUSED


@kernel
def begin_turn(model: Model, node: Node, designs: Designs, tree: Tree, dive: Dive, plan: Plan) -> bool:
    """Set the node to a dive's next round, or to the tree's next child. False if the plan has neither."""
    plan.work_before, plan.designs_before, plan.reaims = node.work, designs.found, 0
    plan.may_dive = dive.work < dive_allowance(node, designs, tree, plan)
    if dive.active or (plan.may_dive and tree.bounded > 0 and begin_move(model, node, designs, dive)):
        prepare_dive_round(model, node, designs, dive, plan)
    elif plan.dives_only:
        return False
    else:
        prepare_next_child(model, node, designs, tree, plan)
    return True


@kernel
def note_find(model: Model, node: Node, designs: Designs, tree: Tree, plan: Plan) -> None:
    bound = max(highest_open_bound(tree), tree.closed_bound) if model.relaxed == model.objective else math.inf
    for column, entry in enumerate((float(node.work), float(tree.bounded), designs.value, bound)):
        plan.finds[plan.find_count, column] = entry
    plan.find_count, plan.last_find = plan.find_count + 1, designs.value


@kernel
def pruning_level(plan: Plan, designs: Designs) -> float:
    if designs.value == -math.inf:
        return plan.floor_level
    return max(designs.value * (1 + plan.gap), tuning.LEAST_LEVEL)


@kernel
def highest_open_bound(tree: Tree) -> float:
    if tree.splitting >= 0:
        return tree.bound[tree.splitting]
    if tree.open_count:
        return tree.bound[tree.heap[0]]
    return -math.inf if tree.bounded else math.inf


@kernel
def design_size(model: Model, designs: Designs) -> float:
    """The best design's worth in the relaxation's units, or 0 without one. Tolerances are fractions of it."""
    return model.slope * max(designs.value, 0.0)


@kernel
def bound_and_round(model: Model, node: Node, designs: Designs, dive: Dive, plan: Plan) -> None:
    """Minimise the node's bound, and try to make a design of the solution."""
    if not designs.value > 0:
        node.newton.looseness = tuning.FIRST_LOOSENESS
    while True:
        minimise(model, node)
        if node.newton.paused or not node.bound > model.cutoff:
            return
        certainty, before = read_mix(model, node, designs), designs.value
        if plan.reaims < tuning.MAX_REAIMS and (dive.active or certainty > tuning.WORTH_ROUNDING):
            round_design(model, node, designs)
        if designs.value > before * (1 + 0.5 * plan.gap):
            plan.improved_at = node.work
        if designs.value == before or dive.active or model.relaxed != model.objective:
            return
        # The tree must file the node against the new level. Some relaxations change with it.
        aim(model, pruning_level(plan, designs), designs.watts)
        if model.relaxed == SUM_RATE or model.relaxed == PROPORTIONAL_FAIR:
            return
        plan.reaims += 1
        node.region.smoothing = max(
            node.region.smoothing, tuning.NODE_SMOOTHING * (node.bound - model.cutoff) / model.priced
        )


@kernel
def prepare_next_child(model: Model, node: Node, designs: Designs, tree: Tree, plan: Plan) -> None:
    """Set the node to the next child of the highest open node. The root is set already."""
    aim(model, pruning_level(plan, designs), designs.watts)
    region, newton, least_height = node.region, node.newton, plan.gap * design_size(model, designs)
    newton.tolerance, newton.looseness = tuning.PRECISION * least_height, tuning.NODE_LOOSENESS
    newton.rough_steps = tuning.ROUGH_STEPS
    if not tree.bounded:
        newton.looseness = tuning.FIRST_LOOSENESS
        return
    if tree.splitting < 0:
        tree.splitting, tree.side = pop(tree, tree.bound), 0
    restore_region(model, region, tree, tree.splitting)
    apply_split(model, region, tree)
    height = parent_height(model, tree)
    region.smoothing = max(region.smoothing, tuning.NODE_SMOOTHING * max(height, least_height) / model.priced)
    gain = max(tree.split_gain[tree.splitting], tuning.FINEST * least_height)
    if gain < tuning.SPENT_SPLIT * height:
        newton.tolerance, newton.looseness = min(newton.tolerance, gain), gain / height
        newton.rough_steps = 0
        region.smoothing = max(region.smoothing, tuning.SPENT_SMOOTHING * height / model.priced)


@kernel
def parent_height(model: Model, tree: Tree) -> float:
    """About how far the node being split stands above the cutoff, now that the level may have risen."""
    row = tree.splitting
    return max(0.0, tree.height[row] - model.slope * (model.level - tree.level[row]))


@kernel
def reduce_and_split(model: Model, node: Node, designs: Designs, tree: Tree, history: History) -> bool:
    """Store the node just bounded, as closed, or as open with the split that awaits it. True if open."""
    parent, bound, height = tree.splitting, score_bound(model, node), node.bound - model.cutoff
    if parent >= 0:
        room = parent_height(model, tree)
        bound = min(bound, tree.bound[parent])
        # For other objectives the room is only an estimate, and a false 0 would hide that a node is spent.
        if model.relaxed == SUM_RATE:
            height = min(height, room)
        if tree.split_user[parent] < model.users:
            # A fall far past the cutoff is worth no more than one just past it.
            learn(tree, history, min(max(0.0, room - height), 1.5 * room))
    is_open = bound > model.level and node.bound > model.cutoff
    if is_open and reduce_node(model, node):
        tree.closed_bound = max(tree.closed_bound, model.level)
    row = save_region(model, node.region, tree)
    tree.bound[row], tree.level[row], tree.height[row] = bound, model.level, height
    tree.bounded += 1
    if is_open:
        choose_split(model, node, designs, tree, history, row)
    is_open = tree.split_user[row] >= 0
    if is_open:
        push(tree, tree.bound, row)
    else:
        tree.closed_bound = max(tree.closed_bound, bound)
        release(tree, row)
    tree.side += 1
    if parent >= 0 and tree.side == 2:
        release(tree, parent)
        tree.splitting = -1
    return is_open


@kernel
def dive_allowance(node: Node, designs: Designs, tree: Tree, plan: Plan) -> float:
    """The work that all dives together may have done by now."""
    if plan.dives_first:
        return math.inf
    if designs.value > 0 and highest_open_bound(tree) > (1 + tuning.WIDE_GAP) * designs.value:
        return tuning.SHARE_WHILE_FAR * node.work
    lately = min(node.work, 3 * plan.improved_at)
    head_start = 0.0 if designs.found else plan.head_start
    return head_start + tuning.DIVE_SHARE * node.work + tuning.SHARE_WHILE_IMPROVING * lately


@kernel
def begin_move(model: Model, node: Node, designs: Designs, dive: Dive) -> bool:
    """Begin a dive next to the best design. False if there is none left to try."""
    if not load_next_move(model, node.region, designs, dive):
        return False
    begin_dive(model, node, designs, dive)
    aim(model, designs.value, designs.watts)
    node.region.smoothing = tuning.MOVE_SMOOTHING * (design_size(model, designs) or 1.0) / model.priced
    return True


@kernel
def prepare_dive_round(model: Model, node: Node, designs: Designs, dive: Dive, plan: Plan) -> None:
    """A dive must promise a clear gain until it has made one. From then on any gain will do."""
    precision = tuning.PRECISION * min(plan.gap, tuning.DIVE_GAP)
    gain = min(plan.gap, tuning.DIVE_GAIN) if designs.value == dive.start_value else 0.0
    if model.relaxed == MAX_MIN:
        gain = max(gain, precision)
    aim(model, designs.value * (1 + gain) if designs.value > -math.inf else plan.floor_level, designs.watts)
    node.newton.tolerance, node.newton.looseness = (
        precision * design_size(model, designs),
        tuning.DIVE_LOOSENESS,
    )
    node.newton.rough_steps = tuning.ROUGH_STEPS
    if dive.last_estimate < math.inf:
        height = model.slope * (dive.last_estimate - model.level)
        node.region.smoothing = max(node.region.smoothing, tuning.DIVE_SMOOTHING * height / model.priced)


def compile_kernels() -> None:
    structs = (Model, Node, Designs, Tree, History, Dive, Plan)
    advance.compile(tuple(struct._numba_type_ for struct in structs))  # type: ignore[attr-defined]
    repack.compile((Model._numba_type_, Packing._numba_type_, types.int64, types.int64))  # type: ignore[attr-defined]
    trade.compile((Tree._numba_type_, types.int64))  # type: ignore[attr-defined]
