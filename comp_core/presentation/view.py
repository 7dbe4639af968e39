"""What a chart needs to know besides the numbers: names, places, colours, the goal and the units."""

from __future__ import annotations

import colorsys
import math
from dataclasses import dataclass

from comp_core.model.arrays import Floats
from comp_core.model.objectives import OBJECTIVES, Objective
from comp_core.model.problem import Problem
from comp_core.model.units import RATE_UNITS
from comp_core.network.scenario import Scenario, positions
from comp_core.presentation.numbers import number

_PER_HERTZ = {"Mnats/s": "nats/s/Hz", "Mbit/s": "bit/s/Hz"}
_PER_JOULE = {"Mnats/s": "Mnats/J", "Mbit/s": "Mbit/J"}
# Okabe and Ito's colour-blind-safe hues, then six more; none is too pale or too dark.
USER_COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#999933", "#aa4499", "#8c6d4f",
    "#7b68ee", "#c2304a", "#708090",
)  # fmt: skip


def user_colour(index: int) -> str:
    if index < len(USER_COLOURS):
        return USER_COLOURS[index]
    # Steps of the golden angle never return to a hue, and keep neighbours far apart.
    shade = colorsys.hls_to_rgb(index * 0.381966 % 1, (0.38, 0.5, 0.62)[index % 3], 0.6)
    return "#" + bytes(round(255 * part) for part in shade).hex()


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
    goal: Objective = OBJECTIVES["sum_rate"]
    weighted: bool = False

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
            goal=OBJECTIVES[scenario.objective],
            weighted=any(user.weight != 1 for user in scenario.users),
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
            goal=problem.goal,
            weighted=bool((problem.weights != 1).any()),
        )

    @classmethod
    def of(cls, problem: Problem, scenario: Scenario | None, unit: str) -> NetworkView:
        """With the names, the places and the bandwidth of the problem's scenario, if it has one."""
        return cls.of_scenario(scenario, unit) if scenario else cls.of_problem(problem, unit)

    def rate(self, nats_per_hz: float) -> str:
        """A rate with its unit: "420.3 Mnats/s"."""
        return "unlimited" if math.isinf(nats_per_hz) else f"{number(nats_per_hz * self.scale)} {self.unit}"

    @property
    def quantity(self) -> str:
        """What the objective's value is: "sum rate"."""
        return self.goal.weighted_quantity if self.weighted else self.goal.quantity

    @property
    def value_unit(self) -> str:
        efficiency = _PER_JOULE.get(self.unit, f"{self.unit} per W")
        return {"rate": self.unit, "efficiency": efficiency, "power": "W"}[self.goal.dimension]

    @property
    def value_scale(self) -> float:
        """A value of the objective times this is in `value_unit`."""
        return 1.0 if self.goal.dimension == "power" else self.scale

    def value(self, objective: float, direction: int = 0, digits: int = 4) -> str:
        """A value of the objective with its unit, rounded as `number` does."""
        return f"{number(objective * self.value_scale, direction, digits)} {self.value_unit}"

    def bound(self, bound: float, digits: int = 4) -> str:
        """The same, rounded outwards so that the bound shown still holds."""
        return self.value(bound, self.goal.sign, digits)
