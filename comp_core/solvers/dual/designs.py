"""From a node's prices to a feasible design."""

import math

from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.goals import score
from comp_core.solvers.dual.model import ENERGY_EFFICIENCY, MAX_MIN, MIN_POWER, SUM_RATE, Model
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.region import serves, static_watts
from comp_core.solvers.kernels.arrays import Complexes3, Flags1, Flags2, Floats1, Floats2, Integers1
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.lanes import LANE_BITS, LANE_MASK
from comp_core.solvers.kernels.structs import Struct, sized

SAFETY = 1e-11
"""Budgets are met with this much to spare, so that rounding does not carry a design past them."""
POWER_SLACK = 5e-7
"""Floors may use up the power exactly. A first design at the floors may take half the audit's tolerance."""
LOAD_SLACK = 1e-9
"""Floors may fill a backhaul exactly, and so pass it by this fraction in the rounding."""


class Best(Struct):
    """The best design so far."""

    value: float
    """Its score, or -inf."""
    watts: float
    found: int
    """How often it has changed."""
    beams: Complexes3 = sized("feeds", "users", "antennas")
    links: Flags2 = sized("users", "stations")
    awake: Flags1 = sized("stations")
    rates: Floats1 = sized("users")
    interference: Floats1 = sized("users")
    prices: Floats1 = sized("prices")


class Candidate(Struct):
    """The design being made from a node."""

    choice: Integers1 = sized("users")
    """Each user's heaviest slot."""
    certainty: Floats1 = sized("users")
    """The weight of that slot."""
    chosen: Flags2 = sized("users", "stations")
    woken: Flags1 = sized("stations")
    """The links of those slots, and the stations that have any."""
    mean_interference: Floats1 = sized("users")
    extra_rate: Floats1 = sized("users")
    """What each user should get above its floor."""
    trial_rates: Floats1 = sized("users")
    trial_watts: float
    room: Floats1 = sized("stations")
    directions: Complexes3 = sized("feeds", "users", "antennas")
    direction_power: Floats2 = sized("stations", "users")
    """The share of each station's budget that a direction takes."""
    signal: Floats1 = sized("users")
    coupling: Floats2 = sized("users", "users")
    """`[k, j]`: what direction j adds to the interference plus noise of user k."""
    system: Floats2 = sized("users", "users")
    powers: Floats1 = sized("users")


class Designs(Best, Candidate):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self.value = -math.inf
        self.allocate_sized(**model.sizes)


@kernel
def read_mix(model: Model, node: Node, designs: Designs) -> float:
    """Each user's heaviest cluster, mean interference and rate. Returns the least certainty."""
    least, region, slots, terms, weights = 1.0, node.region, node.slots, node.terms, node.mix.weight
    for user in range(model.users):
        heaviest = interference = signal = rate = 0.0
        designs.choice[user] = slots.first[user]
        for slot in range(slots.first[user], slots.first[user + 1]):
            weight = weights[0, slot] + weights[1, slot]
            if weight > heaviest:
                heaviest, designs.choice[user] = weight, slot
            for end in range(2):
                interference += weights[end, slot] * slots.interference[end, slot]
                signal += weights[end, slot] * slots.interference[end, slot] * terms.sinr[end, slot]
                rate += weights[end, slot] * terms.rate[end, slot]
        designs.certainty[user] = heaviest
        designs.mean_interference[user] = min(region.high[user], max(region.low[user], interference))
        rate = min(min(rate, math.log1p(signal / interference)), slots.max_rate[designs.choice[user]])
        designs.extra_rate[user] = (
            0.0 if model.objective == MIN_POWER else max(0.0, rate - model.min_rate[user])
        )
        least = min(least, heaviest)
    return least


@kernel
def choose_links(model: Model, node: Node, designs: Designs) -> None:
    for station in range(model.stations):
        designs.woken[station] = False
        for user in range(model.users):
            linked = serves(model, node.region, node.slots.option[designs.choice[user]], station)
            designs.chosen[user, station] = linked
            designs.woken[station] |= linked


