"""From a node's prices to a feasible design."""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.goals import score
from comp_core.solvers.dual.model import MAX_MIN, MIN_POWER, SUM_RATE, Model
from comp_core.solvers.dual.node import Node, static_watts
from comp_core.solvers.kernels.arrays import Complexes3, Floats1, Floats2, Integers1
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import LANE_BITS, LANE_MASK
from comp_core.solvers.kernels.structs import Struct, sized

SAFETY = 1e-11
"""Budgets are met with this much to spare, so that rounding does not carry a design past them."""
LOAD_SLACK = 1e-9
"""Floors may fill a backhaul exactly, and so pass it by this fraction in the rounding."""


class Best(Struct):
    """The best design so far."""

    value: float
    """Its score, or -inf."""
    watts: float
    found: int
    """How often it has changed."""
    beams: Complexes3 = sized("stations", "users", "antennas")
    clusters: Integers1 = sized("users")
    rates: Floats1 = sized("users")
    interference: Floats1 = sized("users")
    prices: Floats1 = sized("prices")


class Candidate(Struct):
    """The design being made from a node."""

    choice: Integers1 = sized("users")
    """Each user's heaviest slot."""
    chosen_stations: Integers1 = sized("users")
    certainty: Floats1 = sized("users")
    """The weight of that slot."""
    mean_interference: Floats1 = sized("users")
    extra_rate: Floats1 = sized("users")
    """What each user should get above its floor."""
    trial_rates: Floats1 = sized("users")
    trial_watts: float
    room: Floats1 = sized("stations")
    directions: Complexes3 = sized("stations", "users", "antennas")
    direction_power: Floats2 = sized("stations", "users")
    coupling: Floats2 = sized("users", "users")
    """`[k, j]`: the power that user k receives from direction j."""
    system: Floats2 = sized("users", "users")
    powers: Floats1 = sized("users")


class Designs(Best, Candidate):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self.value = -math.inf
        self.allocate_sized(
            users=model.users, stations=model.stations, antennas=model.antennas, prices=len(model.surcharge)
        )


@kernel
def read_mix(model: Model, node: Node, designs: Designs) -> float:
    """Each user's heaviest cluster, mean interference and rate. Returns the least certainty."""
    least = 1.0
    for user in range(model.users):
        heaviest = interference = signal = rate = 0.0
        designs.choice[user] = node.first_slot[user]
        for slot in range(node.first_slot[user], node.first_slot[user + 1]):
            weight = node.mix[0, slot] + node.mix[1, slot]
            if weight > heaviest:
                heaviest, designs.choice[user] = weight, slot
            for end in range(2):
                interference += node.mix[end, slot] * node.interference[end, slot]
                signal += node.mix[end, slot] * node.interference[end, slot] * node.sinr[end, slot]
                rate += node.mix[end, slot] * node.rate[end, slot]
        designs.certainty[user] = heaviest
        designs.chosen_stations[user] = model.option_stations[node.slot_option[designs.choice[user]]]
        designs.mean_interference[user] = min(node.high[user], max(node.low[user], interference))
        rate = min(min(rate, math.log1p(signal / interference)), node.max_rate[designs.choice[user]])
        designs.extra_rate[user] = (
            0.0 if model.objective == MIN_POWER else max(0.0, rate - model.min_rate[user])
        )
        least = min(least, heaviest)
    return least


@kernel
def fit_backhaul(model: Model, designs: Designs) -> bool:
    """Trim the extra rates to the chosen clusters' backhaul. False if the floors alone overload it."""
    for station in range(model.stations):
        spare, extra = model.backhaul[station], 0.0
        for user in range(model.users):
            if designs.chosen_stations[user] >> station & 1:
                spare -= model.min_rate[user]
                extra += designs.extra_rate[user]
        if spare < -LOAD_SLACK * model.backhaul[station]:
            return False
        designs.room[station] = max(0.0, spare * (1 - SAFETY)) / extra if extra > 0 else math.inf
    for user in range(model.users):
        scale = 1.0
        for station in range(model.stations):
            if designs.chosen_stations[user] >> station & 1:
                scale = min(scale, designs.room[station])
        designs.extra_rate[user] *= scale
    return True


@kernel
def aim_beams(model: Model, node: Node, designs: Designs) -> None:
    """Take each user's cheapest beam at the node's prices, and find who hears it."""
    users = model.users
    for user in range(users):
        slot = designs.choice[user]
        block, lane = slot >> LANE_BITS, slot & LANE_MASK
        cluster = designs.chosen_stations[user]
        for station in range(model.stations):
            scale = (cluster >> station & 1) / node.full_prices[users + station]
            power = 0.0
            for antenna in range(model.antennas):
                real = scale * node.beam[block, station, antenna, 0, lane]
                imaginary = scale * node.beam[block, station, antenna, 1, lane]
                designs.directions[station, user, antenna] = complex(real, imaginary)
                power += real * real + imaginary * imaginary
            designs.direction_power[station, user] = power
        for listener in range(users):
            heard = 0j
            for station in range(model.stations):
                if cluster >> station & 1:
                    for antenna in range(model.antennas):
                        heard += (
                            model.channels[station, listener, antenna]
                            * designs.directions[station, user, antenna]
                        )
            designs.coupling[listener, user] = heard.real * heard.real + heard.imag * heard.imag


