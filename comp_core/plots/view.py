"""What a chart needs to know besides the numbers: names, places, colours and the rate unit."""

from __future__ import annotations

import math
from dataclasses import dataclass

from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem
from comp_core.model.units import BITS_PER_NAT
from comp_core.network.scenario import Scenario, positions
from comp_core.plots.theme import user_colour

RATE_UNITS = {"Mnats/s": 1.0, "Mbit/s": BITS_PER_NAT}
_PER_HERTZ = {"Mnats/s": "nats/s/Hz", "Mbit/s": "bit/s/Hz"}


@dataclass(frozen=True, eq=False)
class NetworkView:
    stations: tuple[str, ...]
    users: tuple[str, ...]
    """Names as typed: escape them for wherever they go."""
    user_colours: tuple[str, ...]
    unit: str
    scale: float
    """A rate in nats/s/Hz times this is in `unit`."""
    station_places: Floats | None = None
    user_places: Floats | None = None
    """`[node, (x, y)]` in metres; None for channels that come with no map."""

    @classmethod
    def of_scenario(cls, scenario: Scenario, unit: str = "Mnats/s") -> NetworkView:
        return cls(
            stations=tuple(station.name for station in scenario.stations),
            users=tuple(user.name for user in scenario.users),
            # By key, so that deleting one user does not recolour the rest.
            user_colours=tuple(user_colour(user.key or 0) for user in scenario.users),
            unit=unit,
            scale=scenario.bandwidth_mhz * RATE_UNITS[unit],
            station_places=positions(scenario.stations),
            user_places=positions(scenario.users),
        )

    @classmethod
    def of_problem(
        cls, problem: Problem, unit: str = "Mnats/s", bandwidth_mhz: float | None = None
    ) -> NetworkView:
        """Numbered nodes with no places. Without a bandwidth, rates are per hertz."""
        return cls(
            stations=tuple(f"BS{index + 1}" for index in range(problem.n_stations)),
            users=tuple(f"U{index + 1}" for index in range(problem.n_users)),
            user_colours=tuple(user_colour(index) for index in range(problem.n_users)),
            unit=unit if bandwidth_mhz else _PER_HERTZ[unit],
            scale=(bandwidth_mhz or 1.0) * RATE_UNITS[unit],
        )

    def rate(self, nats_per_hz: float) -> str:
        """A rate with its unit: "420.3 Mnats/s"."""
        value = nats_per_hz * self.scale
        if math.isinf(value):
            return "unlimited"
        return f"{value:,.0f} {self.unit}" if abs(value) >= 1000 else f"{value:.4g} {self.unit}"
