"""One box of powers: its bound, its narrowing, its split, and a design from it."""

import math

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.solvers.kernels.arrays import Floats1, Floats2
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.structs import Struct

MARGIN = 1e-11
"""Bounds and water levels are rounded outwards by this fraction of their terms."""
FULL_POWER = 1 - 1e-9
"""The cut that parts "this pair is at full power" from "it is not"."""
CLIMB_SWEEPS = 20


class Pairs(Struct):
    """The problem, its best design so far, and the box in hand. A power is a share of its budget."""

    count: int
    weight: Floats1
    gain: Floats1
    """Each pair's own SNR."""
    by_sender: Floats2
    """`[sender, listener]`: the SNR of each interfering link, with zeros on the diagonal."""
    by_listener: Floats2
    value: float
    powers: Floats1

    low: Floats1
    high: Floats1
    quiet: Floats1
    """Interference plus noise with every power at `low`."""
    loud: Floats1
    pain: Floats1
    """The weighted rate that each listener loses per unit of interference."""
    price: Floats1
    """The weighted rate that the others lose per unit of each sender's power."""
    top_price: Floats1
    trial: Floats1
    heard: Floats1

    def __init__(self, gains: Floats, weights: Floats) -> None:
        """`gains[sender, listener]` are SNRs at full power."""
        super().__init__()
        self.count = len(weights)
        self.allocate(**{name: (self.count,) for name in self._dtypes if not name.startswith("by_")})
        cross = np.where(np.eye(self.count), 0.0, gains)
        self.hold(weight=weights, gain=gains.diagonal(), by_sender=cross, by_listener=cross.T)


@kernel
def combine(start: float, amounts: Floats, rows: Floats, total: Floats) -> None:
    """`total = start + amounts @ rows`"""
    for column in range(len(total)):
        total[column] = start
    for row in range(len(total)):
        amount = amounts[row]
        if amount > 0:
            for column in range(len(total)):
                total[column] += amount * rows[row, column]


@kernel
def find_prices(pairs: Pairs, powers: Floats, interference: Floats, prices: Floats) -> None:
    for k in range(pairs.count):
        signal = pairs.gain[k] * powers[k]
        pairs.pain[k] = pairs.weight[k] * signal / (interference[k] * (interference[k] + signal))
    combine(0.0, pairs.pain, pairs.by_listener, prices)


@kernel
def water_level(pairs: Pairs, k: int, price: float, interference: float, margin: float) -> float:
    """The power at which pair k's gain from a little more equals its price, within its budget."""
    level = pairs.weight[k] / price * (1 + margin) - interference / pairs.gain[k] * (1 - margin)
    return min(1.0, max(0.0, level))


@kernel
def sum_rate(pairs: Pairs, powers: Floats, interference: Floats) -> float:
    total = 0.0
    for k in range(pairs.count):
        if powers[k] > 0:
            total += pairs.weight[k] * math.log1p(pairs.gain[k] * powers[k] / interference[k])
    return total


@kernel
def climb(pairs: Pairs, low: Floats, high: Floats) -> None:
    """Move the best design into this box, let each pair in turn go to its water level, and keep any gain."""
    powers, heard = pairs.trial, pairs.heard
    for k in range(pairs.count):
        powers[k] = min(high[k], max(low[k], pairs.powers[k]))
    combine(1.0, powers, pairs.by_sender, heard)
    find_prices(pairs, powers, heard, pairs.price)
    for _ in range(CLIMB_SWEEPS):
        moved = False
        for k in range(pairs.count):
            level = water_level(pairs, k, pairs.price[k], heard[k], 0.0)
            if abs(level - powers[k]) > 1e-4 * level:
                powers[k], moved = level, True
                combine(1.0, powers, pairs.by_sender, heard)
                find_prices(pairs, powers, heard, pairs.price)
        if not moved:
            break
    value = sum_rate(pairs, powers, heard)
    if value > pairs.value:
        pairs.value = value
        for k in range(pairs.count):
            pairs.powers[k] = powers[k]


@kernel
def bound_box(pairs: Pairs) -> float:
    """Charge each sender for its harm along the chords of the others' rates, and let it pick its power."""
    combine(1.0, pairs.low, pairs.by_sender, pairs.quiet)
    combine(1.0, pairs.high, pairs.by_sender, pairs.loud)
    for k in range(pairs.count):
        signal, quiet, loud = pairs.gain[k] * pairs.low[k], pairs.quiet[k], pairs.loud[k]
        slope = signal / (quiet * (loud + signal))
        rise = slope * (loud - quiet)
        pairs.pain[k] = pairs.weight[k] * slope * (math.log1p(rise) / rise if rise > 0 else 1.0)
    combine(0.0, pairs.pain, pairs.by_listener, pairs.price)
    bound = 0.0
    for k in range(pairs.count):
        level = water_level(pairs, k, pairs.price[k], pairs.quiet[k], 0.0)
        power = min(pairs.high[k], max(pairs.low[k], level))
        if power > 0:
            rate = pairs.weight[k] * math.log1p(pairs.gain[k] * power / pairs.quiet[k])
            bound += rate * (1 + MARGIN) - pairs.price[k] * (power - pairs.low[k])
    return bound


@kernel
def narrow_box(pairs: Pairs) -> float:
    """After `bound_box`, keep the powers that can be at their water level.

    Returns the share of the width that is left, or -1 if the box cannot hold an optimum.
    """
    low, high = pairs.low, pairs.high
    find_prices(pairs, low, pairs.loud, pairs.price)
    find_prices(pairs, high, pairs.quiet, pairs.top_price)
    before = after = strongest = 0.0
    for k in range(pairs.count):
        scale = 1 / (high[k] + pairs.quiet[k] / pairs.gain[k])
        before += scale * (high[k] - low[k])
        low[k] = max(low[k], water_level(pairs, k, pairs.top_price[k], pairs.loud[k], -MARGIN))
        high[k] = min(high[k], water_level(pairs, k, pairs.price[k], pairs.quiet[k], MARGIN))
        if low[k] > high[k]:
            return -1.0
        after += scale * (high[k] - low[k])
        strongest = max(strongest, high[k])
    if strongest < 1:
        return -1.0
    return after / before if before > 0 else 1.0


@kernel
def choose_split(pairs: Pairs) -> tuple[int, float]:
    """First settle who is at full power. Then halve the pair with the most rate and harm at stake."""
    low, high = pairs.low, pairs.high
    settled = False
    for k in range(pairs.count):
        settled |= low[k] >= FULL_POWER
    best, chosen, cut = -1.0, 0, FULL_POWER
    for k in range(pairs.count):
        width = high[k] - low[k]
        growth = width / (low[k] + pairs.quiet[k] / pairs.gain[k])
        score = pairs.weight[k] * math.log1p(growth) if width > 0 else 0.0
        if settled:
            score *= pairs.top_price[k] * width
        if score > best and (settled or high[k] == 1):
            best, chosen = score, k
            if settled:
                cut = low[k] + width / (1 + math.sqrt(1 + growth))
    return chosen, cut
