"""The search loop. It bounds one relaxation at a time, so it can pause anywhere and resume unchanged."""

import math

from comp_core.solvers.dual.branching import History, apply_split, choose_split, learn
from comp_core.solvers.dual.compiler import entry_point, kernel
from comp_core.solvers.dual.designs import Designs, read_mix, round_design
from comp_core.solvers.dual.diving import Dive, begin_dive, continue_dive
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.moves import load_next_move
from comp_core.solvers.dual.newton import minimise
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.reduction import reduce_node
from comp_core.solvers.dual.structs import Struct
from comp_core.solvers.dual.tree import Tree, pop, push, release, restore_node, save_node

PAUSED, FINISHED, FULL = range(3)

DIVE_SHARE, SHARE_WHILE_IMPROVING, SHARE_WHILE_FAR = 0.08, 0.1, 0.5
"""Of all work: what dives always get, what more they get while they pay, and what they get on a wide gap."""
WIDE_GAP = 0.25
DIVE_GAIN = 1e-3
"""A dive goes on only while its bound beats the best design by this fraction."""
DIVE_GAP = 2e-3
"""Dives work to this gap at most, however loose the search's own."""
PRECISION = 0.1
"""Of the gap: no relaxation is solved more finely than this."""
NODE_LOOSENESS, DIVE_LOOSENESS, FIRST_LOOSENESS = 0.9, 0.2, 0.02
"""Of a bound's height above its cutoff: how much may be left unminimised. The last is before any design."""
SPENT_SPLIT = 3e-2
"""Of the same height. If the best split can gain only this, the rest is in the prices. Along a flat valley
Newton's estimate of what is left runs low, and without a finer solve the node would be split for ever."""
NODE_SMOOTHING, DIVE_SMOOTHING, MOVE_SMOOTHING = 0.04, 0.05, 0.01
"""Of the distance that a bound may fall: the first barrier weights, all prices together."""
WORTH_ROUNDING = 0.5
"""A node is rounded to a design if each user has a cluster with more of the mix than this."""


class Plan(Struct):
    gap: float
    floor_threshold: float
    """Just below the sum rate of the floors, which any design reaches."""
    work_limit: int
    pause_on_design: int
    head_start: float
    """Work that the dives may do before they have to wait for the tree."""
    improved_at: int
    """The work done when a design last gained half the gap."""


@kernel
def pruning_threshold(plan: Plan, designs: Designs) -> float:
    return designs.value * (1 + plan.gap) if designs.value > -math.inf else plan.floor_threshold


@kernel
def highest_open_bound(tree: Tree) -> float:
    if tree.splitting >= 0:
        return tree.bound[tree.splitting]
    if tree.open_count:
        return tree.bound[tree.heap[0]]
    return -math.inf if tree.bounded else math.inf


@kernel
def dive_allowance(node: Node, designs: Designs, tree: Tree, plan: Plan) -> float:
    """The work that all dives together may have done by now."""
    if designs.value > 0 and highest_open_bound(tree) > (1 + WIDE_GAP) * designs.value:
        return plan.head_start + SHARE_WHILE_FAR * node.work
    lately = min(node.work, 3 * plan.improved_at)
    return plan.head_start + DIVE_SHARE * node.work + SHARE_WHILE_IMPROVING * lately


@kernel
def prepare_dive_round(node: Node, designs: Designs, dive: Dive, plan: Plan) -> float:
    """Set the first barrier weight. Returns the bound at which the dive is given up."""
    if designs.value > 0 and designs.value == dive.start_value:
        cutoff = designs.value * (1 + min(plan.gap, DIVE_GAIN))
    else:
        cutoff = max(designs.value, plan.floor_threshold)
    if dive.last_bound < math.inf:
        node.smoothing = max(node.smoothing, DIVE_SMOOTHING * (dive.last_bound - cutoff) / len(node.prices))
    return cutoff


@kernel
def load_next_child(model: Model, node: Node, tree: Tree, threshold: float, least_room: float) -> None:
    if tree.splitting < 0:
        tree.splitting, tree.side = pop(tree), 0
    restore_node(model, node, tree, tree.splitting)
    apply_split(model, node, tree)
    room = max(tree.bound[tree.splitting] - threshold, least_room)
    node.smoothing = max(node.smoothing, NODE_SMOOTHING * room / len(node.prices))