@kernel
def fit_backhaul(model: Model, designs: Designs) -> bool:
    """Trim the extra rates to the chosen clusters' backhaul. False if the floors alone overload it."""
    for station in range(model.stations):
        spare, extra = model.backhaul[station], 0.0
        for user in range(model.users):
            if designs.chosen[user, station]:
                spare -= model.min_rate[user]
                extra += designs.extra_rate[user]
        if spare < -LOAD_SLACK * model.backhaul[station]:
            return False
        designs.room[station] = max(0.0, spare * (1 - SAFETY)) / extra if extra > 0 else math.inf
    for user in range(model.users):
        scale = 1.0
        for station in range(model.stations):
            if designs.chosen[user, station]:
                scale = min(scale, designs.room[station])
        designs.extra_rate[user] *= scale
    return True


@kernel
def fill_backhaul(model: Model, node: Node, designs: Designs) -> bool:
    """Give the backhaul that is left to users whose signal costs next to nothing. False if there are none.

    Where backhaul costs all that it earns, such a user's best rate jumps between its floor and its cap, so
    the prices do not tell the rate that just fills it.
    """
    filled = False
    for user in range(model.users):
        slot, worth = designs.choice[user], tuning.NEXT_TO_NOTHING * model.utility[user]
        rate = model.min_rate[user] + designs.extra_rate[user]
        unit_cost = designs.mean_interference[user] / node.reaches.reach[slot >> LANE_BITS, slot & LANE_MASK]
        if not (unit_cost < worth and abs(node.terms.net_weight[slot]) < worth):
            continue
        more = min(node.slots.max_rate[slot], math.log(worth / unit_cost)) - rate
        for station in range(model.stations):
            if designs.chosen[user, station]:
                left = model.backhaul[station] * (1 - SAFETY)
                for other in range(model.users):
                    left -= (model.min_rate[other] + designs.extra_rate[other]) * designs.chosen[
                        other, station
                    ]
                more = min(more, left)
        if more > node.newton.tolerance:
            designs.extra_rate[user] += more
            filled = True
    return filled


@kernel
def squared(amplitude: complex) -> float:
    return amplitude.real * amplitude.real + amplitude.imag * amplitude.imag


@kernel
def aim_beams(model: Model, node: Node, designs: Designs) -> None:
    """Take each user's cheapest beam at the node's prices, and find who hears it."""
    users, reaches, directions = model.users, node.reaches, designs.directions
    for user in range(users):
        block, lane = designs.choice[user] >> LANE_BITS, designs.choice[user] & LANE_MASK
        for station in range(model.stations):
            designs.direction_power[station, user] = 0.0
        for feed in range(model.feeds):
            station, power = model.feed_station[feed], 0.0
            scale = designs.chosen[user, station] * reaches.per_charge[users + feed]
            for antenna in range(model.antennas):
                real = scale * reaches.beam[block, feed, antenna, 0, lane]
                imaginary = scale * reaches.beam[block, feed, antenna, 1, lane]
                directions[feed, user, antenna] = complex(real, imaginary)
                power += real * real + imaginary * imaginary
            designs.direction_power[station, user] += power * model.sent[station]
        for listener in range(users):
            heard, noise = 0j, 0.0
            for feed in range(model.feeds):
                if designs.chosen[user, model.feed_station[feed]]:
                    for antenna in range(model.antennas):
                        heard += model.channels[feed, listener, antenna] * directions[feed, user, antenna]
                        if not model.plain:
                            noise += model.added_noise[listener, feed, antenna] * squared(
                                directions[feed, user, antenna]
                            )
            designs.coupling[listener, user] = noise if listener == user else noise + squared(heard)
            if listener == user:
                designs.signal[user] = squared(heard)


@kernel
def level_rates(model: Model, node: Node, designs: Designs) -> None:
    """For max-min, aim every rate at the highest level that the chosen clusters' caps allow."""
    level = math.inf
    for user in range(model.users):
        if model.weight[user] > 0:
            level = min(level, node.slots.max_rate[designs.choice[user]] / model.weight[user])
    for user in range(model.users):
        designs.extra_rate[user] = level * model.weight[user]


