"""Numbers as text, rounded in a chosen direction, so that a bound that is shown still holds."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

ROUNDINGS = {1: ROUND_CEILING, -1: ROUND_FLOOR, 0: ROUND_HALF_EVEN}


def number(value: float, direction: int = 0, digits: int = 4) -> str:
    """To `digits` figures, or to a whole number if that has more: rounded up (1), down (-1) or to nearest."""
    if not math.isfinite(value) or value == 0:
        return f"{value:g}"
    # Twelve figures first, so that the last bit of 0.1 + 0.2 does not count as a digit.
    exact = Decimal(f"{value:.12g}")
    places = max(digits - 1 - exact.adjusted(), 0)
    rounded = float(exact.scaleb(places).to_integral_value(ROUNDINGS[direction]).scaleb(-places))
    return f"{rounded:,.0f}" if abs(rounded) >= 10 ** (digits - 1) else f"{rounded:.{digits}g}"
