"""At given rates and prices, let each station in turn serve the users that it helps most. A heuristic."""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.model import PROPORTIONAL_FAIR, Model
from comp_core.solvers.kernels.arrays import Complexes1, Complexes4, Flags2, Floats1, Floats2, Integers1
from comp_core.solvers.kernels.compiler import entry_point, kernel
from comp_core.solvers.kernels.structs import Struct, sized


class Packing(Struct):
    links: Flags2 = sized("stations", "users")
    open_links: Flags2 = sized("stations", "users")
    """Those that may be switched."""
    rates: Floats1 = sized("users")
    interference: Floats1 = sized("users")
    charges: Floats1 = sized("charges")
    order: Integers1 = sized("stations")
    whim: Floats2 = sized("stations", "users")
    """A random factor on each link's worth."""

    inverse: Complexes4 = sized("users", 2, "users", "users")
    """Of the matrix of `reach.factorise` for the user's cluster, and for it with one link switched."""
    present: Integers1 = sized("users")
    """Which of the two is the cluster's."""
    steered: Complexes1 = sized("users")
    worth: Floats1 = sized("users")
    ranked: Integers1 = sized("users")
    set_rate: Floats1 = sized("sets")
    set_worth: Floats1 = sized("sets")

    def __init__(self, model: Model) -> None:
        super().__init__()
        sets = 2 ** min(model.users, tuning.EXACT_KNAPSACK_USERS)
        self.allocate_sized(**model.sizes, sets=sets)


@entry_point
def repack(model: Model, packing: Packing, first: int, last: int) -> None:
    """Take these turns, of twice as many as there are stations: each joins its users, and then each chooses.

    A station sees the choices of those before it. If all chose at once, they would overshoot.
    """
    if first == 0:
        for user in range(model.users):
            packing.present[user] = 0
            for row in range(model.users):
                for column in range(model.users):
                    packing.inverse[user, 0, row, column] = packing.charges[row] * (row == column)
    for station in range(first, min(last, model.stations)):
        for user in range(model.users):
            if packing.links[station, user]:
                try_switch(model, packing, station, user, 1.0)
                packing.present[user] ^= 1
    for turn in range(max(first, model.stations), min(last, 2 * model.stations)):
        station = packing.order[turn - model.stations]
        toll = model.watt_price * model.rate_watts[station]
        for user in range(model.users):
            packing.worth[user] = 0.0
            if packing.open_links[station, user]:
                try_switch(model, packing, station, user, -1.0 if packing.links[station, user] else 1.0)
                gain = abs(earnings(model, packing, user, 0) - earnings(model, packing, user, 1))
                worth = gain * packing.whim[station, user] + 1e-9 - toll * packing.rates[user]
                packing.worth[user] = min(worth, 1e9) if worth > 0 else 0.0
        fill_station(model, packing, station)


@kernel
def try_switch(model: Model, packing: Packing, station: int, user: int, sign: float) -> None:
    """Set the user's spare inverse to the present one with the station added (1) or removed (-1)."""
    users, inverse, steered = model.users, packing.inverse, packing.steered
    source, spare = packing.present[user], 1 - packing.present[user]
    feeds = model.feeds // model.stations
    for place in range(feeds * model.antennas):
        feed, antenna = (station * feeds + place, 0) if feeds > 1 else (station, place)
        divisor = sign * packing.charges[users + feed]
        for row in range(users):
            entry = 0j
            for column in range(users):
                entry += inverse[user, source, row, column] * model.channels[feed, column, antenna]
            steered[row] = entry
            divisor += (model.channels[feed, row, antenna].conjugate() * entry).real
        for row in range(users):
            scaled = steered[row] * (1.0 / divisor)
            for column in range(users):
                change = scaled * steered[column].conjugate()
                inverse[user, spare, row, column] = inverse[user, source, row, column] - change
        source = spare


@kernel
def earnings(model: Model, packing: Packing, user: int, which: int) -> float:
    """What the user's rate earns less what its signal costs, with one of its two inverses."""
    reach = 1.0 / packing.inverse[user, which, user, user].real - 1.0 / packing.charges[user]
    unit_cost, rate = packing.interference[user] / max(reach, 1e-12), packing.rates[user]
    weight = model.utility[user] / (max(rate, 0.1) if model.relaxed == PROPORTIONAL_FAIR else 1.0)
    if not model.rates_held:
        rate = min(rate, max(model.given_rate[user], math.log(weight / unit_cost)))
    return weight * rate - unit_cost * math.expm1(rate)


@kernel
def fill_station(model: Model, packing: Packing, station: int) -> None:
    """A knapsack: try every set of the users with most worth per rate, and add the rest while they fit."""
    worth, rates, ranked, count = packing.worth, packing.rates, packing.ranked, 0
    for user in range(model.users):
        if worth[user] > 0:
            place, count = count, count + 1
            while place and worth[user] * rates[ranked[place - 1]] > worth[ranked[place - 1]] * rates[user]:
                ranked[place], place = ranked[place - 1], place - 1
            ranked[place] = user
    capacity, tried, best = model.backhaul[station] * (1 + 1e-6), min(count, tuning.EXACT_KNAPSACK_USERS), 0
    for place in range(tried):
        for fewer in range(1 << place):
            more = fewer | 1 << place
            packing.set_rate[more] = packing.set_rate[fewer] + rates[ranked[place]]
            packing.set_worth[more] = packing.set_worth[fewer] + worth[ranked[place]]
            if packing.set_rate[more] <= capacity and packing.set_worth[more] > packing.set_worth[best]:
                best = more
    load, total = packing.set_rate[best], packing.set_worth[best]
    for place in range(count):
        user = ranked[place]
        if place >= tried and load + rates[user] <= capacity:
            load, total = load + rates[user], total + worth[user]
        elif place >= tried or not best >> place & 1:
            worth[user] = 0.0
    wakes = total > model.watt_price * model.wake_watts[station]
    for user in range(model.users):
        if packing.open_links[station, user] and packing.links[station, user] != (wakes and worth[user] > 0):
            packing.links[station, user] ^= True
            packing.present[user] ^= 1
