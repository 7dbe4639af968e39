"""How a tab solves and shows its scenario."""

from dataclasses import dataclass

from comp_core.model.units import RATE_UNITS
from comp_core.network.settings import SETTINGS
from comp_core.solvers.registry import METHODS


@dataclass(frozen=True)
class Settings:
    unit: str = "Mnats/s"
    gap: float = SETTINGS["gap"].default
    time_limit: float = SETTINGS["time_limit"].default
    method: str = "optimal"
    comparison: str = "sparse_wmmse"

    def __post_init__(self) -> None:
        exact = [name for name, method in METHODS.items() if method.exact]
        for name, choices in (("unit", RATE_UNITS), ("method", exact), ("comparison", METHODS)):
            if getattr(self, name) not in list(choices):
                raise ValueError(f"{name} must be one of {', '.join(choices)}.")
        for name in ("gap", "time_limit"):
            object.__setattr__(self, name, SETTINGS[name].checked(getattr(self, name)))