@kernel
def set_rates(model: Model, designs: Designs, fraction: float) -> bool:
    """Give each user this fraction of its extra rate, and count the watts but for the amplifiers'.

    False if the backhaul cannot carry it.
    """
    users, stations = model.users, model.stations
    for user in range(users):
        floor, extra = model.given_rate[user], fraction * designs.extra_rate[user]
        designs.trial_rates[user] = max(floor, extra) if model.objective == MAX_MIN else floor + extra
    if model.objective == SUM_RATE:
        return True
    designs.trial_watts, fits = static_watts(model, designs.woken), True
    for station in range(stations):
        load = floors = 0.0
        for user in range(users):
            load += designs.trial_rates[user] * designs.chosen[user, station]
            floors += model.given_rate[user] * designs.chosen[user, station]
        designs.trial_watts += model.rate_watts[station] * load
        fits &= load <= max(model.backhaul[station], floors)  # `fit_backhaul` has let the floors pass.
    return fits


@kernel
def meet_rates(model: Model, designs: Designs, limit: float) -> bool:
    """Set the powers that give each user exactly its trial rate. False if there are none in the budgets."""
    users, system, powers = model.users, designs.system, designs.powers
    for user in range(users):
        sinr = math.expm1(designs.trial_rates[user])
        powers[user] = sinr / designs.signal[user] if sinr > 0 else 0.0
        for other in range(users):
            system[user, other] = -powers[user] * designs.coupling[user, other]
        system[user, user] += 1.0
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
    return fits_budgets(model, designs, limit)


@kernel
def fits_budgets(model: Model, designs: Designs, limit: float) -> bool:
    """Whether the powers keep to this share of every budget. It adds the amplifiers' watts."""
    users, powers, total = model.users, designs.powers, 0.0
    for station in range(model.stations):
        spent = 0.0
        for user in range(users):
            spent += designs.direction_power[station, user] * powers[user]
        if not spent <= limit:
            return False
        designs.trial_watts += model.power_watts[station] * spent
        total += model.total_share[station] * spent / model.sent[station]
    for feed in range(model.feeds):
        share = model.antenna_share[model.feed_station[feed]]
        for antenna in range(model.antennas if share > 0 else 0):
            spent = 0.0
            for user in range(users):
                spent += squared(designs.directions[feed, user, antenna]) * powers[user]
            if not share * spent <= limit:
                return False
    return total <= limit


@kernel
def keep_design(model: Model, node: Node, designs: Designs, value: float) -> None:
    designs.value, designs.watts = value, designs.trial_watts
    designs.found += 1
    for user in range(model.users):
        designs.rates[user], designs.interference[user] = designs.trial_rates[user], 1.0
        for other in range(model.users):
            designs.interference[user] += designs.coupling[user, other] * designs.powers[other]
        amplitude = math.sqrt(designs.powers[user])
        for feed in range(model.feeds):
            for antenna in range(model.antennas):
                designs.beams[feed, user, antenna] = amplitude * designs.directions[feed, user, antenna]
    for station in range(model.stations):
        designs.awake[station] = designs.woken[station]
        for user in range(model.users):
            designs.links[user, station] = designs.chosen[user, station]
    for price in range(len(node.region.prices)):
        designs.prices[price] = node.region.prices[price]


@kernel
def round_design(model: Model, node: Node, designs: Designs) -> None:
    """Turn what `read_mix` found into a design, and keep it if it is the best so far."""
    choose_links(model, node, designs)
    if not fit_backhaul(model, designs):
        return
    if model.objective == MAX_MIN:
        level_rates(model, node, designs)
    power_rates(model, node, designs)
    is_linear = (model.objective == SUM_RATE) | (model.objective == ENERGY_EFFICIENCY)
    if is_linear and fill_backhaul(model, node, designs):
        power_rates(model, node, designs)


@kernel
def power_rates(model: Model, node: Node, designs: Designs) -> None:
    """Find as much of the extra rates as the power allows, and keep the design if it is the best so far."""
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
        limit = 1 + POWER_SLACK if fraction == 0 and designs.value == -math.inf else 1 - SAFETY
        met = set_rates(model, designs, fraction) and meet_rates(model, designs, limit)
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