@kernel
def level_rates(model: Model, node: Node, designs: Designs) -> None:
    """For max-min, aim every rate at the highest level that the chosen clusters' caps allow."""
    level = math.inf
    for user in range(model.users):
        if model.weight[user] > 0:
            level = min(level, node.max_rate[designs.choice[user]] / model.weight[user])
    for user in range(model.users):
        designs.extra_rate[user] = level * model.weight[user]


@kernel
def set_rates(model: Model, designs: Designs, fraction: float) -> bool:
    """Give each user this fraction of its extra rate, and count the watts but for the amplifiers'.

    False if the backhaul cannot carry it.
    """
    users, stations, awake = model.users, model.stations, 0
    for user in range(users):
        floor, extra = model.given_rate[user], fraction * designs.extra_rate[user]
        designs.trial_rates[user] = max(floor, extra) if model.objective == MAX_MIN else floor + extra
        awake |= designs.chosen_stations[user]
    if model.objective == SUM_RATE:
        return True
    designs.trial_watts, fits = static_watts(model, awake), True
    for station in range(stations):
        load = 0.0
        for user in range(users):
            load += designs.trial_rates[user] * (designs.chosen_stations[user] >> station & 1)
        designs.trial_watts += model.unit_watts[users + stations + station] * load
        fits &= load <= model.backhaul[station] * (1 + LOAD_SLACK)
    return fits


@kernel
def meet_rates(model: Model, designs: Designs) -> bool:
    """Set the powers that give each user exactly its trial rate. False if there are none in the budgets."""
    users, system, powers = model.users, designs.system, designs.powers
    for user in range(users):
        sinr = math.expm1(designs.trial_rates[user])
        powers[user] = sinr / designs.coupling[user, user] if sinr > 0 else 0.0
        for other in range(users):
            system[user, other] = -powers[user] * designs.coupling[user, other]
        system[user, user] = 1.0
    # The rates can be met only if this is an M-matrix, whose pivots are all positive without exchanges.
    for pivot in range(users):
        if not system[pivot, pivot] > 0:
            return False
        for row in range(pivot + 1, users):
            ratio = system[row, pivot] / system[pivot, pivot]
            powers[row] -= ratio * powers[pivot]
            for column in range(pivot + 1, users):
                system[row, column] -= ratio * system[pivot, column]
    for row in range(users - 1, -1, -1):
        for column in range(row + 1, users):
            powers[row] -= system[row, column] * powers[column]
        powers[row] /= system[row, row]
    for station in range(model.stations):
        spent = 0.0
        for user in range(users):
            spent += designs.direction_power[station, user] * powers[user]
        if not spent <= 1 - SAFETY:
            return False
        designs.trial_watts += model.unit_watts[users + station] * spent
    return True


@kernel
def keep_design(model: Model, node: Node, designs: Designs, value: float) -> None:
    designs.value, designs.watts = value, designs.trial_watts
    designs.found += 1
    for user in range(model.users):
        designs.clusters[user], designs.rates[user] = designs.chosen_stations[user], designs.trial_rates[user]
        designs.interference[user] = 1.0
        for other in range(model.users):
            if other != user:
                designs.interference[user] += designs.coupling[user, other] * designs.powers[other]
        amplitude = math.sqrt(designs.powers[user])
        for station in range(model.stations):
            for antenna in range(model.antennas):
                designs.beams[station, user, antenna] = amplitude * designs.directions[station, user, antenna]
    for price in range(len(node.prices)):
        designs.prices[price] = node.prices[price]


@kernel
def round_design(model: Model, node: Node, designs: Designs) -> None:
    """Turn what `read_mix` found into a design, and keep it if it is the best so far."""
    if not fit_backhaul(model, designs):
        return
    if model.objective == MAX_MIN:
        level_rates(model, node, designs)
    set_rates(model, designs, 1.0)
    hoped = score(model, designs.trial_rates, designs.trial_watts)
    if not hoped * (1 - 1e-9) > designs.value:
        return
    aim_beams(model, node, designs)
    node.work += 2
    # Try all of the extra rates, then just enough to beat the best design, then bisect between.
    set_rates(model, designs, 1.0 - 1e-6)
    slope = 1e6 * (hoped - score(model, designs.trial_rates, designs.trial_watts))
    low = max(0.0, 1.0 - (hoped - designs.value) / slope) if slope > 0 else 0.0
    high = fraction = 1.0
    last = 2 + (tuning.LEVEL_BISECTIONS if model.objective == MAX_MIN else tuning.BISECTIONS)
    for attempt in range(last + 1):
        met = set_rates(model, designs, fraction) and meet_rates(model, designs)
        if met and (attempt == 0 or attempt == last):
            value = score(model, designs.trial_rates, designs.trial_watts)
            if value * (1 - 1e-10) > designs.value:
                keep_design(model, node, designs, value)
            return
        if met:
            low = fraction
        elif attempt == 1:
            return
        else:
            high = fraction
        fraction = low if attempt == 0 or attempt == last - 1 else 0.5 * (low + high)
