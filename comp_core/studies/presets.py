"""Kinds of network to start from."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from comp_core.network.geometry import SITE_SPACING_M
from comp_core.network.scenario import Scenario
from comp_core.network.settings import MAX_CANDIDATES

CELL_FREE_SPACING_M = 200.0
CELL_FREE_DBM = 23.0


@dataclass(frozen=True)
class Preset:
    summary: str
    stations: int
    users: int
    build: Callable[[int, int], Scenario]
    """From the numbers of stations and of users."""


def _cells(stations: int, users: int) -> Scenario:
    return Scenario.paper(stations=stations, users=users)


def _cell_free(stations: int, users: int) -> Scenario:
    cells, shrink = _cells(stations, users), CELL_FREE_SPACING_M / SITE_SPACING_M
    sites = (
        replace(site, x_m=round(site.x_m * shrink), y_m=round(site.y_m * shrink)) for site in cells.stations
    )
    return replace(
        cells,
        stations=tuple(sites),
        antennas=1,
        power_dbm=CELL_FREE_DBM,
        backhaul_mnats=math.inf,
        candidates=MAX_CANDIDATES,
    ).with_random_users(cells.seed)


PRESETS = {
    "Cells": Preset("Sites 1 km apart, with the paper's radio settings.", 3, 6, _cells),
    "Cell-free": Preset(
        f"Many small stations, {CELL_FREE_SPACING_M:g} m apart, with one antenna and "
        f"{CELL_FREE_DBM:g} dBm each. Any may serve any user. Backhaul starts unlimited.",
        16,
        4,
        _cell_free,
    ),
}
