"""Numbers as text. Anything that is claimed as a bound is rounded outwards, so that it still holds."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

_ROUNDINGS = {1: ROUND_CEILING, -1: ROUND_FLOOR, 0: ROUND_HALF_EVEN}


def number(value: float, direction: int = 0, digits: int = 4) -> str:
    """To `digits` figures, or to a whole number if that has more: rounded up (1), down (-1) or to nearest."""
    if not math.isfinite(value) or value == 0:
        return f"{value:g}"
    # Twelve figures first, so that the last bit of 0.1 + 0.2 does not count as a digit.
    exact = Decimal(f"{value:.12g}")
    places = max(digits - 1 - exact.adjusted(), 0)
    rounded = float(exact.scaleb(places).to_integral_value(_ROUNDINGS[direction]).scaleb(-places))
    return f"{rounded:,.0f}" if abs(rounded) >= 10 ** (digits - 1) else f"{rounded:.{digits}g}"


def percent_up(fraction: float) -> str:
    """A gap to two digits, rounded up so that it never claims too much."""
    return f"{number(100 * max(fraction, 1e-6), 1, 2)}%"


def share_text(share: float, direction: int = 0) -> str:
    """Such as "86.2%". Give -1 for the proved low end of a share, and 1 for the high end."""
    return f"{Decimal(f'{100 * share:.12g}').quantize(Decimal('0.1'), _ROUNDINGS[direction])}%"
