"""Cut from a bounded node whatever its own prices show cannot beat the level."""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.bound import best_response
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node
from comp_core.solvers.kernels.compiler import kernel


@kernel
def trimmed_end(model: Model, node: Node, user: int, slot: int, end: int, cut: float) -> float:
    """Move an end whose term is below `cut` inwards. The term is convex, so its chord is safe."""
    inner, inner_value = node.interference[1 - end, slot], node.value[1 - end, slot]
    outer, outer_value = node.interference[end, slot], node.value[end, slot]
    for _ in range(tuning.CHORD_STEPS):
        if outer_value >= cut - 0.05 * (inner_value - cut):
            break
        crossing = inner + (outer - inner) * (inner_value - cut) / (inner_value - outer_value)
        outer_value = best_response(model, node, user, slot, crossing)[0]
        if not outer_value <= cut + 1e-12 * abs(cut):
            break
        outer = crossing
    return outer


@kernel
def reduce_node(model: Model, node: Node) -> bool:
    """Drop clusters and trim interference intervals. True if anything went."""
    reduced = False
    for user in range(model.users):
        cut = node.best_value[user] - (node.bound - model.cutoff)
        if not cut < node.best_value[user]:
            continue
        low, high = math.inf, 0.0
        for slot in range(node.first_slot[user], node.first_slot[user + 1]):
            if max(node.value[0, slot], node.value[1, slot]) <= cut:
                node.allowed[node.slot_option[slot]] = False
                reduced = True
                continue
            for end in range(2):
                interference = node.interference[end, slot]
                if node.value[end, slot] < cut and (interference > high if end else interference < low):
                    interference = trimmed_end(model, node, user, slot, end, cut)
                    reduced = True
                low, high = min(low, interference), max(high, interference)
        node.low[user] = max(node.low[user], min(low, high / tuning.NARROWEST))
        node.high[user] = min(node.high[user], max(high, low * tuning.NARROWEST))
    return reduced
