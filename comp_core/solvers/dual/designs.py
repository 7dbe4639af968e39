"""From a node's prices to a feasible design."""

import math

from comp_core.solvers.dual.compiler import kernel
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.structs import Complexes3, Floats1, Floats2, Integers1, Struct

BISECTIONS = 12
SAFETY = 1e-11
"""Budgets are met with this much to spare, so that rounding does not carry a design past them."""


class Designs(Struct):
    """The best design so far, and scratch space for the next."""

    value: float
    """The best design's weighted sum rate, or -inf."""
    found: int
    """How often the best design has changed."""
    beams: Complexes3
    options: Integers1
    interference: Floats1
    prices: Floats1

    choice: Integers1
    """Each user's heaviest slot."""
    certainty: Floats1
    """The weight of that slot."""
    mean_interference: Floats1
    extra_rate: Floats1
    """What each user should get above its floor."""
    room: Floats1
    directions: Complexes3
    direction_power: Floats2
    coupling: Floats2
    """`[k, j]`: the power that user k receives from direction j."""
    system: Floats2
    powers: Floats1

    def __init__(self, model: Model) -> None:
        super().__init__()
        users, stations = model.users, model.stations
        self.value = -math.inf
        self.allocate(
            prices=(users + 2 * stations,),
            room=(stations,),
            direction_power=(stations, users),
            **dict.fromkeys(("beams", "directions"), (stations, users, model.antennas)),
            **dict.fromkeys(("coupling", "system"), (users, users)),
            **dict.fromkeys(("options", "interference", "choice", "certainty"), (users,)),
            **dict.fromkeys(("mean_interference", "extra_rate", "powers"), (users,)),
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
        designs.mean_interference[user] = min(node.high[user], max(node.low[user], interference))
        rate = min(min(rate, math.log1p(signal / interference)), node.max_rate[designs.choice[user]])
        designs.extra_rate[user] = max(0.0, rate - model.min_rate[user])
        least = min(least, heaviest)
    return least


@kernel
def fit_backhaul(model: Model, node: Node, designs: Designs) -> bool:
    """Trim the extra rates to the chosen clusters' backhaul. False if the floors alone overload it."""
    for station in range(model.stations):
        spare, extra = model.backhaul[station], 0.0
        for user in range(model.users):
            if model.option_stations[node.slot_option[designs.choice[user]]] >> station & 1:
                spare -= model.min_rate[user]
                extra += designs.extra_rate[user]
        if spare < -1e-9 * model.backhaul[station]:
            return False
        designs.room[station] = max(0.0, spare * (1 - SAFETY)) / extra if extra > 0 else math.inf
    for user in range(model.users):
        scale = 1.0
        for station in range(model.stations):
            if model.option_stations[node.slot_option[designs.choice[user]]] >> station & 1:
                scale = min(scale, designs.room[station])
        designs.extra_rate[user] *= scale
    return True


@kernel
def aim_beams(model: Model, node: Node, designs: Designs) -> None:
    """Take each user's cheapest beam at the node's prices, and find who hears it."""
    users = model.users
    for user in range(users):
        slot = designs.choice[user]
        block, lane = slot >> 3, slot & 7
        cluster = model.option_stations[node.slot_option[slot]]
        for station in range(model.stations):
            scale = (cluster >> station & 1) / node.prices[users + station]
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
def meet_rates(model: Model, designs: Designs, fraction: float) -> bool:
    """Set the powers that give each user exactly its floor plus this fraction of its extra rate."""
    users, system, powers = model.users, designs.system, designs.powers
    for user in range(users):
        sinr = math.expm1(model.min_rate[user] + fraction * designs.extra_rate[user])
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
    return True


@kernel
def keep_design(model: Model, node: Node, designs: Designs, value: float) -> None:
    designs.value = value
    designs.found += 1
    for user in range(model.users):
        designs.options[user] = node.slot_option[designs.choice[user]]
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
    if not fit_backhaul(model, node, designs):
        return
    floors = extras = 0.0
    for user in range(model.users):
        floors += model.weight[user] * model.min_rate[user]
        extras += model.weight[user] * designs.extra_rate[user]
    if not floors + extras > designs.value + 1e-9 * floors + 1e-9 * extras:
        return
    aim_beams(model, node, designs)
    node.work += 2
    # Try all of the extra rates, then just enough to beat the best design, then bisect between.
    low = (designs.value - floors) / extras if designs.value > floors else 0.0
    high = fraction = 1.0
    for attempt in range(BISECTIONS + 3):
        met = meet_rates(model, designs, fraction)
        if met and (attempt == 0 or attempt == BISECTIONS + 2):
            if floors + fraction * extras > designs.value:
                keep_design(model, node, designs, floors + fraction * extras)
            return
        if met:
            low = fraction
        elif attempt == 1:
            return
        else:
            high = fraction
        fraction = low if attempt == 0 or attempt == BISECTIONS + 1 else 0.5 * (low + high)
