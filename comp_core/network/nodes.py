"""Stations and users, and the ranges that their settings must lie in."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from comp_core.model.consumption import Consumption
from comp_core.model.limits import MAX_ANTENNAS

MAX_NAME_LENGTH = 120
MAX_COORDINATE_M = 1e8
MAX_KEY = 2**32 - 1

# The lowest and highest finite value of each setting, and the infinite one that it may also take.
RANGES: dict[str, tuple[float, float, float | None]] = {
    "x_m": (-MAX_COORDINATE_M, MAX_COORDINATE_M, None),
    "y_m": (-MAX_COORDINATE_M, MAX_COORDINATE_M, None),
    "power_dbm": (-50, 100, None),
    "backhaul_mnats": (0, 1e9, math.inf),
    "min_sinr_db": (-100, 100, -math.inf),
    "weight": (0, 1e6, None),
    "bandwidth_mhz": (1e-3, 1e4, None),
    "noise_dbm_per_hz": (-200, -50, None),
    "shadowing_db": (0, 20, None),
    "k_factor": (0, 1e9, math.inf),
}


def store_numbers(owner: object, label: str, *names: str, optional: bool = False) -> None:
    """Check settings of a frozen dataclass against `RANGES`, and store them as plain floats."""
    for name in names:
        value = getattr(owner, name)
        if value is None and optional:
            continue
        low, high, infinite = RANGES[name]
        is_number = isinstance(value, Real)
        if not is_number or not (low <= value <= high or value == infinite):
            also = "" if infinite is None else f", or {infinite}"
            raise ValueError(f"{label}{name} must be a number from {low:g} to {high:g}{also}, not {value!r}.")
        object.__setattr__(owner, name, float(value))


def whole_number(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise ValueError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")
    return int(value)


def check_consumption(label: str, consumption: object) -> None:
    if consumption is not None and not isinstance(consumption, Consumption):
        raise TypeError(f"{label}consumption must be a Consumption, not {type(consumption).__name__}.")
    if consumption is not None and consumption.lengths:
        raise ValueError(
            f"{label}consumption must hold single numbers here. "
            "Give a station that differs its own: Station(..., consumption=...)."
        )


@dataclass(frozen=True)
class _Node:
    name: str
    x_m: float
    y_m: float

    def _check(self, key: int | None, *overrides: str) -> None:
        if not isinstance(self.name, str) or not self.name.strip() or len(self.name) > MAX_NAME_LENGTH:
            raise ValueError(
                f"A name must be text of 1 to {MAX_NAME_LENGTH} characters, not {self.name!r:.60}."
            )
        store_numbers(self, f"{self.name}: ", "x_m", "y_m")
        store_numbers(self, f"{self.name}: ", *overrides, optional=True)
        if key is not None:
            object.__setattr__(self, "key", whole_number(f"{self.name}: key", key, 0, MAX_KEY))


@dataclass(frozen=True)
class Station(_Node):
    """A base station. A setting left as None follows the scenario's."""

    power_dbm: float | None = None
    backhaul_mnats: float | None = None
    key: int | None = None
    """Names this node's shadowing and fading. The scenario fills it in; edits keep it."""
    antennas: int | None = None
    consumption: Consumption | None = None

    def __post_init__(self) -> None:
        self._check(self.key, "power_dbm", "backhaul_mnats")
        if self.antennas is not None:
            count = whole_number(f"{self.name}: antennas", self.antennas, 1, MAX_ANTENNAS)
            object.__setattr__(self, "antennas", count)
        check_consumption(f"{self.name}: ", self.consumption)


@dataclass(frozen=True)
class User(_Node):
    """A single-antenna user. A floor left as None follows the scenario's."""

    min_sinr_db: float | None = None
    weight: float = 1.0
    key: int | None = None
    """Names this node's shadowing and fading. The scenario fills it in; edits keep it."""

    def __post_init__(self) -> None:
        self._check(self.key, "min_sinr_db")
        store_numbers(self, f"{self.name}: ", "weight")