@kernel
def node_looseness(tree: Tree, threshold: float) -> float:
    parent = tree.splitting
    spent = parent >= 0 and tree.split_gain[parent] < SPENT_SPLIT * (tree.bound[parent] - threshold)
    return FIRST_LOOSENESS if spent else NODE_LOOSENESS


@kernel
def file_node(
    model: Model, node: Node, designs: Designs, tree: Tree, history: History, threshold: float
) -> bool:
    """Store the node just bounded, as open or as closed. True if it is open."""
    parent, bound = tree.splitting, node.bound
    if parent >= 0:
        bound = min(bound, tree.bound[parent])
        room = max(0.0, tree.bound[parent] - threshold)
        # A fall far past the threshold is worth no more than one just past it.
        learn(tree, history, min(tree.bound[parent] - bound, 1.5 * room))
    if bound > threshold and reduce_node(model, node, threshold):
        tree.closed_bound = max(tree.closed_bound, threshold)
    row = save_node(model, node, tree)
    tree.bound[row], tree.threshold[row] = bound, threshold
    tree.bounded += 1
    if bound > threshold:
        choose_split(model, node, designs, tree, history, row)
    is_open = tree.split_user[row] >= 0
    if is_open:
        push(tree, row)
    else:
        tree.closed_bound = max(tree.closed_bound, bound)
        release(tree, row)
    tree.side += 1
    if parent >= 0 and tree.side == 2:
        release(tree, parent)
        tree.splitting = -1
    return is_open


@entry_point
def advance(
    model: Model, node: Node, designs: Designs, tree: Tree, history: History, dive: Dive, plan: Plan
) -> int:
    """Search until the plan's work is done, the tree needs more rows, or nothing is left.

    Dives and the tree share one call of `minimise`: each further caller would compile all of it again.
    """
    designs_before = designs.found
    while node.work < plan.work_limit and not (plan.pause_on_design and designs.found > designs_before):
        threshold, scale = pruning_threshold(plan, designs), max(designs.value, 0.0)
        if tree.splitting < 0 and highest_open_bound(tree) <= threshold:
            return FINISHED
        work_before, found_before = node.work, designs.found
        may_dive = dive.work < dive_allowance(node, designs, tree, plan)
        if may_dive and not dive.active and load_next_move(model, node, designs, dive):
            begin_dive(model, node, designs, dive)
            node.smoothing = MOVE_SMOOTHING * designs.value / len(node.prices)

        if dive.active:
            cutoff = prepare_dive_round(node, designs, dive, plan)
            tolerance, looseness = PRECISION * min(plan.gap, DIVE_GAP) * scale, DIVE_LOOSENESS
        elif tree.rows + 1 >= len(tree.bound):
            return FULL
        else:
            if tree.bounded:
                load_next_child(model, node, tree, threshold, plan.gap * scale)
            cutoff, tolerance = threshold, PRECISION * plan.gap * scale
            looseness = node_looseness(tree, threshold)
        minimise(model, node, cutoff, tolerance, looseness if scale > 0 else FIRST_LOOSENESS)
        if node.bound > cutoff and (read_mix(model, node, designs) > WORTH_ROUNDING or dive.active):
            round_design(model, node, designs)
        if pruning_threshold(plan, designs) > threshold + 0.5 * plan.gap * scale:
            plan.improved_at = node.work

        if dive.active:
            dive.work += node.work - work_before
            dive.active = node.bound > cutoff
        else:
            is_open = file_node(model, node, designs, tree, history, pruning_threshold(plan, designs))
            if is_open and (may_dive or designs.found > found_before):
                begin_dive(model, node, designs, dive)
        if dive.active:
            continue_dive(model, node, designs, dive, tolerance)
    return PAUSED


def compile_kernels() -> None:
    structs = (Model, Node, Designs, Tree, History, Dive, Plan)
    advance.compile(tuple(struct._numba_type_ for struct in structs))  # type: ignore[attr-defined]
