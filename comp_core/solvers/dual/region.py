"""A part of the problem, and the prices that bound it. This is what the tree stores of a node."""

from comp_core.solvers.dual.model import Model
from comp_core.solvers.kernels.arrays import Flags1, Floats1
from comp_core.solvers.kernels.compiler import kernel
from comp_core.solvers.kernels.structs import Struct, sized


class Region(Struct):
    allowed: Flags1 = sized("options")
    low: Floats1 = sized("users")
    high: Floats1 = sized("users")
    awake: Flags1 = sized("stations")
    asleep: Flags1 = sized("stations")
    """The stations that are known to have a link, and to have none."""
    prices: Floats1 = sized("prices")
    smoothing: float
    """The weight of the barrier."""


@kernel
def serves(model: Model, region: Region, option: int, station: int) -> bool:
    return model.option_links[option, station] & ~region.asleep[station]


@kernel
def is_undecided(model: Model, region: Region, station: int) -> bool:
    return model.wake_watts[station] > 0 and not region.awake[station] and not region.asleep[station]


@kernel
def static_watts(model: Model, awake: Flags1) -> float:
    watts = model.least_watts
    for station in range(model.stations):
        watts += model.wake_watts[station] * awake[station]
    return watts


@kernel
def put_to_sleep(model: Model, region: Region, station: int) -> None:
    region.asleep[station] = True
    if not model.on_call[station]:
        for option in range(len(region.allowed)):
            region.allowed[option] &= not model.option_links[option, station]
