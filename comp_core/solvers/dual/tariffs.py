"""How the prices of the limits add up to what a user is charged.

A *feed* is a set of one station's antennas whose power has one charge: all of them, or a single one.
Prices run: interference per user, power per station, any total power, any antenna power per feed, and
backhaul per station. Charges run: interference per user, power per feed, and backhaul per station.
With plain hardware, each charge is one price.
"""

import numpy as np

from comp_core.model import signal
from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem
from comp_core.solvers.kernels.arrays import Floats1, Floats3, Integers1
from comp_core.solvers.kernels.structs import Fixed, Struct, sized

MAX_FEEDS = 512
"""With more antennas, each station's are charged as its cheapest. The bound holds, but may not close."""


def antennas_differ(problem: Problem) -> bool:
    """Whether power can cost more on one of a station's antennas than on another."""
    return problem.antenna_power is not None or bool(problem.compresses and problem.compressing.any())


def feed_count(problem: Problem) -> int:
    antennas = problem.n_stations * problem.n_antennas
    return antennas if antennas_differ(problem) and antennas <= MAX_FEEDS else problem.n_stations


def is_plain(problem: Problem) -> bool:
    return problem.extras.keys() <= {"max_links", "required_links"}


def price_count(problem: Problem) -> int:
    shared, own = problem.total_power is not None, problem.antenna_power is not None
    return problem.n_users + 2 * problem.n_stations + shared + own * feed_count(problem)


class Tariffs(Struct):
    first_toll: Fixed
    first_backhaul_price: Fixed
    """Where the backhaul starts, among the charges and among the prices."""
    charged: Fixed
    priced: Fixed
    """How many of the charges, and of the prices, can be above 0. The backhaul's cannot, if none binds."""
    supply: Floats1 = sized("prices")
    """How much there is of the power or backhaul that has each price."""

    plain: Fixed
    entry_charge: Integers1
    entry_price: Integers1
    entry_factor: Floats1
    """The table from prices to charges, without its zeros: a charge gains this multiple of a price."""

    sent: Floats1 = sized("stations")
    """What a station sends per unit of data power, with any quantisation noise."""
    total_share: Floats1 = sized("stations")
    antenna_share: Floats1 = sized("stations")
    """What a unit of data power takes of the network's budget, and of its antenna's. 0 with no such limit."""
    added_noise: Floats3
    """`[user, feed, antenna]`, per unit of data power."""

    def set_tariffs(self, problem: Problem, backhaul: Floats, feeds: int, antennas: int) -> None:
        stations, users = problem.n_stations, problem.n_users
        tolls = stations * bool(np.isfinite(backhaul).any())
        self.first_toll, self.first_backhaul_price = users + feeds, len(self.supply) - stations
        self.charged, self.priced = self.first_toll + tolls, self.first_backhaul_price + tolls
        self.supply[users:] = 1.0
        self.supply[-stations:] = backhaul
        self.plain, self.sent[:] = is_plain(problem), 1.0
        if self.plain:
            each = np.arange(self.priced)
            self.hold(entry_charge=each, entry_price=each, entry_factor=np.ones(self.priced))
            self.hold(added_noise=np.empty((0, 0, 0)))
            return
        tariff, station = signal.tariff(problem), np.arange(feeds) * stations // feeds
        self.sent[:], self.total_share[:], self.antenna_share[:] = (
            tariff.station,
            tariff.total,
            tariff.antenna,
        )
        # Where the channels were reduced to fewer antennas, a station's all add the same noise.
        noise = tariff.noise.reshape(users, feeds, -1)[:, :, :antennas]
        power = [noise.min(axis=2).T, np.diag(tariff.station)[station]]
        if problem.total_power is not None:
            power.append(tariff.total[station, None])
        if problem.antenna_power is not None:
            power.append(np.diag(tariff.antenna[station] / antennas))
        table = np.zeros((self.charged, self.priced))
        table[:users, :users] = np.eye(users)
        table[users : self.first_toll, : self.first_backhaul_price] = np.hstack(power)
        table[self.first_toll :, self.first_backhaul_price :] = np.eye(tolls)
        charge, price = table.nonzero()
        self.hold(
            added_noise=noise, entry_charge=charge, entry_price=price, entry_factor=table[charge, price]
        )
