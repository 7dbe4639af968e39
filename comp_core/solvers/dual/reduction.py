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
    inner, inner_value = node.slots.interference[1 - end, slot], node.terms.value[1 - end, slot]
    outer, outer_value = node.slots.interference[end, slot], node.terms.value[end, slot]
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
    region, slots, value, reduced = node.region, node.slots, node.terms.value, False
    for user in range(model.users):
        cut = node.terms.best[user] - (node.bound - model.cutoff)
        if not cut < node.terms.best[user]:
            continue
        low, high = math.inf, 0.0
        for slot in range(slots.first[user], slots.first[user + 1]):
            if max(value[0, slot], value[1, slot]) <= cut:
                region.allowed[slots.option[slot]] = False
                reduced = True
                continue
            for end in range(2):
                interference = slots.interference[end, slot]
                if value[end, slot] < cut and (interference > high if end else interference < low):
                    interference = trimmed_end(model, node, user, slot, end, cut)
                    reduced = True
                low, high = min(low, interference), max(high, interference)
        region.low[user] = max(region.low[user], min(low, high / tuning.NARROWEST))
        region.high[user] = min(region.high[user], max(high, low * tuning.NARROWEST))
    return reduced
