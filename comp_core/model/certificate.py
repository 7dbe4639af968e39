"""The evidence behind an "optimal" or "infeasible" answer."""

from dataclasses import dataclass

from comp_core.model.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class Certificate:
    """A tree of splits with the prices that bound each part. Every field is a NumPy array."""

    children: Integers
    prices: Floats
