"""The kernel that solves a step by Newton's method on its dual. docs/paper.md has the formulas.

Each constraint is a row, with a price: first the users' floors, then the budgets, then the backhauls.
"""

import math
from typing import Annotated

import numpy as np
from numba import types

from comp_core.solvers.kernels.arrays import (
    Complexes1,
    Complexes3,
    Flags1,
    Flags2,
    Floats1,
    Floats2,
    Floats3,
    Integers1,
    PlainArray,
)
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.structs import Struct, sized

Complexes2 = Annotated[np.ndarray, PlainArray(types.complex128, 2)]

UNFINISHED, SOLVED, INFEASIBLE, STUCK = range(4)
TOLERANCE = 1e-7
"""On each constraint, relative to its size, and on the duality gap, relative to `Dual.scale`."""
CENTRING = 0.1
"""The barrier is at most this share of the mean error in the constraints' complementarity."""
MOST_SHRINK = 1e-3
"""One move leaves a price at least this share of itself."""
HALVINGS = 40


class Dual(Struct):
    channels: Complexes3
    """`[station, user, coordinate]`"""
    tariff: Floats3
    """`[row, station, coordinate]`: what a unit of power adds to a user's noise, or takes of a limit."""
    inverse_floor: Floats1
    """1/γ, or 0 for a user with no floor."""
    scale: float
    """About how much the objective can change."""
    value: float

    links: Flags2 = sized("stations", "users")
    stream_factor: Floats2 = sized("rows", "users")
    """Multiplies a row's tariff for each stream: the reweighted load in a backhaul's row, otherwise 1."""
    priced: Flags1 = sized("rows")
    """The rows that constrain this step. The others keep a price of 0."""
    curvature: Floats1 = sized("rows")
    """s: what the objective itself charges for a user's noise. It is 0 in the rows that are no user's."""
    pull: Floats1 = sized("users")
    """t: half of what the objective pays for a user's signal."""
    prices: Floats1 = sized("rows")
    beams: Complexes3 = sized("stations", "users", "width")
    """The best beamformers at `prices`."""

    slope: Floats1 = sized("rows")
    """Of the dual, which is by how much `beams` break each constraint."""
    use: Floats1 = sized("rows")
    hessian: Complexes2 = sized("rows", "rows")
    """Of minus the dual. It is real, but shares the solver of the users' systems."""
    move: Complexes1 = sized("rows")
    origin: Floats1 = sized("rows")
    charge: Floats1 = sized("rows")
    """The prices and the curvature together."""

    # The user in hand, over the `length` coordinates of its own links.
    length: int
    own_channels: Complexes2 = sized("users", "longest")
    own_tariff: Floats2 = sized("rows", "longest")
    system: Complexes2 = sized("longest", "longest")
    direction: Complexes1 = sized("longest")
    """The cheapest beam that arrives with amplitude 1."""
    shift: Complexes1 = sized("longest")
    shifts: Complexes2 = sized("rows", "longest")
    felt_rows: Integers1 = sized("rows")
    felt_slopes: Floats1 = sized("rows")


@kernel
def climb(dual: Dual, first: bool) -> int:
    """One Newton move from `dual.prices`, unless they already settle the step."""
    if first and not _enter_domain(dual):
        return STUCK
    error, worst, count = 0.0, 0.0, 0
    for row in range(len(dual.prices)):
        if dual.priced[row]:
            error += dual.prices[row] * abs(dual.slope[row])
            worst = max(worst, dual.slope[row] / (1 + dual.use[row]))
            count += 1
    if worst <= TOLERANCE and error <= TOLERANCE * dual.scale:
        return SOLVED
    if _proves_infeasible(dual):
        return INFEASIBLE
    share = min(CENTRING, math.sqrt(error / dual.scale))
    barrier = max(share * min(error, dual.scale), 0.1 * TOLERANCE * dual.scale) / count
    return UNFINISHED if _newton_move(dual, barrier) and _line_search(dual, barrier) else STUCK


@kernel
def _enter_domain(dual: Dual) -> bool:
    """Lower the floors' prices until the dual is finite."""
    for user in range(len(dual.pull)):
        if dual.priced[user] and not dual.curvature[user] > 0:
            return False  # With a floor and no weight, the prices leave a user's amplitude open.
    for _ in range(HALVINGS):
        if _evaluate(dual):
            return True
        for user in range(len(dual.pull)):
            dual.prices[user] *= 0.5
    return False


