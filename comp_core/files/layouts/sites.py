"""Lists have a row for each cell, band or licence, and several of those share one site."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

import numpy as np

from comp_core.model.arrays import Floats

CELLS_PER_LTE_STATION = 256
"""An LTE cell's number is its base station's times this, plus its own."""


@dataclass(frozen=True, slots=True)
class Place:
    kind: str
    name: str
    """Empty where the table gives none."""
    position: tuple[float, float]
    """(x, y) in metres, or (latitude, longitude) in degrees."""
    limits: dict[str, float]
    lte_station: Hashable = None
    other_names: tuple[str, ...] = ()


def points_of(places: list[Place]) -> Floats:
    return np.array([place.position for place in places]).reshape(-1, 2)


def one_per_site(cells: list[Place], geographic: bool) -> tuple[list[Place], list[str]]:
    """The sites, each named after its first row, and notes on what was merged."""
    stations = _merged(cells, lambda cell: cell.lte_station or id(cell), geographic)
    sites = _merged(stations, lambda station: station.position, geographic)
    rules = []
    if len(stations) < len(cells):
        rules.append("The cells of one LTE base station count as one site, at their mean position")
    if len(sites) < len(stations):
        rules.append("Rows at the same position count as one site")
    limits = " Each keeps the limits of its first row." * any(cell.limits for cell in cells)
    return sites, [f"{'. '.join(rules)}: {len(cells)} rows gave {len(sites)}.{limits}"] if rules else []


def _merged(places: list[Place], key: Callable[[Place], Hashable], geographic: bool) -> list[Place]:
    groups: dict[Hashable, list[Place]] = {}
    for place in places:
        groups.setdefault(key(place), []).append(place)
    return [_mean(group, geographic) if len(group) > 1 else group[0] for group in groups.values()]


def _mean(group: list[Place], geographic: bool) -> Place:
    first, *others = group
    offsets = points_of(group) - first.position
    if geographic:  # The short way round, across the date line.
        offsets[:, 1] -= 360 * np.round(offsets[:, 1] / 360)
    middle = first.position + offsets.mean(axis=0)
    if geographic:
        middle[1] -= 360 * np.round(middle[1] / 360)
    names = (name for place in others for name in (place.name, *place.other_names))
    return replace(first, position=tuple(middle.tolist()), other_names=(*first.other_names, *names))
