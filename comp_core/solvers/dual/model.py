"""The problem as the kernels see it: scaled, with each user's possible clusters listed as options."""

from typing import Any, NamedTuple

import numpy as np

from comp_core.model.arrays import Complexes, Floats
from comp_core.model.problem import Problem
from comp_core.solvers.capacity_bound import floor_watts
from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.candidates import Clusters, link_watts, roomy_stations
from comp_core.solvers.dual.tariffs import Tariffs, antennas_differ, feed_count, price_count
from comp_core.solvers.kernels.arrays import Complexes3, Flags1, Flags2, Floats1, Floats2, Integers1
from comp_core.solvers.kernels.structs import Fixed, Struct, sized

GAIN_MARGIN = 1e-11
"""Caps that come from a gain are rounded outwards by this fraction."""
SUM_RATE, MAX_MIN, PROPORTIONAL_FAIR, ENERGY_EFFICIENCY, MIN_POWER = range(5)


class Form(NamedTuple):
    """How the kernels pose an objective."""

    kind: int
    utility: float
    """What the heaviest user's rate, or its logarithm, is worth in the relaxation."""
    weight_power: int
    """The objective is the kernels' score times the largest weight to this power."""
    log_rates: bool = False


FORMS = {
    "sum_rate": Form(SUM_RATE, 1.0, 1),
    "max_min": Form(MAX_MIN, 0.0, -1),
    "proportional_fair": Form(PROPORTIONAL_FAIR, tuning.FAIR_WEIGHT, 0, log_rates=True),
    "energy_efficiency": Form(ENERGY_EFFICIENCY, 1.0, 1),
    "min_power": Form(MIN_POWER, 0.0, 0),
}


class Radio(Struct):
    """The channels and limits, in units where every station's power budget and every noise is 1."""

    stations: Fixed
    users: Fixed
    feeds: Fixed
    antennas: Fixed
    """Of a feed. If they all cost the same, a beam needs only the directions that reach a user."""
    feed_station: Integers1 = sized("feeds")
    channels: Complexes3
    """`[feed, user, antenna]`"""
    gram: Complexes3
    """`[feed, i, j]` is `h_i h_j^H`."""
    amplitude: Floats2 = sized("stations", "users")
    """The most that a station can add to what a user receives."""
    backhaul: Floats1 = sized("stations")
    """Infinite where it limits no rate."""
    given_rate: Floats1 = sized("users")
    """The problem's own floors."""
    max_interference: Floats1 = sized("users")
    """The most interference plus noise that each user can receive."""


class Options(Struct):
    first_option: Integers1
    """User k's options are `first_option[k]` up to `first_option[k + 1]`."""
    option_links: Flags2 = sized("options", "stations")
    on_call: Flags1 = sized("stations")
    crowded: Flags1 = sized("users")
    """Whether `max_links` makes the user's stations compete."""


class Worth(Struct):
    """What `goals.score` needs. The watts are all 0 where the objective ignores them."""

    objective: Fixed
    weight: Floats1 = sized("users")
    total_weight: float
    power_watts: Floats1 = sized("stations")
    rate_watts: Floats1 = sized("stations")
    """What a station draws for sending its whole budget, and for carrying a unit of rate."""
    wake_watts: Floats1 = sized("stations")
    """What a station draws more when it has a link. 0 for one that cannot sleep."""
    sleepers: Fixed
    """For how many stations that is not 0."""
    least_watts: float
    """What the stations draw with all of those asleep."""
    floor_watts: float
    """The least that the floors add to that."""


class Aim(Struct):
    """The question that the relaxation asks, as `goals.aim` last set it."""

    relaxed: Fixed
    """The objective, but the sum rate until there is a design: that one also proves infeasibility."""
    rates_held: Fixed
    """Whether a rate above its floor is worth nothing. The relaxation is then exact for fixed links."""
    level: float
    cutoff: float
    slope: float
    """About how far a bound's height above the cutoff falls when the level rises by 1."""
    watt_price: float
    utility: Floats1 = sized("users")
    min_rate: Floats1 = sized("users")
    min_sinr: Floats1 = sized("users")