@kernel
def _newton_move(dual: Dual, barrier: float) -> bool:
    rows = len(dual.prices)
    for row in range(rows):
        if dual.priced[row]:
            price, slope = dual.prices[row], dual.slope[row]
            # A primal-dual move, with the slack read from the beams wherever they leave any.
            slack = max(-slope, min(barrier / price, abs(slope) + 0.01))
            dual.hessian[row, row] = dual.hessian[row, row] * (1 + 1e-13) + slack / price
            dual.move[row] = slope + barrier / price
        else:
            dual.hessian[row, row], dual.move[row] = 1.0, 0.0
    if not _factorise(dual.hessian, rows):
        return False
    _forward(dual.hessian, dual.move, rows)
    _backward(dual.hessian, dual.move, rows)
    return True


@kernel
def _line_search(dual: Dual, barrier: float) -> bool:
    before, length = dual.value, 1.0
    for row in range(len(dual.prices)):
        dual.origin[row] = dual.prices[row]
    for _ in range(HALVINGS):
        gain = 1e-9 * (abs(before) + dual.scale)  # Rounding must not refuse the last moves.
        for row in range(len(dual.prices)):
            if dual.priced[row]:
                ratio = max(1 + length * dual.move[row].real / dual.origin[row], MOST_SHRINK)
                dual.prices[row] = ratio * dual.origin[row]
                gain += barrier * math.log(ratio)
        if _evaluate(dual) and dual.value + gain >= before:
            return True
        length *= 0.5
    return False


@kernel
def _proves_infeasible(dual: Dual) -> bool:
    """Whether the prices, with no objective, show that the floors need more than the limits allow."""
    users, floors, limits = len(dual.pull), 0.0, 0.0
    for row in range(len(dual.prices)):
        floors += dual.prices[row] * (row < users)
        limits += dual.prices[row] * (row >= users)
    limits *= 1 + TOLERANCE
    if not floors > limits:
        return False
    # The lower the floors' prices, the easier the test below. These are the lowest that prove anything.
    for row in range(len(dual.prices)):
        dual.charge[row] = dual.prices[row] * (limits / floors if row < users else 1.0)
    for user in range(users):
        if (
            dual.priced[user]
            and not _cheapest_beam(dual, user) >= dual.charge[user] * dual.inverse_floor[user]
        ):
            return False
    return True


@kernel
def _evaluate(dual: Dual) -> bool:
    """The dual's value, slope and Hessian at `prices`, and their beams. False outside its domain."""
    users = len(dual.pull)
    dual.value = 0.0
    for row in range(len(dual.prices)):
        dual.charge[row] = dual.curvature[row] + dual.prices[row]
        dual.slope[row], dual.use[row] = 1.0 if row < users else -1.0, 0.0
        dual.value += dual.slope[row] * dual.prices[row]
        for other in range(row + 1):
            dual.hessian[row, other] = 0.0
    for user in range(users):
        pull, curvature = dual.pull[user], dual.curvature[user]
        cost = _cheapest_beam(dual, user) - dual.prices[user] * dual.inverse_floor[user]
        if not cost + curvature > 0:
            return False
        amplitude = pull / (cost + curvature)
        _keep_beam(dual, user, amplitude)
        if amplitude > 0 and curvature > 0:
            # This is −t²/(cost + s) plus the constant t²/s, in a form that loses no digits at a high SINR.
            dual.value += amplitude * cost * pull / curvature
            _add_derivatives(dual, user, amplitude, cost + curvature)
    return math.isfinite(dual.value)


@kernel
def _cheapest_beam(dual: Dual, user: int) -> float:
    """What amplitude 1 costs at `charge`, which is 1/g: inf if no beam reaches the user, NaN on failure."""
    _gather(dual, user)
    length, channels = dual.length, dual.own_channels
    for place in range(length):
        for other in range(place + 1):
            entry = 0j
            for victim in range(len(dual.pull)):
                if victim != user:
                    entry += times(
                        dual.charge[victim], channels[victim, place].conjugate() * channels[victim, other]
                    )
            dual.system[place, other] = entry
        for row in range(len(dual.prices)):
            dual.system[place, place] += dual.charge[row] * dual.own_tariff[row, place]
        dual.direction[place] = channels[user, place].conjugate()
    if not _factorise(dual.system, length):
        return math.nan
    _forward(dual.system, dual.direction, length)
    reach = 0.0
    for place in range(length):
        reach += dot(dual.direction[place], dual.direction[place])
    _backward(dual.system, dual.direction, length)
    for place in range(length):
        dual.direction[place] = times(1 / reach, dual.direction[place])
    return 1 / reach


