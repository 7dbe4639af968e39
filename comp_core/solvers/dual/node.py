"""The node being bounded: its part of the problem, its prices, and scratch space."""

import math

from comp_core.solvers.dual.model import ENERGY_EFFICIENCY, PROPORTIONAL_FAIR, Model
from comp_core.solvers.kernels.arrays import (
    Flags1,
    Flags2,
    Floats1,
    Floats2,
    Floats3,
    Floats4,
    Floats5,
    Integers1,
)
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import LANES
from comp_core.solvers.kernels.structs import Struct, sized

ENDS = 2
"""Of an interval of interference: low, then high."""
PARTS = 2
"""Real, then imaginary."""
COEFFICIENTS = 3
RATE_SLACK = 1e-10
"""A cluster whose highest rate misses the floor by less than this may only be a rounding error away."""
LEAST_RATE = 1e-12
"""The least cap on a rate whose logarithm counts, since a cap of 0 may be a rounding error too."""


class Region(Struct):
    """A part of the problem, and the prices that bound it. This is what the tree stores.

    Prices run: interference per user, power per station, backhaul per station.
    """

    allowed: Flags1 = sized("options")
    low: Floats1 = sized("users")
    high: Floats1 = sized("users")
    awake: int
    """The stations, as bits, that are known to have a link."""
    prices: Floats1 = sized("prices")
    smoothing: float
    """The weight of the barrier."""


class Slots(Struct):
    """The allowed options, packed into slots. Each `LANES` slots make a block."""

    slots: int
    blocks: int
    first_slot: Integers1 = sized("user_edges")
    slot_option: Integers1 = sized("slots")
    slot_user: Integers1 = sized("slots")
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
    common_stations: Integers1 = sized("users")
    spare_backhaul: Floats1 = sized("stations")
    static_watts: float


class Reaches(Struct):
    """Each slot's cheapest beam at the prices."""

    full_prices: Floats1 = sized("prices")
    """With the surcharge for the watts."""
    per_price: Floats1 = sized("prices")
    """1 over each full price."""
    scaled_station: Integers1 = sized("stations")
    scale: Floats2 = sized("stations", LANES)
    """The stations of the block in hand, and `member` over their power prices."""
    factor: Floats4 = sized("users", "users", PARTS, LANES)
    """The Cholesky factor of the block in hand, with its diagonal inverted."""
    pivot: Floats2 = sized("blocks", LANES)
    combiner: Floats4 = sized("blocks", "users", PARTS, LANES)
    beam: Floats5 = sized("blocks", "stations", "antennas", PARTS, LANES)
    """Times the station's power price."""
    reach: Floats2 = sized("blocks", LANES)
    """Signal power per unit of money, the inverse of the signal price."""
    share: Floats3 = sized("blocks", "prices", LANES)
    """The gradient of the log of the signal price."""


class Terms(Struct):
    """Each slot's term of the bound, at each end of its interference, and their sum."""

    net_weight: Floats1 = sized("slots")
    """What a unit of rate earns, less the backhaul prices of the cluster."""
    sinr: Floats2 = sized(ENDS, "slots")
    rate: Floats2 = sized(ENDS, "slots")
    value: Floats2 = sized(ENDS, "slots")
    best_value: Floats1 = sized("users")
    bound: float


class Steps(Struct):
    """Newton's method. Derivatives are with respect to relative changes in the prices."""

    tolerance: float
    looseness: float
    """It stops within `tolerance` of the least bound, or within this times its height above the cutoff."""
    rough_steps: int
    """How many come first with a rough curvature."""
    slack: Floats2 = sized(ENDS, "slots")
    mix: Floats2 = sized(ENDS, "slots")
    """The weights with which the relaxation mixes a user's options. They sum to 1."""
    mix_step: Floats2 = sized(ENDS, "slots")
    rise: Floats2 = sized(ENDS, "slots")
    """Of each option's term along `direction`."""
    price_slack: Floats1 = sized("prices")
    start_prices: Floats1 = sized("prices")
    gradient: Floats1 = sized("prices")
    hessian: Floats2 = sized("prices", "prices")
    direction: Floats1 = sized("prices")