class Model(Radio, Tariffs, Options, Worth, Aim):
    def __init__(self, problem: Problem, clusters: Clusters) -> None:
        super().__init__()
        channels, amplitude = problem.scaled_channels, np.sqrt(problem.link_snr)
        if problem.compresses:  # A station with no backhaul has nothing to send.
            sends = problem.backhaul[:, None] > 0
            channels, amplitude = channels * sends[:, :, None], amplitude * sends
        self._basis = None
        if problem.n_antennas > problem.n_users and not antennas_differ(problem):
            self._basis, triangle = np.linalg.qr(channels.conj().transpose(0, 2, 1))
            channels = triangle.conj().transpose(0, 2, 1)
        self.stations, self.users, self.feeds = stations, users, feeds = *amplitude.shape, feed_count(problem)
        if feeds > stations:
            channels = channels.transpose(0, 2, 1).reshape(feeds, users, 1)
        self.antennas = channels.shape[2]
        self.sizes = {
            "stations": stations,
            "users": users,
            "feeds": feeds,
            "antennas": self.antennas,
            "options": len(clusters.links),
            "prices": price_count(problem),
            "charges": users + feeds + stations,
        }
        self.allocate_sized(**self.sizes)
        self.hold(
            channels=channels,
            gram=channels @ channels.conj().transpose(0, 2, 1),
            first_option=np.cumsum([0, *clusters.counts]),
        )
        self.feed_station[:] = np.arange(feeds) * stations // feeds
        self.amplitude[:] = amplitude * (1 + GAIN_MARGIN)
        self.option_links[:], self.on_call[:] = clusters.links, clusters.on_call
        self.crowded[:] = problem.allowed_links.sum(axis=0) > problem.most_links
        self.backhaul[:] = np.where(roomy_stations(problem), np.inf, problem.backhaul)
        self.set_tariffs(problem, self.backhaul, feeds, self.antennas)
        self.given_rate[:] = self.min_rate[:] = np.log1p(problem.min_sinr)
        self.min_sinr[:] = problem.min_sinr
        # One more than the true most, so that an unreachable user's interval is not a point.
        self.max_interference[:] = 2 + self.amplitude.sum(axis=0) ** 2
        if not self.plain:
            loudest = self.added_noise.reshape(users, stations, -1).max(axis=2)
            self.max_interference[:] += loudest.sum(axis=1) * (1 + GAIN_MARGIN)
        self.form = FORMS[problem.objective]
        self.objective, self.rewards_rates = self.form.kind, not problem.goal.minimised
        self.levels_rates = self.rewards_rates and not self.form.utility
        self.weight[:] = self.utility[:] = problem.weights / problem.weights.max()
        self.total_weight = self.weight.sum()
        if problem.goal.counts_watts:
            self._count_watts(problem)

    def relax_objective(self) -> None:
        """Have the relaxation aim at the objective itself."""
        self.relaxed = self.objective
        self.utility[:] = self.weight * self.form.utility
        self.rates_held = int(not self.utility.any())

    def expand(self, beams: Complexes) -> Complexes:
        """Beams for the feeds, as beams for the real antennas."""
        if self.feeds > self.stations:
            return beams.reshape(self.stations, -1, self.users).transpose(0, 2, 1)
        return beams if self._basis is None else beams @ self._basis.transpose(0, 2, 1)

    def charges_at(self, prices: Floats) -> Floats:
        """What the users pay at these prices, with every station awake."""
        watts = np.zeros(self.users), (self.power_watts * self.sent)[self.feed_station], self.rate_watts
        parts = self.entry_factor * prices[self.entry_price]
        charges: Any = np.bincount(self.entry_charge, parts, self.sizes["charges"])
        return charges + self.watt_price * np.concatenate(watts)

    def _count_watts(self, problem: Problem) -> None:
        efficiency, _, sleep, _ = problem.consumption_table
        waking, self.rate_watts[:] = link_watts(problem)
        held_awake = problem.required.any(axis=1)
        self.power_watts[:], self.wake_watts[:] = problem.power / efficiency, waking * ~held_awake
        self.sleepers = int(np.count_nonzero(self.wake_watts))
        self.least_watts, self.floor_watts = sleep.sum() + waking @ held_awake, floor_watts(problem)
