"""A network on a map, in the units that people quote."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, TypeVar

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.consumption import TRANSMIT_ONLY, Consumption
from comp_core.model.display import ShowsItself
from comp_core.model.limits import MAX_STATIONS, MAX_USERS, check_size
from comp_core.model.problem import Problem, strongest_links
from comp_core.model.units import from_db, watts_from_dbm
from comp_core.network.channels import draw_channels
from comp_core.network.geometry import hexagonal_sites, random_users
from comp_core.network.nodes import Station, User, check_consumption
from comp_core.network.setting import whole_number
from comp_core.network.settings import (
    ALL_CLUSTERS_UP_TO,
    DEFAULT_CANDIDATES,
    NETWORK_SETTINGS,
    NetworkSettings,
)

Node = TypeVar("Node", Station, User)


@dataclass(frozen=True)
class _Nodes:
    """A base class of their own makes these a scenario's first two arguments."""

    stations: tuple[Station, ...] = ()
    users: tuple[User, ...] = ()


@dataclass(frozen=True)
class Scenario(NetworkSettings, _Nodes, ShowsItself):
    """Named stations and users, radio settings and a seed. The defaults are the paper's.

    It is immutable: each edit returns a new scenario, and `dataclasses.replace` changes a setting.
    No edit to one node changes the shadowing or fading of any link.

    A setting's name ends in its unit. `backhaul_mnats` is in Mnats/s, which is nats/s/Hz times
    `bandwidth_mhz`; `k_factor` is linear. A limit of inf is none, and so is a floor or an error of -inf.
    The hardware (`channel_error_db`, `transport`, `total_power_dbm`, `antenna_power_dbm` and `max_links`)
    starts as the paper's ideal one. `channel_error_db` is the error's share of each link's mean gain.
    """

    def __post_init__(self) -> None:
        check_size(len(self.stations), len(self.users), 1)
        check_consumption("", self.consumption)
        checked = {name: row.checked(getattr(self, name)) for name, row in NETWORK_SETTINGS.items()}
        checked |= {"stations": _with_keys(self.stations, Station), "users": _with_keys(self.users, User)}
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        for name, uses in Counter(node.name for node in self._nodes).items():
            if uses > 1:
                raise ValueError(f"Each station and user needs its own name, but {uses} are called {name!r}.")

    @classmethod
    def paper(cls, seed: int = 0, *, stations: int = 3, users: int = 6, **settings: Any) -> Scenario:
        """The paper's setting: sites 1 km apart, with users and fading drawn from `seed`."""
        sites = hexagonal_sites(whole_number("stations", stations, 0, MAX_STATIONS))
        named = tuple(Station(f"BS{index + 1}", x, y) for index, (x, y) in enumerate(sites))
        unplaced = tuple(
            User(f"U{index + 1}", 0, 0) for index in range(whole_number("users", users, 0, MAX_USERS))
        )
        return cls(named, unplaced, seed=seed, **settings).with_random_users(seed)

    @property
    def candidates_per_user(self) -> int:
        """How many stations may serve each user. If not all, the optimum is over those."""
        stations = len(self.stations)
        automatic = stations if stations <= ALL_CLUSTERS_UP_TO else DEFAULT_CANDIDATES
        return min(stations, self.candidates or automatic)

    @property
    def station_antennas(self) -> list[int]:
        return self._each(self.stations, "antennas")

    def problem(self) -> Problem:
        """Draw the channels, and state the limits in the library's units."""
        if not self.stations or not self.users:
            raise ValueError(f"The scenario has no {'users' if self.stations else 'stations'}; add one.")
        channels, mean_gains = draw_channels(
            positions(self.stations),
            positions(self.users),
            [station.key or 0 for station in self.stations],
            [user.key or 0 for user in self.users],
            antennas=self.station_antennas,
            shadowing_db=self.shadowing_db,
            k_factor=self.k_factor,
            seed=self.seed,
        )
        missed = from_db(self.channel_error_db)
        problem = Problem(
            channels=channels * math.sqrt(1 - missed) if missed else channels,
            power=[watts_from_dbm(dbm) for dbm in self._each(self.stations, "power_dbm")],
            noise=watts_from_dbm(self.noise_dbm_per_hz) * self.bandwidth_mhz * 1e6,
            backhaul=[mnats / self.bandwidth_mhz for mnats in self._each(self.stations, "backhaul_mnats")],
            min_sinr=[from_db(floor) for floor in self._each(self.users, "min_sinr_db")],
            weights=[user.weight for user in self.users],
            objective=self.objective,
            consumption=self.consumption_by_station(),
            channel_error=missed * mean_gains,
            transport=self.transport,
            total_power=_watts_or_none(self.total_power_dbm),
            antenna_power=_watts_or_none(self.antenna_power_dbm),
            max_links=self.max_links,
        )
        return replace(problem, allowed_links=strongest_links(problem, self.candidates_per_user))

    def add_station(self, x_m: float, y_m: float, name: str | None = None) -> Scenario:
        station = Station(self._free_name("BS") if name is None else name, x_m, y_m)
        return replace(self, stations=(*self.stations, station))

    def add_user(self, x_m: float, y_m: float, name: str | None = None) -> Scenario:
        user = User(self._free_name("U") if name is None else name, x_m, y_m)
        return replace(self, users=(*self.users, user))

    def edit(self, node: str, /, **changes: Any) -> Scenario:
        """Move, rename or set limits on the node called `node`: `edit("U1", x_m=50, name="Ada")`."""
        self._require(node)
        return replace(
            self,
            stations=tuple(replace(each, **changes) if each.name == node else each for each in self.stations),
            users=tuple(replace(each, **changes) if each.name == node else each for each in self.users),
        )

    def remove(self, node: str, /) -> Scenario:
        self._require(node)
        return replace(
            self,
            stations=tuple(each for each in self.stations if each.name != node),
            users=tuple(each for each in self.users if each.name != node),
        )

    def with_random_users(self, seed: int) -> Scenario:
        """The same users at new random places in the cells."""
        places = random_users(
            positions(self.stations), len(self.users), NETWORK_SETTINGS["seed"].checked(seed)
        )
        moved = (replace(user, x_m=x, y_m=y) for user, (x, y) in zip(self.users, places, strict=True))
        return replace(self, users=tuple(moved))

    @property
    def _nodes(self) -> tuple[Station | User, ...]:
        return (*self.stations, *self.users)

    def _each(self, nodes: Iterable[Station | User], setting: str) -> list[Any]:
        own = (getattr(node, setting) for node in nodes)
        return [getattr(self, setting) if value is None else value for value in own]

    def consumption_by_station(self) -> Consumption | None:
        if not any(station.consumption for station in self.stations):
            return self.consumption
        tables = [(each or TRANSMIT_ONLY).table(1) for each in self._each(self.stations, "consumption")]
        return Consumption(*np.hstack(tables))

    def _free_name(self, prefix: str) -> str:
        taken = {node.name for node in self._nodes}
        return next(name for number in count(1) if (name := f"{prefix}{number}") not in taken)

    def _require(self, name: str) -> None:
        if all(node.name != name for node in self._nodes):
            raise ValueError(f"No station or user is called {name!r}.")


def positions(nodes: Sequence[Station | User]) -> Floats:
    """`[node, (x, y)]` in metres."""
    return np.array([(node.x_m, node.y_m) for node in nodes], dtype=float).reshape(len(nodes), 2)


def _watts_or_none(dbm: float) -> float | None:
    return watts_from_dbm(dbm) if math.isfinite(dbm) else None


def _with_keys(nodes: Sequence[Node], kind: type[Node]) -> tuple[Node, ...]:
    if not all(isinstance(node, kind) for node in nodes):
        raise TypeError(f"{kind.__name__.lower()}s must all be {kind.__name__} objects.")
    taken = [node.key for node in nodes if node.key is not None]
    if len(set(taken)) < len(taken):
        raise ValueError(f"Two {kind.__name__.lower()}s have the same key, so they would share their fading.")
    free = (key for key in count() if key not in taken)
    return tuple(replace(node, key=next(free)) if node.key is None else node for node in nodes)
