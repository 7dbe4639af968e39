"""The power that the stations draw from the mains."""

from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from comp_core.model.arrays import Flags, Floats, checked_numbers


class Watts(NamedTuple):
    """Where each station's watts go."""

    amplifier: Floats
    circuits: Floats
    """What it draws just to be awake, or asleep."""
    backhaul: Floats


@dataclass(frozen=True)
class Consumption:
    """A station draws `transmit power / efficiency + active + per_rate * backhaul load` watts.

    One with no link draws `sleep` instead. Each setting is a scalar or one per station.

    Args:
        efficiency: Of the power amplifier: above 0, and at most 1.
        active: Watts, for a station with a link.
        sleep: Watts, for a station with none. At most `active`.
        per_rate: Watts per nats/s/Hz of backhaul load.
    """

    efficiency: ArrayLike = 1.0
    active: ArrayLike = 0.0
    sleep: ArrayLike = 0.0
    per_rate: ArrayLike = 0.0

    def __post_init__(self) -> None:
        for name, given in vars(self).items():
            values = checked_numbers(name, given, float)
            if values.ndim > 1 or not values.size:
                raise ValueError(
                    f"{name} must be a scalar or one value per station, not shape {values.shape}."
                )
            valid, requirement = (values >= 0) & np.isfinite(values), "zero or more and finite"
            if name == "efficiency":
                valid, requirement = (values > 0) & (values <= 1), "a fraction above 0 and at most 1"
            if not valid.all():
                raise ValueError(f"{name} must be {requirement}, not {values[~valid].flat[0]}.")
            object.__setattr__(self, name, tuple(values.tolist()) if values.ndim else float(values))
        if len(self.lengths) > 1:
            raise ValueError(
                f"The consumption is given for {min(self.lengths)} and {max(self.lengths)} stations."
            )
        if np.greater(self.sleep, self.active).any():
            raise ValueError(f"sleep ({self.sleep} W) must not be more than active ({self.active} W).")

    @property
    def lengths(self) -> set[int]:
        """Of the settings that are given per station."""
        return {len(value) for value in astuple(self) if isinstance(value, tuple)}

    def table(self, stations: int) -> Floats:
        """`[(efficiency, active, sleep, per_rate), station]`"""
        if self.lengths - {stations}:
            raise ValueError(
                f"consumption needs scalars or one value per station ({stations}), not {max(self.lengths)}."
            )
        return np.array([np.broadcast_to(value, stations) for value in astuple(self)])

    def watts(self, powers: Floats, links: Flags, loads: Floats) -> Watts:
        efficiency, active, sleep, per_rate = self.table(len(powers))
        return Watts(powers / efficiency, np.where(links.any(axis=1), active, sleep), per_rate * loads)


TRANSMIT_ONLY = Consumption()
