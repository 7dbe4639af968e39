"""The kernel's iterations: each poses a step from the last beams, and solves it on its prices.

`conic.py` is its readable twin.
"""

import math

from comp_core.solvers.kernels.arrays import Complexes4, Flags2, Floats1, Floats2
from comp_core.solvers.kernels.compiler import entry_point, kernel
from comp_core.solvers.kernels.structs import Struct, sized
from comp_core.solvers.sparse_wmmse.prices import (
    INFEASIBLE,
    SOLVED,
    STUCK,
    UNFINISHED,
    Dual,
    climb,
    dot,
    times,
)
from comp_core.solvers.sparse_wmmse.reweighting import EXCESS_KEPT, SMOOTHING

WARM_MOVES = 20
"""If the last step's prices have not led to this one's by then, it starts afresh."""
COLD_MOVES = 150


class Descent(Struct):
    candidates: Flags2
    importance: Floats1
    floor_rates: Floats1
    capacity: Floats1
    faded_power: Floats1

    posed: int
    """Whether a step is under way. If not, the next one is posed from `Dual.beams`."""
    attempt: int
    """Its place in `EXCESS_KEPT`."""
    warm: int
    moves: int
    powers: Floats2 = sized("stations", "users")
    rates: Floats1 = sized("users")

    count: int
    """Of the iterations recorded below."""
    past_beams: Complexes4 = sized("batch", "stations", "users", "width")
    past_rates: Floats2 = sized("batch", "users")


@entry_point
def descend(descent: Descent, dual: Dual, moves: int) -> int:
    """Record iterations until the record is full or after `moves` Newton moves, which is UNFINISHED.

    INFEASIBLE says that no beams meet the floors, and STUCK that the next iteration needs the cone program.
    """
    descent.count = 0
    if not descent.posed:
        _pose(descent, dual)
    for _ in range(moves):
        outcome = climb(dual, descent.moves == 0)
        descent.moves += 1
        if outcome == SOLVED:
            _accept(descent, dual)
            if descent.count == len(descent.past_rates):
                break
        elif outcome == INFEASIBLE:
            if descent.attempt == len(EXCESS_KEPT):
                return INFEASIBLE
            _attempt(descent, dual, descent.attempt + 1, False)
        elif outcome == STUCK or descent.moves > (WARM_MOVES if descent.warm else COLD_MOVES):
            if not descent.warm:
                return STUCK
            _attempt(descent, dual, descent.attempt, False)
    return UNFINISHED


@kernel
def _accept(descent: Descent, dual: Dual) -> None:
    """Remove the faded links, record the iteration, and pose the next step."""
    stations, users, width = dual.beams.shape
    for station in range(stations):
        for user in range(users):
            stays = _link_power(dual, station, user) >= descent.faded_power[station]
            for place in range(width):
                beam = dual.beams[station, user, place] = times(1.0 * stays, dual.beams[station, user, place])
                descent.past_beams[descent.count, station, user, place] = beam
    _pose(descent, dual)
    for user in range(users):
        descent.past_rates[descent.count, user] = descent.rates[user]
    descent.count += 1


@kernel
def _pose(descent: Descent, dual: Dual) -> None:
    """The receivers, the MSE weights and the links that are left, from `dual.beams`."""
    stations, users, _ = dual.beams.shape
    dual.scale = 0.0
    for user in range(users):
        wanted, unwanted = _heard(dual, user)
        descent.rates[user] = math.log1p(wanted / unwanted)
        dual.pull[user] = descent.importance[user] * math.sqrt(wanted) / unwanted
        dual.curvature[user] = descent.importance[user] * wanted / unwanted / (wanted + unwanted)
        dual.scale += descent.importance[user] * min(descent.rates[user], 1.0)
        served = False
        for station in range(stations):
            descent.powers[station, user] = _link_power(dual, station, user)
            served |= descent.powers[station, user] > 0
        for station in range(stations):
            on = descent.powers[station, user] > 0 if descent.capacity[station] < math.inf else served
            dual.links[station, user] = on and descent.candidates[station, user]
    _attempt(descent, dual, 0, descent.posed > 0)
    descent.posed = 1


@kernel
def _attempt(descent: Descent, dual: Dual, attempt: int, warm: bool) -> None:
    """Reweight the backhauls' rows, and choose the prices to start from."""
    descent.attempt, descent.warm, descent.moves = attempt, warm, 0
    stations, users = descent.powers.shape
    for station in range(stations):
        row, load, capacity = len(dual.prices) - stations + station, 0.0, math.inf
        for user in range(users):
            power, rate = descent.powers[station, user], max(descent.rates[user], descent.floor_rates[user])
            load += rate * (power > 0)
            reweighted = power + SMOOTHING * descent.faded_power[station]
            dual.stream_factor[row, user] = rate / reweighted if power > 0 else 0.0
        if attempt < len(EXCESS_KEPT):
            capacity = descent.capacity[station]
            capacity += EXCESS_KEPT[attempt] * max(load - capacity, 0.0)
        dual.priced[row] = load > 0 and capacity < math.inf
        for user in range(users):
            dual.stream_factor[row, user] = (
                dual.stream_factor[row, user] / capacity if dual.priced[row] else 0.0
            )
    start = dual.scale / len(dual.prices)
    for row in range(len(dual.prices)):
        dual.prices[row] = (max(dual.prices[row], 1e-9 * start) if warm else start) * dual.priced[row]


@kernel
def _heard(dual: Dual, user: int) -> tuple[float, float]:
    """The power of the user's own stream, and of all else."""
    stations, users, width = dual.beams.shape
    wanted, unwanted = 0.0, 1.0
    for stream in range(users):
        amplitude = 0j
        for station in range(stations):
            for place in range(width):
                beam = dual.beams[station, stream, place]
                amplitude += dual.channels[station, user, place] * beam
                unwanted += dual.tariff[user, station, place] * dot(beam, beam)
        if stream == user:
            wanted = dot(amplitude, amplitude)
        else:
            unwanted += dot(amplitude, amplitude)
    return wanted, unwanted


@kernel
def _link_power(dual: Dual, station: int, user: int) -> float:
    power = 0.0
    for place in range(dual.beams.shape[2]):
        power += dot(dual.beams[station, user, place], dual.beams[station, user, place])
    return power
