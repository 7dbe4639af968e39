"""Stations and users."""

from dataclasses import dataclass, fields

from comp_core.model.consumption import Consumption
from comp_core.network.settings import SETTINGS

MAX_NAME_LENGTH = 120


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

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip() or len(self.name) > MAX_NAME_LENGTH:
            raise ValueError(
                f"A name must be text of 1 to {MAX_NAME_LENGTH} characters, not {self.name!r:.60}."
            )
        for each in fields(self):
            value = getattr(self, each.name)
            if each.name in SETTINGS and not (value is None and each.default is None):
                checked = SETTINGS[each.name].checked(value, owner=f"{self.name}: ")
                object.__setattr__(self, each.name, checked)
        check_consumption(f"{self.name}: ", getattr(self, "consumption", None))


@dataclass(frozen=True)
class Station(_Node):
    """A base station. A setting left as None follows the scenario's."""

    power_dbm: float | None = None
    backhaul_mnats: float | None = None
    key: int | None = None
    """Names this node's shadowing and fading. The scenario fills it in; edits keep it."""
    antennas: int | None = None
    consumption: Consumption | None = None


@dataclass(frozen=True)
class User(_Node):
    """A single-antenna user. A floor left as None follows the scenario's."""

    min_sinr_db: float | None = None
    weight: float = 1.0
    key: int | None = None
    """Names this node's shadowing and fading. The scenario fills it in; edits keep it."""