class Curvature(Struct):
    """Scratch space for the derivatives."""

    slope: Floats4 = sized("blocks", ENDS, "prices", LANES)
    """The gradient of `value`."""
    lane_sums: Floats2 = sized("prices", LANES)
    """0 between uses."""
    pull: Floats2 = sized(ENDS, "slots")
    """The mix that the barrier alone would give."""
    switching: Floats2 = sized(ENDS, "slots")
    """How fast the mix moves to an option whose term rises."""
    mean_slope: Floats1 = sized("prices")
    bare_part: Floats1 = sized("prices")
    """Of each full price: the part that is not surcharge, and so can move."""
    coefficient: Floats3 = sized(ENDS, COEFFICIENTS, LANES)
    column: Floats4 = sized("prices", "users", PARTS, LANES)
    bend: Floats3 = sized(ENDS, "prices", LANES)
    lane_hessian: Floats3 = sized("prices", "prices", LANES)


class Node(Region, Slots, Reaches, Terms, Steps, Curvature):
    work: int
    """A count of arithmetic done, the clock by which the search shares its effort repeatably."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        blocks = -(-len(model.option_gain) // LANES)
        self.allocate_sized(
            users=model.users,
            user_edges=model.users + 1,
            stations=model.stations,
            antennas=model.antennas,
            prices=len(model.surcharge),
            options=len(model.option_gain),
            blocks=blocks,
            slots=blocks * LANES,
        )


@kernel
def rate_at(sinr: float) -> float:
    """`log1p`, which takes twice as long as `log`, only where its accuracy is needed."""
    return math.log(1.0 + sinr) if sinr > 1.0 else math.log1p(sinr)


@kernel
def static_watts(model: Model, awake: int) -> float:
    watts = model.sleep_watts
    for station in range(model.stations):
        watts += model.wake_watts[station] * (awake >> station & 1)
    return watts


@kernel
def put_to_sleep(model: Model, node: Node, stations: int) -> None:
    for option in range(len(node.allowed)):
        node.allowed[option] &= model.option_stations[option] & stations == 0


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
        node.awake |= common & model.sleepers
        for station in range(model.stations):
            if common >> station & 1:
                node.spare_backhaul[station] -= model.min_rate[user]
    node.static_watts = static_watts(model, node.awake)


@kernel
def pack_options(model: Model, node: Node) -> bool:
    """Give a slot to each allowed option that can meet its floor. False if no design here has worth."""
    slot, earns = 0, model.relaxed != ENERGY_EFFICIENCY
    for user in range(model.users):
        node.first_slot[user] = slot
        floor, low = model.min_rate[user], node.low[user]
        logarithmic = model.relaxed == PROPORTIONAL_FAIR and model.weight[user] > 0
        for option in range(model.first_option[user], model.first_option[user + 1]):
            if not node.allowed[option]:
                continue
            cluster, gain = model.option_stations[option], model.option_gain[option]
            max_rate = radio_rate = rate_at(gain / low)
            for station in range(model.stations):
                if cluster >> station & 1:
                    own_floor = floor * (node.common_stations[user] >> station & 1)
                    max_rate = min(max_rate, node.spare_backhaul[station] + own_floor)
            if max_rate < floor - RATE_SLACK or (logarithmic and gain == 0):
                node.allowed[option] = False
                continue
            node.slot_option[slot], node.slot_user[slot] = option, user
            node.max_rate[slot] = max_rate = max(max_rate, max(floor, LEAST_RATE * logarithmic))
            node.max_sinr[slot] = gain / low if max_rate == radio_rate else math.expm1(max_rate)
            node.linear_utility[slot] = 0.0 if logarithmic else model.utility[user]
            earns |= gain * model.weight[user] > 0
            node.interference[0, slot] = low
            node.interference[1, slot] = node.high[user]
            if model.min_sinr[user] * node.high[user] > gain:
                node.interference[1, slot] = max(low, gain / model.min_sinr[user])
            slot += 1
        if slot == node.first_slot[user]:
            return False
    node.first_slot[model.users] = node.slots = slot
    node.blocks = (slot + LANES - 1) // LANES
    return earns


@kernel
def fill_lanes(model: Model, node: Node) -> None:
    """Write the slots' users and clusters as lane masks. Spare lanes repeat the last slot."""
    for block in range(node.blocks):
        used = 0
        for lane in range(LANES):
            slot = min(block * LANES + lane, node.slots - 1)
            cluster = model.option_stations[node.slot_option[slot]]
            used |= cluster
            node.filled[block, lane] = block * LANES + lane < node.slots
            for other in range(model.users):
                node.own[block, other, lane] = other == node.slot_user[slot]
            for station in range(model.stations):
                node.member[block, station, lane] = cluster >> station & 1
        for station in range(model.stations):
            node.in_block[block, station] = used >> station & 1
