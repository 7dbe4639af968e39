"""The search loop. It bounds one relaxation at a time, so it can pause anywhere and resume unchanged."""

import math

from comp_core.solvers.dual.branching import History, apply_split, choose_split, learn
from comp_core.solvers.dual.compiler import entry_point, kernel
from comp_core.solvers.dual.designs import Designs, read_mix, round_design
from comp_core.solvers.dual.diving import Dive, begin_dive, begin_link_change, continue_dive
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.newton import minimise
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.reduction import reduce_node
from comp_core.solvers.dual.structs import Struct
from comp_core.solvers.dual.tree import Tree, pop, push, release, restore_node, save_node

PAUSED, FINISHED, FULL = range(3)


class Plan(Struct):
    gap: float
    floor_threshold: float
    """Just below the sum rate of the floors, which any design reaches."""
    work_limit: int
    node_limit: int
    pause_on_design: int
    head_start: float
    """Work that the heuristics may do before they have to wait for the tree."""
    improved_at: int


@kernel
def pruning_threshold(plan: Plan, designs: Designs) -> float:
    return designs.value * (1 + plan.gap) if designs.value > -math.inf else plan.floor_threshold


@kernel
def load_next_child(model: Model, node: Node, tree: Tree, threshold: float) -> bool:
    """Put the next unbounded child in `node`. False if no open node can beat the threshold."""
    if tree.splitting < 0:
        if tree.open_count == 0 or tree.bound[tree.heap[0]] <= threshold:
            return False
        tree.splitting, tree.side = pop(tree), 0
    restore_node(model, node, tree, tree.splitting)
    apply_split(model, node, tree)
    return True


@kernel
def file_node(
    model: Model, node: Node, designs: Designs, tree: Tree, history: History, threshold: float
) -> bool:
    """Store the node just bounded, as open or as closed. True if it is open."""
    parent, bound = tree.splitting, node.bound
    if parent >= 0:
        bound = min(bound, tree.bound[parent])
        room = max(0.0, tree.bound[parent] - threshold)
        learn(model, tree, history, min(tree.bound[parent] - bound, room * model.tune[31]))
    if bound > threshold and reduce_node(model, node, threshold):
        tree.closed_bound = max(tree.closed_bound, threshold)
    row = save_node(model, node, tree)
    tree.bound[row], tree.threshold[row] = bound, threshold
    tree.bounded += 1
    if bound > threshold:
        choose_split(model, node, designs, tree, history, row, bound - threshold)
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
    """Search until the plan's work is done, the tree needs more rows, or nothing is left."""
    tune = model.tune
    designs_before = designs.found
    while node.work < plan.work_limit and not (plan.pause_on_design and designs.found > designs_before):
        threshold = pruning_threshold(plan, designs)
        work_before, found_before = node.work, designs.found
        may_search = (
            dive.work
            < plan.head_start + tune[32] * min(node.work, 3 * plan.improved_at) + tune[33] * node.work
        )
        if (
            tree.bounded
            and tree.splitting < 0
            and (tree.open_count == 0 or tree.bound[tree.heap[0]] <= threshold)
        ):
            return FINISHED
        if not dive.active and may_search:
            if designs.value > dive.changed_value + 1e-3 * abs(designs.value):
                dive.changed_value, dive.changes_left = designs.value, len(node.allowed)
            if begin_link_change(model, node, designs, dive):
                begin_dive(model, node, designs, dive)
                node.smoothing = tune[34] * designs.value / len(node.prices)
        scale = max(designs.value, 0.0)
        if dive.active:
            cutoff = threshold if dive.start_value == designs.value else designs.value
            node.smoothing = (
                max(node.smoothing, tune[35] * (dive.last_bound - cutoff) / len(node.prices))
                if dive.last_bound < math.inf
                else node.smoothing
            )
            tolerance, looseness = 0.1 * plan.gap * scale, tune[36] if scale > 0 else 0.02
        else:
            if tree.rows + 1 >= len(tree.bound):
                return FULL
            if tree.bounded >= plan.node_limit:
                return FINISHED
            if tree.bounded:
                load_next_child(model, node, tree, threshold)
                room = tree.bound[tree.splitting] - threshold
                node.smoothing = max(
                    node.smoothing * tune[37], tune[38] * max(room, plan.gap * scale) / len(node.prices)
                )
            cutoff, tolerance, looseness = (
                threshold,
                tune[40] * plan.gap * scale,
                tune[39] if scale > 0 else 0.02,
            )
        minimise(model, node, cutoff, tolerance, looseness)
        if node.bound > cutoff and (read_mix(model, node, designs) > tune[41] or dive.active):
            round_design(model, node, designs)
        if (
            designs.found > found_before
            and pruning_threshold(plan, designs) > threshold + 0.5 * plan.gap * scale
        ):
            plan.improved_at = node.work
        if dive.active:
            dive.work += node.work - work_before
            if node.bound > cutoff:
                continue_dive(model, node, designs, dive, 0.1 * plan.gap * scale)
            else:
                dive.active = 0
        elif file_node(model, node, designs, tree, history, pruning_threshold(plan, designs)) and (
            may_search or designs.found > found_before
        ):
            begin_dive(model, node, designs, dive)
            continue_dive(model, node, designs, dive, 0.0)
    return PAUSED


def compile_kernels() -> None:
    structs = (Model, Node, Designs, Tree, History, Dive, Plan)
    advance.compile(tuple(struct._numba_type_ for struct in structs))  # type: ignore[attr-defined]
