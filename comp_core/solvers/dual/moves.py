"""Nodes next to the best design, for dives to start from.

In order: every cluster free; the same with one user's interference far higher, or far lower; one
station put to sleep or woken, or the two swapped; and one link added, removed or moved.
"""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.diving import Dive, keep_only, set_window
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node, put_to_sleep
from comp_core.solvers.kernels.compiler import kernel


@kernel
def shift_interference(model: Model, node: Node, designs: Designs, user: int, upwards: int) -> bool:
    """False if there is no room in that direction."""
    present = designs.interference[user]
    if upwards:
        set_window(model, node, user, present, -tuning.SHIFT, tuning.FAR)
    else:
        set_window(model, node, user, present, 2 * tuning.FAR, -tuning.SHIFT)
    node.prices[user] *= present / math.sqrt(node.low[user] * node.high[user])
    return node.high[user] >= 1.1 * node.low[user] and not model.rates_held


@kernel
def changed_user(model: Model, designs: Designs, option: int) -> int:
    """The option's user, if it is one link away from that user's cluster in the best design. Else -1."""
    user = 0
    while option >= model.first_option[user + 1]:
        user += 1
    old, new = designs.clusters[user], model.option_stations[option]
    added, removed = new & ~old, old & ~new
    return -1 if old == new or added & (added - 1) or removed & (removed - 1) else user


@kernel
def awake_after(model: Model, awake: int, change: int) -> int:
    """The stations awake once this pair has each switched over, or -1 if that is no move."""
    first, second = change // model.stations, change % model.stations
    switched = 1 << first | 1 << second
    is_swap = awake >> first & 1 and not awake >> second & 1
    return awake ^ switched if switched & ~model.sleepers == 0 and (first == second or is_swap) else -1


@kernel
def load_next_move(model: Model, node: Node, designs: Designs, dive: Dive) -> bool:
    """Set the node to the next move. False if all have been tried on this design."""
    shifts = 2 * model.users + 1
    switches = shifts + (model.stations * model.stations if model.sleepers else 0)
    moves = switches + len(node.allowed)
    if designs.value > dive.moved_value + tuning.WORTH_REVISITING * abs(designs.value):
        dive.moved_value, dive.moves_left = designs.value, moves
    while dive.moves_left > 0:
        move = dive.next_move
        dive.next_move, dive.moves_left = (move + 1 if move + 1 < moves else 0), dive.moves_left - 1
        changed, awake = -1, 0
        for user in range(model.users):
            awake |= designs.clusters[user] & model.sleepers
        if move >= switches:
            changed = changed_user(model, designs, move - switches)
        elif move >= shifts:
            awake = awake_after(model, awake, move - shifts)
        if (move >= switches and changed < 0) or awake < 0 or move % dive.move_stride != dive.first_move:
            continue
        for option in range(len(node.allowed)):
            node.allowed[option] = True
        node.awake = awake if changed < 0 else 0
        if changed < 0:
            put_to_sleep(model, node, model.sleepers & ~awake)
        for price in range(len(node.prices)):
            node.prices[price] = designs.prices[price]
        width = tuning.FAR if shifts <= move < switches else tuning.NEAR
        for user in range(model.users):
            set_window(model, node, user, designs.interference[user], width, width)
            if changed >= 0:
                cluster = (
                    model.option_stations[move - switches] if user == changed else designs.clusters[user]
                )
                keep_only(model, node, user, cluster)
        if not 0 < move < shifts or shift_interference(model, node, designs, (move - 1) >> 1, move & 1):
            return True
    return False
