"""Beamformers and links, with what they achieve."""

import math
from dataclasses import dataclass

from comp_core.model.arrays import Complexes, Flags, Floats


@dataclass(frozen=True, eq=False)
class Design:
    """Made by `audit`, which recomputes every figure from the beamformers."""

    beamformers: Complexes
    """`[station, user, antenna]`, in square-root watts."""
    links: Flags
    """`[station, user]`: which stations carry each user's data."""
    sinr: Floats
    """Per user, linear."""
    rates: Floats
    """Per user, in nats/s/Hz."""
    loads: Floats
    """Backhaul used per station, in nats/s/Hz."""
    powers: Floats
    """Transmit power per station, in watts, with any quantisation noise."""
    objective: float
    """The value of the problem's objective. By default, the weighted sum rate in nats/s/Hz."""
    watts: float = math.nan
    """Drawn by all stations together, as the problem's `consumption` counts them."""
