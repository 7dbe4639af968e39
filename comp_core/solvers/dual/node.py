"""The node being bounded: its part of the problem, its prices, and scratch space."""

import math

from comp_core.solvers.dual.compiler import kernel
from comp_core.solvers.dual.lanes import LANES
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.structs import (
    Flags1,
    Flags2,
    Floats1,
    Floats2,
    Floats3,
    Floats4,
    Floats5,
    Integers1,
    Struct,
)

RATE_SLACK = 1e-10
"""A cluster whose highest rate misses the floor by less than this may only be a rounding error away."""


class Node(Struct):
    """The allowed options are packed into slots, and each `LANES` slots make a block.

    Prices run: interference per user, power per station, backhaul per station. Derivatives are with
    respect to relative changes in the prices. Axis `end` is the low or high end of the interference.
    """

    allowed: Flags1
    low: Floats1
    high: Floats1
    prices: Floats1
    bound: float
    work: int
    """A count of arithmetic done, the clock by which the search shares its effort repeatably."""

    slots: int
    blocks: int
    first_slot: Integers1
    slot_option: Integers1
    max_rate: Floats1
    max_sinr: Floats1
    interference: Floats2
    """`[end, slot]`"""
    own: Floats3
    """`[block, user, lane]` is 1 for the slot's user."""
    member: Floats3
    """`[block, station, lane]` is 1 for the slot's stations."""
    in_block: Flags2
    common_stations: Integers1
    spare_backhaul: Floats1

    factor: Floats5
    """`[block, i, j]`: a Cholesky factor, with its diagonal inverted."""
    combiner: Floats4
    beam: Floats5
    """`[block, station, antenna]`: the cheapest beam, times the station's power price."""
    share: Floats3
    """`[block, price, lane]`: the gradient of the log of the signal price."""
    reach: Floats2
    """`[block, lane]`: signal power per unit of money, the inverse of the signal price."""
    pivot: Floats2
    net_weight: Floats1
    """The user's weight less the backhaul prices of the cluster."""
    sinr: Floats2
    rate: Floats2
    value: Floats2
    """`[end, slot]`: the user's term of the bound."""
    best_value: Floats1

    smoothing: float
    slack: Floats2
    mix: Floats2
    """`[end, slot]`: the weights with which the relaxation mixes a user's options. They sum to 1."""
    mix_step: Floats2
    price_slack: Floats1
    start_prices: Floats1
    slope: Floats4
    """`[block, end, price, lane]`: the gradient of `value`."""
    mean_slope: Floats1
    coefficient: Floats3
    column: Floats4
    bend: Floats3
    lane_hessian: Floats3
    hessian: Floats2
    gradient: Floats1
    direction: Floats1

    def __init__(self, model: Model) -> None:
        super().__init__()
        users, stations, options = model.users, model.stations, len(model.option_gain)
        prices, blocks = users + 2 * stations, -(-options // LANES)
        slots = blocks * LANES
        self.allocate(
            allowed=(options,),
            first_slot=(users + 1,),
            own=(blocks, users, LANES),
            member=(blocks, stations, LANES),
            in_block=(blocks, stations),
            spare_backhaul=(stations,),
            factor=(blocks, users, users, 2, LANES),
            combiner=(blocks, users, 2, LANES),
            beam=(blocks, stations, model.antennas, 2, LANES),
            share=(blocks, prices, LANES),
            slope=(blocks, 2, prices, LANES),
            coefficient=(2, 6, LANES),
            column=(users + stations, users, 2, LANES),
            bend=(2, prices, LANES),
            lane_hessian=(prices, prices, LANES),
            hessian=(prices, prices),
            **dict.fromkeys(("low", "high", "common_stations", "best_value"), (users,)),
            **dict.fromkeys(("prices", "price_slack", "start_prices"), (prices,)),
            **dict.fromkeys(("mean_slope", "gradient", "direction"), (prices,)),
            **dict.fromkeys(("slot_option", "max_rate", "max_sinr", "net_weight"), (slots,)),
            **dict.fromkeys(("reach", "pivot"), (blocks, LANES)),
            **dict.fromkeys(("interference", "sinr", "rate", "value"), (2, slots)),
            **dict.fromkeys(("slack", "mix", "mix_step"), (2, slots)),
        )


@kernel
def reserve_floors(model: Model, node: Node) -> None:
    """Find the backhaul that each station has left after the floors of the users who must use it."""
    for station in range(model.stations):
        node.spare_backhaul[station] = model.backhaul[station]
    for user in range(model.users):
        common = -1
        for option in range(model.first_option[user], model.first_option[user + 1]):
            if node.allowed[option]:
                common &= model.option_stations[option]
        node.common_stations[user] = common
        for station in range(model.stations):
            if common >> station & 1:
                node.spare_backhaul[station] -= model.min_rate[user]


@kernel
def pack_options(model: Model, node: Node) -> bool:
    """Give a slot to each allowed option that can meet its floor. False if some user has none."""
    slot = 0
    for user in range(model.users):
        node.first_slot[user] = slot
        floor, low = model.min_rate[user], node.low[user]
        for option in range(model.first_option[user], model.first_option[user + 1]):
            if not node.allowed[option]:
                continue
            cluster, gain = model.option_stations[option], model.option_gain[option]
            max_rate = math.log1p(gain / low)
            for station in range(model.stations):
                if cluster >> station & 1:
                    own_floor = floor * (node.common_stations[user] >> station & 1)
                    max_rate = min(max_rate, node.spare_backhaul[station] + own_floor)
            if max_rate < floor - RATE_SLACK:
                node.allowed[option] = False
                continue
            node.slot_option[slot] = option
            node.max_rate[slot] = max(max_rate, floor)
            node.max_sinr[slot] = math.expm1(node.max_rate[slot])
            node.interference[0, slot] = low
            node.interference[1, slot] = node.high[user]
            if model.min_sinr[user] * node.high[user] > gain:
                node.interference[1, slot] = max(low, gain / model.min_sinr[user])
            slot += 1
        if slot == node.first_slot[user]:
            return False
    node.first_slot[model.users] = node.slots = slot
    node.blocks = (slot + LANES - 1) // LANES
    return True


@kernel
def fill_lanes(model: Model, node: Node) -> None:
    """Write the slots' users and clusters as lane masks. Spare lanes repeat the last slot."""
    user = 0
    for block in range(node.blocks):
        used = 0
        for lane in range(LANES):
            slot = min(block * LANES + lane, node.slots - 1)
            if slot == node.first_slot[user + 1]:
                user += 1
            cluster = model.option_stations[node.slot_option[slot]]
            used |= cluster
            for other in range(model.users):
                node.own[block, other, lane] = other == user
            for station in range(model.stations):
                node.member[block, station, lane] = cluster >> station & 1
        for station in range(model.stations):
            node.in_block[block, station] = used >> station & 1
