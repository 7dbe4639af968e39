"""A region's options, laid out for the lanes, with what the region allows each of them."""

import math

from comp_core.solvers.dual.model import ENERGY_EFFICIENCY, PROPORTIONAL_FAIR, Model
from comp_core.solvers.dual.region import Region, serves, static_watts
from comp_core.solvers.kernels.arrays import Flags2, Floats1, Floats2, Floats3, Integers1
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import LANES
from comp_core.solvers.kernels.structs import Struct, sized

ENDS = 2
"""Of an interval of interference: low, then high."""
RATE_SLACK = 1e-10
"""A cluster whose highest rate misses the floor by less than this may only be a rounding error away."""
LEAST_RATE = 1e-12
"""The least cap on a rate whose logarithm counts, since a cap of 0 may be a rounding error too."""


class Slots(Struct):
    """Each allowed option has a slot, and each `LANES` slots make a block."""

    count: int
    blocks: int
    first: Integers1 = sized("user_edges")
    """User k's slots are `first[k]` up to `first[k + 1]`."""
    option: Integers1 = sized("slots")
    user: Integers1 = sized("slots")
    linear_utility: Floats1 = sized("slots")
    max_rate: Floats1 = sized("slots")
    max_sinr: Floats1 = sized("slots")
    interference: Floats2 = sized(ENDS, "slots")
    own: Floats3 = sized("blocks", "users", LANES)
    """1 for the slot's user."""
    member: Floats3 = sized("blocks", "stations", LANES)
    """1 for the slot's stations."""
    filled: Floats2 = sized("blocks", LANES)
    """0 for a spare lane."""
    in_block: Flags2 = sized("blocks", "stations")
    must_use: Flags2 = sized("users", "stations")
    spare_backhaul: Floats1 = sized("stations")
    static_watts: float


@kernel
def rate_at(sinr: float) -> float:
    """`log1p`, which takes twice as long as `log`, only where its accuracy is needed."""
    return math.log(1.0 + sinr) if sinr > 1.0 else math.log1p(sinr)


@kernel
def fill_slots(model: Model, region: Region, slots: Slots) -> bool:
    """False if no design here has worth."""
    reserve_floors(model, region, slots)
    if not pack_options(model, region, slots):
        return False
    fill_lanes(model, region, slots)
    return True


@kernel
def reserve_floors(model: Model, region: Region, slots: Slots) -> None:
    """Find the backhaul that each station has left after the floors of the users who must use it."""
    for station in range(model.stations):
        slots.spare_backhaul[station] = model.backhaul[station]
    for user in range(model.users):
        first, last = model.first_option[user], model.first_option[user + 1]
        while first < last and not region.allowed[first]:
            first += 1
        for station in range(model.stations):
            option = first
            while option < last and (model.option_links[option, station] or not region.allowed[option]):
                option += 1
            slots.must_use[user, station] = option == last
            if option == last:
                slots.spare_backhaul[station] -= model.min_rate[user]
                region.awake[station] |= not model.on_call[station]
    slots.static_watts = static_watts(model, region.awake)


@kernel
def pack_options(model: Model, region: Region, slots: Slots) -> bool:
    """Give a slot to each allowed option that can meet its floor. False if no design here has worth."""
    slot, earns = 0, model.relaxed != ENERGY_EFFICIENCY
    for user in range(model.users):
        slots.first[user] = slot
        floor, low, high = model.min_rate[user], region.low[user], region.high[user]
        logarithmic = model.relaxed == PROPORTIONAL_FAIR and model.weight[user] > 0
        for option in range(model.first_option[user], model.first_option[user + 1]):
            if not region.allowed[option]:
                continue
            amplitude, max_rate = 0.0, math.inf
            for station in range(model.stations):
                if serves(model, region, option, station):
                    amplitude += model.amplitude[station, user]
                    own_floor = floor * slots.must_use[user, station]
                    max_rate = min(max_rate, slots.spare_backhaul[station] + own_floor)
            gain = amplitude * amplitude
            radio_rate = rate_at(gain / low)
            max_rate = min(max_rate, radio_rate)
            if max_rate < floor - RATE_SLACK or (logarithmic and gain == 0):
                region.allowed[option] = False
                continue
            slots.option[slot], slots.user[slot] = option, user
            slots.max_rate[slot] = max_rate = max(max_rate, max(floor, LEAST_RATE * logarithmic))
            slots.max_sinr[slot] = gain / low if max_rate == radio_rate else math.expm1(max_rate)
            slots.linear_utility[slot] = 0.0 if logarithmic else model.utility[user]
            earns |= gain * model.weight[user] > 0
            slots.interference[0, slot], slots.interference[1, slot] = low, high
            if model.min_sinr[user] * high > gain:
                slots.interference[1, slot] = max(low, gain / model.min_sinr[user])
            slot += 1
        if slot == slots.first[user]:
            return False
    slots.first[model.users] = slots.count = slot
    slots.blocks = (slot + LANES - 1) // LANES
    return earns


@kernel
def fill_lanes(model: Model, region: Region, slots: Slots) -> None:
    """Write the slots' users and clusters as lane masks. Spare lanes repeat the last slot."""
    users, stations, count = model.users, model.stations, slots.count
    for block in range(slots.blocks):
        for lane in range(LANES):
            slots.filled[block, lane] = block * LANES + lane < count
            user = slots.user[min(block * LANES + lane, count - 1)]
            for other in range(users):
                slots.own[block, other, lane] = other == user
        for station in range(stations):
            used = False
            for lane in range(LANES):
                member = serves(model, region, slots.option[min(block * LANES + lane, count - 1)], station)
                slots.member[block, station, lane] = member
                used |= member
            slots.in_block[block, station] = used
