"""The problem as the kernels see it: scaled, with each user's possible clusters listed as options."""

import numpy as np

from comp_core.model.arrays import Complexes, Floats, Integers
from comp_core.model.problem import Problem
from comp_core.solvers.capacity_bound import floor_watts
from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.candidates import pack, roomy_stations, unpack
from comp_core.solvers.kernels.arrays import Complexes3, Floats1, Integers1
from comp_core.solvers.kernels.structs import Struct, sized

GAIN_MARGIN = 1e-11
"""Caps that come from a gain are rounded outwards by this fraction."""
KINDS = ("sum_rate", "max_min", "proportional_fair", "energy_efficiency", "min_power")
SUM_RATE, MAX_MIN, PROPORTIONAL_FAIR, ENERGY_EFFICIENCY, MIN_POWER = range(len(KINDS))
_UTILITY = (1.0, 0.0, tuning.FAIR_WEIGHT, 1.0, 0.0)


class Radio(Struct):
    """The channels and limits, in units where every power budget and every noise is 1."""

    stations: int
    users: int
    antennas: int
    """At most `users`: a beam gains nothing from directions that reach no user."""
    priced: int
    """How many of the prices can be above 0. Those of the backhaul cannot, if none binds."""
    channels: Complexes3
    gram: Complexes3
    """`[station, i, j]` is `h_i h_j^H`."""
    backhaul: Floats1 = sized("stations")
    given_rate: Floats1 = sized("users")
    """The problem's own floors."""
    max_interference: Floats1 = sized("users")
    """The most interference plus noise that each user can receive."""


class Options(Struct):
    first_option: Integers1
    """User k's options are `first_option[k]` up to `first_option[k + 1]`."""
    option_stations: Integers1 = sized("options")
    """The cluster, with bit b for station b."""
    option_gain: Floats1 = sized("options")
    """The most signal power that the cluster can deliver."""


class Worth(Struct):
    """What `goals.score` needs. The watts are all 0 where the objective ignores them."""

    objective: int
    weight: Floats1 = sized("users")
    total_weight: float
    unit_watts: Floats1 = sized("prices")
    """The watts that a unit of each priced thing draws."""
    wake_watts: Floats1 = sized("stations")
    """What a station draws more when it has a link."""
    sleepers: int
    """The stations, as bits, for which that is not 0."""
    sleep_watts: float
    floor_watts: float
    """The least that the floors draw in amplifiers and backhaul."""


class Aim(Struct):
    """The question that the relaxation asks, as `goals.aim` last set it."""

    relaxed: int
    """The objective, but the sum rate until there is a design: that one also proves infeasibility."""
    rates_held: int
    """Whether a rate above its floor is worth nothing. The relaxation is then exact for fixed links."""
    level: float
    cutoff: float
    slope: float
    """About how far a bound's height above the cutoff falls when the level rises by 1."""
    watt_price: float
    surcharge: Floats1 = sized("prices")
    """What the watts add to each price."""
    utility: Floats1 = sized("users")
    min_rate: Floats1 = sized("users")
    min_sinr: Floats1 = sized("users")


class Model(Radio, Options, Worth, Aim):
    def __init__(self, problem: Problem, clusters: list[list[int]]) -> None:
        super().__init__()
        channels = problem.scaled_channels
        self._basis = None
        if problem.n_antennas > problem.n_users:
            self._basis, triangle = np.linalg.qr(channels.conj().transpose(0, 2, 1))
            channels = triangle.conj().transpose(0, 2, 1)
        self.stations, self.users, self.antennas = stations, users, _ = channels.shape
        self._amplitude: Floats = np.sqrt(problem.link_snr) * (1 + GAIN_MARGIN)
        self._counts = [len(each) for each in clusters]
        self.allocate_sized(
            stations=stations, users=users, prices=users + 2 * stations, options=sum(self._counts)
        )
        self.hold(
            channels=channels,
            gram=channels @ channels.conj().transpose(0, 2, 1),
            first_option=np.cumsum([0, *self._counts]),
        )
        self.set_clusters(np.concatenate(clusters))
        roomy = roomy_stations(problem)
        self.backhaul[:] = np.where(roomy, np.inf, problem.backhaul)
        self.priced = users + stations * (1 if roomy.all() else 2)
        self.given_rate[:] = self.min_rate[:] = np.log1p(problem.min_sinr)
        self.min_sinr[:] = problem.min_sinr
        # One more than the true most, so that an unreachable user's interval is not a point.
        self.max_interference[:] = 2 + self._amplitude.sum(axis=0) ** 2
        self.objective = KINDS.index(problem.objective)
        self.weight[:] = self.utility[:] = problem.weights / problem.weights.max()
        self.total_weight = self.weight.sum()
        if problem.goal.dimension != "rate":
            self._count_watts(problem)

    def set_clusters(self, clusters: Integers) -> None:
        self.option_stations[:] = clusters
        own_amplitude = np.repeat(self._amplitude, self._counts, axis=1)
        self.option_gain[:] = (own_amplitude * unpack(clusters, self.stations)).sum(axis=0) ** 2

    def relax_objective(self) -> None:
        """Have the relaxation aim at the objective itself."""
        self.relaxed = self.objective
        self.utility[:] = self.weight * _UTILITY[self.objective]
        self.rates_held = int(not self.utility.any())

    def expand(self, beams: Complexes) -> Complexes:
        """Beams for the reduced channels, as beams for the real antennas."""
        return beams if self._basis is None else beams @ self._basis.transpose(0, 2, 1)

    def _count_watts(self, problem: Problem) -> None:
        efficiency, active, sleep, per_rate = problem.consumption_table
        self.unit_watts[self.users :] = np.concatenate([problem.power / efficiency, per_rate])
        self.wake_watts[:] = active - sleep
        self.sleepers = int(pack(active > sleep))
        self.sleep_watts, self.floor_watts = sleep.sum(), floor_watts(problem)
