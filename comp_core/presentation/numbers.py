"""Numbers as text. Anything that is claimed as a bound is rounded outwards, so that it still holds."""

from decimal import Decimal

from comp_core.model.rounding import ROUNDINGS, number

__all__ = ["number", "percent_up", "share_text"]


def percent_up(fraction: float) -> str:
    """A gap to two digits, rounded up so that it never claims too much."""
    return f"{number(100 * max(fraction, 1e-6), 1, 2)}%"


def share_text(share: float, direction: int = 0) -> str:
    """Such as "86.2%". Give -1 for the proved low end of a share, and 1 for the high end."""
    return f"{Decimal(f'{100 * share:.12g}').quantize(Decimal('0.1'), ROUNDINGS[direction])}%"
