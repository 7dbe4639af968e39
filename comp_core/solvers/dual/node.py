"""The node being bounded. Each stage of the bound writes one part of it, which the later ones read."""

from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.reach import PARTS, Reaches
from comp_core.solvers.dual.region import Region
from comp_core.solvers.dual.slots import ENDS, Slots
from comp_core.solvers.kernels.arrays import Floats1, Floats2, Floats3, Floats4
from comp_core.solvers.kernels.lanes import LANES
from comp_core.solvers.kernels.structs import Struct, sized

COEFFICIENTS = 3


class Terms(Struct):
    """Each slot's term of the bound, at each end of its interference. `bound.py` writes them."""

    net_weight: Floats1 = sized("slots")
    """What a unit of rate earns, less the backhaul charges of the cluster."""
    sinr: Floats2 = sized(ENDS, "slots")
    rate: Floats2 = sized(ENDS, "slots")
    value: Floats2 = sized(ENDS, "slots")
    best: Floats1 = sized("users")


class Mix(Struct):
    """How the relaxation mixes each user's terms: the multipliers of Newton's method."""

    weight: Floats2 = sized(ENDS, "slots")
    """A user's sum to 1."""
    slack: Floats2 = sized(ENDS, "slots")
    pull: Floats2 = sized(ENDS, "slots")
    """The weights that the barrier alone would give."""
    switching: Floats2 = sized(ENDS, "slots")
    """How fast the weight moves to a term that rises."""
    step: Floats2 = sized(ENDS, "slots")
    rise: Floats2 = sized(ENDS, "slots")
    """Of each term along the prices' direction."""


class Curvature(Struct):
    """Derivatives with respect to relative changes in the charges. `curvature.py` writes them."""

    slope: Floats4 = sized("blocks", ENDS, "charges", LANES)
    """Of each term."""
    mean_slope: Floats1 = sized("charges")
    gradient: Floats1 = sized("charges")
    lane_sums: Floats2 = sized("charges", LANES)
    lane_hessian: Floats3 = sized("charges", "charges", LANES)
    """Both are 0 between uses."""
    coefficient: Floats3 = sized(ENDS, COEFFICIENTS, LANES)
    column: Floats4 = sized("charges", "users", PARTS, LANES)
    bend: Floats3 = sized(ENDS, "charges", LANES)
    entry_part: Floats1 = sized("entries")
    """The part of its charge that each entry of the tariffs makes up."""
    hessian: Floats2 = sized("charges", "charges")
    half_chained: Floats2 = sized("prices", "charges")


class Newton(Struct):
    """The state of `newton.py`. Derivatives are with respect to relative changes in the prices."""

    tolerance: float
    looseness: float
    """It stops within `tolerance` of the least bound, or within this times its height above the cutoff."""
    rough_steps: int
    """How many come first with a rough curvature."""
    pause_at: int
    paused: int
    """Once the node's work is `pause_at` it returns, and the next call goes on from there."""
    steps: int
    halvings: int
    length: float
    smoothed: float
    decrement: float
    price_slack: Floats1 = sized("prices")
    start_prices: Floats1 = sized("prices")
    gradient: Floats1 = sized("prices")
    hessian: Floats2 = sized("prices", "prices")
    direction: Floats1 = sized("prices")


class Node(Struct):
    region: Region
    slots: Slots
    reaches: Reaches
    terms: Terms
    mix: Mix
    curvature: Curvature
    newton: Newton
    bound: float
    work: int
    """A count of arithmetic done, the clock by which the search shares its effort repeatably."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        blocks = -(-len(model.option_links) // LANES)
        self.allocate_sized(
            **model.sizes,
            user_edges=model.users + 1,
            entries=len(model.entry_factor),
            blocks=blocks,
            slots=blocks * LANES,
        )
