"""Each slot's cheapest beam at given prices, and the signal that a unit of money buys with it."""

from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.region import Region
from comp_core.solvers.dual.slots import Slots
from comp_core.solvers.kernels.arrays import Floats1, Floats2, Floats3, Floats4, Floats5, Integers1
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import LANES, at_least, conjugate, dot, load, real, root, spread, store
from comp_core.solvers.kernels.structs import Struct, sized

PARTS = 2
"""Real, then imaginary."""
LEAST_REACH = 1e-100
PIVOT_FLOOR = 1e-15


class Reaches(Struct):
    charges: Floats1 = sized("charges")
    per_charge: Floats1 = sized("charges")
    """1 over each charge."""
    scaled_feed: Integers1 = sized("feeds")
    scale: Floats2 = sized("feeds", LANES)
    """The feeds of the block in hand, and `member` over their charges."""
    factor: Floats4 = sized("users", "users", PARTS, LANES)
    """The Cholesky factor of the block in hand, with its diagonal inverted."""
    pivot: Floats2 = sized("blocks", LANES)
    combiner: Floats4 = sized("blocks", "users", PARTS, LANES)
    beam: Floats5 = sized("blocks", "feeds", "antennas", PARTS, LANES)
    """Times the feed's charge."""
    reach: Floats2 = sized("blocks", LANES)
    """Signal power per unit of money, the inverse of the signal price."""
    share: Floats3 = sized("blocks", "charges", LANES)
    """The gradient of the log of the signal price."""


@kernel
def set_charges(model: Model, region: Region, reaches: Reaches) -> None:
    """Add up the prices by the tariffs, on top of what the watts cost."""
    charges, users = reaches.charges, model.users
    for charge in range(len(charges)):
        charges[charge] = 0.0
    if model.watt_price > 0:
        for feed in range(model.feeds):
            # A station that may yet sleep pays for waking by the share of its budget that it uses.
            station = model.feed_station[feed]
            watts = model.power_watts[station] + model.wake_watts[station] * (not region.awake[station])
            charges[users + feed] = model.watt_price * watts * model.sent[station]
            charges[model.first_toll + station] = model.watt_price * model.rate_watts[station]
    for entry in range(len(model.entry_factor)):
        charges[model.entry_charge[entry]] += (
            model.entry_factor[entry] * region.prices[model.entry_price[entry]]
        )
    for charge in range(model.first_toll):
        reaches.per_charge[charge] = 1.0 / charges[charge]


@kernel
def factorise(model: Model, slots: Slots, reaches: Reaches, block: int) -> None:
    """Cholesky factors of `X = diag(1 / interference price) + sum over the cluster of gram / charge`."""
    users, factor, scale, gram, count = model.users, reaches.factor, reaches.scale, model.gram, 0
    for feed in range(model.feeds):
        station = model.feed_station[feed]
        if slots.in_block[block, station]:
            store(scale, (count,), load(slots.member, (block, station)) * reaches.per_charge[users + feed])
            reaches.scaled_feed[count] = feed
            count += 1
    for column in range(users):
        diagonal = spread(reaches.per_charge[column])
        for place in range(count):
            diagonal += load(scale, (place,)) * gram[reaches.scaled_feed[place], column, column].real
        pivot = diagonal
        for inner in range(column):
            entry = load(factor, (column, inner))
            pivot -= dot(entry, entry)
        inverse = 1.0 / root(at_least(pivot, PIVOT_FLOOR * diagonal))
        store(factor, (column, column, 0), inverse)
        # Two rows at a time share their loads. An odd one out is done twice.
        for row in range(column + 1, users, 2):
            next_row = min(row + 1, users - 1)
            entry = next_entry = spread(0j)
            for place in range(count):
                feed, weight = reaches.scaled_feed[place], load(scale, (place,))
                entry += weight * gram[feed, row, column]
                next_entry += weight * gram[feed, next_row, column]
            for inner in range(column):
                above = conjugate(load(factor, (column, inner)))
                entry -= load(factor, (row, inner)) * above
                next_entry -= load(factor, (next_row, inner)) * above
            store(factor, (row, column), entry * inverse)
            store(factor, (next_row, column), next_entry * inverse)


@kernel
def find_combiner(model: Model, slots: Slots, reaches: Reaches, block: int) -> None:
    """Solve `X u = e_k`, and scale u so that its own entry is 1."""
    users, factor, combiner = model.users, reaches.factor, reaches.combiner
    for row in range(users):
        entry = spread(0j) + load(slots.own, (block, row))
        for inner in range(row):
            entry -= load(factor, (row, inner)) * load(combiner, (block, inner))
        store(combiner, (block, row), entry * load(factor, (row, row, 0)))
    pivot = spread(0.0)
    for row in range(users - 1, -1, -1):
        entry = load(combiner, (block, row))
        for inner in range(row + 1, users):
            entry -= conjugate(load(factor, (inner, row))) * load(combiner, (block, inner))
        entry *= load(factor, (row, row, 0))
        store(combiner, (block, row), entry)
        pivot += real(entry) * load(slots.own, (block, row))
    store(reaches.pivot, (block,), pivot)
    inverse = 1.0 / pivot
    for row in range(users):
        own = load(slots.own, (block, row))
        store(combiner, (block, row), load(combiner, (block, row)) * (inverse * (1.0 - own)) + own)


@kernel
def find_reach(model: Model, slots: Slots, reaches: Reaches, block: int) -> None:
    """The combiner's cost, summed from squares. Any combiner overstates the reach, and so the bound."""
    users, combiner, share = model.users, reaches.combiner, reaches.share
    reach = spread(LEAST_REACH)
    for user in range(users):
        entry = load(combiner, (block, user))
        part = dot(entry, entry) * (1.0 - load(slots.own, (block, user))) * reaches.per_charge[user]
        store(share, (block, user), part)
        reach += part
    for feed in range(model.feeds):
        station, part = model.feed_station[feed], spread(0.0)
        if slots.in_block[block, station]:
            for antenna in range(model.antennas):
                entry = spread(0j)
                for user in range(users):
                    entry += load(combiner, (block, user)) * model.channels[feed, user, antenna].conjugate()
                store(reaches.beam, (block, feed, antenna), entry)
                part += dot(entry, entry)
            part *= load(slots.member, (block, station)) * reaches.per_charge[users + feed]
        store(share, (block, users + feed), part)
        reach += part
    store(reaches.reach, (block,), reach)
    inverse = 1.0 / reach
    for charge in range(model.first_toll):
        store(share, (block, charge), load(share, (block, charge)) * inverse)
