"""How a tab solves and shows its scenario."""

from dataclasses import dataclass

from comp_core.presentation.view import RATE_UNITS
from comp_core.solvers.api import MIN_GAP
from comp_core.solvers.registry import METHODS

MAX_GAP = 0.5
MAX_TIME_LIMIT = 600.0


@dataclass(frozen=True)
class Settings:
    unit: str = "Mnats/s"
    gap: float = 1e-3
    time_limit: float = 60.0
    method: str = "optimal"
    comparison: str = "sparse_wmmse"

    def __post_init__(self) -> None:
        exact = [name for name, method in METHODS.items() if method.exact]
        for name, choices in (("unit", RATE_UNITS), ("method", exact), ("comparison", METHODS)):
            if getattr(self, name) not in list(choices):
                raise ValueError(f"{name} must be one of {', '.join(choices)}.")
        for name, low, high in (("gap", MIN_GAP, MAX_GAP), ("time_limit", 1, MAX_TIME_LIMIT)):
            value = getattr(self, name)
            if not isinstance(value, int | float) or not low <= value <= high:
                raise ValueError(f"{name} must be a number from {low:g} to {high:g}.")
            object.__setattr__(self, name, float(value))
