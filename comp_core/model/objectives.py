"""What a design is worth under each objective, what "better" means, and a design's share of the best."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from comp_core.model.arrays import Floats

BOUND_TOLERANCE = 1e-5
"""The audit's tolerance lets a design pass a tight bound by about this fraction. Any more refutes it."""


@dataclass(frozen=True)
class Objective:
    label: str
    """The goal, in plain words."""
    quantity: str
    """What the value is, to follow "the" in a sentence."""
    weighted_quantity: str
    """The same where some weight is not 1."""
    dimension: Literal["rate", "efficiency", "power"]
    """The value is in nats/s/Hz, in nats/s/Hz per watt, or in watts."""
    value: Callable[[Floats, Floats, float], float]
    """From the weights, the rates and the watts."""
    minimised: bool = False
    is_sum_rate: bool = False
    """Whether it is the paper's objective, which its methods aim at."""
    needs_everyone: bool = False
    """Whether a design that leaves out a user with a weight is worth nothing."""

    @property
    def counts_watts(self) -> bool:
        return self.dimension != "rate"

    @property
    def sign(self) -> int:
        """A value times this is higher for a better design."""
        return -1 if self.minimised else 1

    @property
    def worst(self) -> float:
        """The value of having no design, and the bound that proves a problem infeasible."""
        return -self.sign * math.inf

    def better(self, value: float, other: float) -> bool:
        return self.sign * value > self.sign * other

    def refutes(self, value: float, bound: float, leeway: float = 0.0) -> bool:
        """Whether a design of this value shows that `bound` is false, with `leeway` more allowed."""
        if not math.isfinite(value):
            return False
        allowed = leeway + BOUND_TOLERANCE * abs(value) + 1e-9 * (self.dimension == "rate")
        return self.sign * (value - bound) > allowed

    def bracket(self, value: float, bound: float) -> tuple[float, float]:
        """A design's value and a proved bound, as the lower and upper ends of the optimum's range."""
        return (bound, value) if self.minimised else (value, bound)

    def share(self, value: float, best: float) -> float:
        """From 0 to 1, and higher is better. A design as good as `best`, or better, has it all."""
        if not self.better(best, value):
            return 1.0
        part, whole = (best, value) if self.minimised else (value, best)
        return part / whole if part > 0 else 0.0


def _least_rate(weights: Floats, rates: Floats, _watts: float) -> float:
    return float((rates[weights > 0] / weights[weights > 0]).min())


def _geometric_mean(weights: Floats, rates: Floats, _watts: float) -> float:
    return float(np.prod(rates ** (weights / weights.sum())))


def _rate_per_watt(weights: Floats, rates: Floats, watts: float) -> float:
    return float(weights @ rates) / watts if watts > 0 else 0.0


OBJECTIVES = {
    "sum_rate": Objective(
        "Most data in total",
        "sum rate",
        "weighted sum rate",
        "rate",
        lambda w, rates, _: float(w @ rates),
        is_sum_rate=True,
    ),
    "max_min": Objective(
        "Best for the worst-off user",
        "worst user's rate",
        "least rate per weight",
        "rate",
        _least_rate,
        needs_everyone=True,
    ),
    "proportional_fair": Objective(
        "Fair balance",
        "geometric mean rate",
        "weighted geometric mean rate",
        "rate",
        _geometric_mean,
        needs_everyone=True,
    ),
    "energy_efficiency": Objective(
        "Most data per joule", "energy efficiency", "weighted energy efficiency", "efficiency", _rate_per_watt
    ),
    "min_power": Objective(
        "Least power", "power drawn", "power drawn", "power", lambda _w, _r, watts: watts, minimised=True
    ),
}


def find_objective(name: object) -> Objective:
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise ValueError(f"objective must be one of {', '.join(OBJECTIVES)}, not {name!r:.40}.")
    return OBJECTIVES[name]
