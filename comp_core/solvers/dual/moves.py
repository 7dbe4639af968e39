"""Nodes next to the best design, for dives to start from.

In order: every cluster free; the same with one user's interference far higher, or far lower; and one
link added, removed or moved.
"""

import math

from comp_core.solvers.dual.compiler import kernel
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.diving import Dive, keep_only, set_window
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node

WORTH_REVISITING = 1e-3
"""A design that is better by this fraction has all of its moves tried anew."""
NEAR, SHIFT, FAR = 1.0, 2.0, 7.0
"""Logs of ratios to a user's present interference."""


@kernel
def shift_interference(model: Model, node: Node, designs: Designs, user: int, upwards: int) -> bool:
    """False if there is no room in that direction."""
    present = designs.interference[user]
    if upwards:
        set_window(model, node, user, present, -SHIFT, FAR)
    else:
        set_window(model, node, user, present, 2 * FAR, -SHIFT)
    node.prices[user] *= present / math.sqrt(node.low[user] * node.high[user])
    return node.high[user] >= 1.1 * node.low[user]


@kernel
def changed_user(model: Model, designs: Designs, option: int) -> int:
    """The option's user, if it is one link away from that user's cluster in the best design. Else -1."""
    user = 0
    while option >= model.first_option[user + 1]:
        user += 1
    old, new = model.option_stations[designs.options[user]], model.option_stations[option]
    added, removed = new & ~old, old & ~new
    return -1 if old == new or added & (added - 1) or removed & (removed - 1) else user


@kernel
def load_next_move(model: Model, node: Node, designs: Designs, dive: Dive) -> bool:
    """Set the node to the next move. False if all have been tried on this design."""
    shifts = 2 * model.users + 1
    moves = shifts + len(node.allowed)
    if designs.value > dive.moved_value + WORTH_REVISITING * abs(designs.value):
        dive.moved_value, dive.moves_left = designs.value, moves
    while dive.moves_left > 0:
        move = dive.next_move
        dive.next_move, dive.moves_left = (move + 1 if move + 1 < moves else 0), dive.moves_left - 1
        changed = changed_user(model, designs, move - shifts) if move >= shifts else -1
        if move >= shifts and changed < 0:
            continue
        for option in range(len(node.allowed)):
            node.allowed[option] = True
        for price in range(len(node.prices)):
            node.prices[price] = designs.prices[price]
        for user in range(model.users):
            set_window(model, node, user, designs.interference[user], NEAR, NEAR)
            if changed >= 0:
                keep_only(model, node, user, move - shifts if user == changed else designs.options[user])
        if not 0 < move < shifts or shift_interference(model, node, designs, (move - 1) >> 1, move & 1):
            return True
    return False
