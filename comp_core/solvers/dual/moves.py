"""Nodes next to the best design, for dives to start from.

In order: every cluster free; the same with one user's interference far higher, or far lower; one
station put to sleep or woken, or the two swapped; and one link added, removed or moved.
"""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.designs import Designs
from comp_core.solvers.dual.diving import Dive, keep_only, set_window
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.region import Region, put_to_sleep
from comp_core.solvers.kernels.compiler import kernel


@kernel
def shift_interference(model: Model, region: Region, designs: Designs, user: int, upwards: int) -> bool:
    """False if there is no room in that direction."""
    present = designs.interference[user]
    if upwards:
        set_window(model, region, user, present, -tuning.SHIFT, tuning.FAR)
    else:
        set_window(model, region, user, present, 2 * tuning.FAR, -tuning.SHIFT)
    region.prices[user] *= present / math.sqrt(region.low[user] * region.high[user])
    return region.high[user] >= 1.1 * region.low[user] and not model.rates_held


@kernel
def link_changes(model: Model, designs: Designs, user: int, option: int) -> int:
    """The links that this option adds to the user's in the best design, or that it removes, if more."""
    added = removed = 0
    for station in range(model.stations):
        if not model.on_call[station]:
            added += model.option_links[option, station] > designs.links[user, station]
            removed += model.option_links[option, station] < designs.links[user, station]
    return max(added, removed)


@kernel
def changed_user(model: Model, designs: Designs, option: int) -> int:
    """The option's user, if it is one link away from that user's cluster in the best design. Else -1."""
    user = 0
    while option >= model.first_option[user + 1]:
        user += 1
    return user if link_changes(model, designs, user, option) == 1 else -1


@kernel
def present_option(model: Model, designs: Designs, user: int) -> int:
    """The user's option in the best design. -1 if that came from a search with other options."""
    for option in range(model.first_option[user], model.first_option[user + 1]):
        station = 0
        while station < model.stations and (
            model.option_links[option, station] == designs.links[user, station] or model.on_call[station]
        ):
            station += 1
        if station == model.stations:
            return option
    return -1


@kernel
def can_switch(model: Model, designs: Designs, first: int, second: int) -> bool:
    """Whether it is a move for these stations, or this one, to switch between awake and asleep."""
    is_swap = designs.awake[first] and not designs.awake[second]
    return model.wake_watts[first] > 0 and model.wake_watts[second] > 0 and (first == second or is_swap)


@kernel
def load_next_move(model: Model, region: Region, designs: Designs, dive: Dive) -> bool:
    """Set the region to the next move. False if all have been tried on this design."""
    shifts = 2 * model.users + 1
    switches = shifts + (model.stations * model.stations if model.sleepers else 0)
    moves = switches + len(region.allowed)
    if designs.value > dive.moved_value + tuning.WORTH_REVISITING * abs(designs.value):
        dive.moved_value, dive.moves_left = designs.value, moves
    while dive.moves_left > 0:
        move = dive.next_move
        dive.next_move, dive.moves_left = (move + 1 if move + 1 < moves else 0), dive.moves_left - 1
        changed = first = second = -1
        if move >= switches:
            changed = changed_user(model, designs, move - switches)
        elif move >= shifts:
            first, second = divmod(move - shifts, model.stations)
        is_move = move < shifts or changed >= 0 or (first >= 0 and can_switch(model, designs, first, second))
        if not is_move or move % dive.move_stride != dive.first_move:
            continue
        for option in range(len(region.allowed)):
            region.allowed[option] = True
        for station in range(model.stations):
            region.awake[station] = region.asleep[station] = False
            if model.wake_watts[station] > 0 and (changed < 0 or model.on_call[station]):
                region.awake[station] = designs.awake[station] != ((station == first) | (station == second))
                if not region.awake[station]:
                    put_to_sleep(model, region, station)
        for price in range(len(region.prices)):
            region.prices[price] = designs.prices[price]
        width = tuning.FAR if first >= 0 else tuning.NEAR
        for user in range(model.users):
            set_window(model, region, user, designs.interference[user], width, width)
            if changed >= 0:
                option = move - switches if user == changed else present_option(model, designs, user)
                keep_only(model, region, user, option)
        if not 0 < move < shifts or shift_interference(model, region, designs, (move - 1) >> 1, move & 1):
            return True
    return False