@kernel
def _gather(dual: Dual, user: int) -> None:
    place = 0
    for station in range(dual.links.shape[0]):
        for coordinate in range(dual.beams.shape[2] * dual.links[station, user]):
            for other in range(len(dual.pull)):
                dual.own_channels[other, place] = dual.channels[station, other, coordinate]
            for row in range(len(dual.prices)):
                dual.own_tariff[row, place] = (
                    dual.tariff[row, station, coordinate] * dual.stream_factor[row, user]
                )
            place += 1
    dual.length = place


@kernel
def _keep_beam(dual: Dual, user: int, amplitude: float) -> None:
    place = 0
    for station in range(dual.links.shape[0]):
        for coordinate in range(dual.beams.shape[2]):
            on = dual.links[station, user] and amplitude > 0
            dual.beams[station, user, coordinate] = times(amplitude, dual.direction[place]) if on else 0j
            place += on


@kernel
def _add_derivatives(dual: Dual, user: int, amplitude: float, denominator: float) -> None:
    power, felt = amplitude * amplitude, 0
    for row in range(len(dual.prices)):
        if not dual.priced[row]:
            continue
        use = _shift(dual, user, row)
        slope = use - (dual.inverse_floor[user] if row == user else 0.0)
        if use == 0 and slope == 0:
            continue
        dual.use[row] += power * use
        dual.slope[row] += power * slope
        dual.felt_rows[felt], dual.felt_slopes[felt] = row, slope
        _forward(dual.system, dual.shift, dual.length)
        for place in range(dual.length):
            dual.shifts[felt, place] = dual.shift[place]
        felt += 1
        for other in range(felt):
            entry = slope * dual.felt_slopes[other] / denominator
            for place in range(dual.length):
                entry += dot(dual.shift[place], dual.shifts[other, place])
            dual.hessian[row, dual.felt_rows[other]] += 2 * power * entry


@kernel
def _shift(dual: Dual, user: int, row: int) -> float:
    """What `direction` uses of a row. It leaves in `shift` how that row's price pushes the beam aside."""
    channels, length = dual.own_channels, dual.length
    is_victim, leak, use = row < len(dual.pull) and row != user, 0j, 0.0
    for place in range(length * is_victim):
        leak += channels[row, place] * dual.direction[place]
    for place in range(length):
        dual.shift[place] = times(dual.own_tariff[row, place], dual.direction[place])
        use += dot(dual.shift[place], dual.direction[place])
    use += dot(leak, leak)
    for place in range(length):
        dual.shift[place] -= times(use, channels[user, place].conjugate())
        if is_victim:
            dual.shift[place] += leak * channels[row, place].conjugate()
    return use


@kernel
def _factorise(matrix: Complexes2, size: int) -> bool:
    """Cholesky's L in place of the lower triangle, with the reciprocals of its diagonal."""
    for row in range(size):
        for column in range(row + 1):
            entry = matrix[row, column]
            for inner in range(column):
                entry -= matrix[row, inner] * matrix[column, inner].conjugate()
            if column < row:
                matrix[row, column] = times(matrix[column, column].real, entry)
            elif entry.real > 0:
                matrix[row, row] = 1 / math.sqrt(entry.real)
            else:
                return False
    return True


@kernel
def _forward(factor: Complexes2, vector: Complexes1, size: int) -> None:
    for row in range(size):
        entry = vector[row]
        for column in range(row):
            entry -= factor[row, column] * vector[column]
        vector[row] = times(factor[row, row].real, entry)


@kernel
def _backward(factor: Complexes2, vector: Complexes1, size: int) -> None:
    for row in range(size - 1, -1, -1):
        entry = vector[row]
        for column in range(row + 1, size):
            entry -= factor[column, row].conjugate() * vector[column]
        vector[row] = times(factor[row, row].real, entry)


@kernel
def times(factor: float, value: complex) -> complex:
    """Half the work of `*`, which would make the factor complex first."""
    return complex(factor * value.real, factor * value.imag)


@kernel
def dot(first: complex, second: complex) -> float:
    return first.real * second.real + first.imag * second.imag
