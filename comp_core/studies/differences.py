"""What differs between two scenarios, and between their links. Nodes are matched by key, not by name."""

import math
from collections.abc import Sequence

import numpy as np

from comp_core.model.arrays import Flags, Floats
from comp_core.model.consumption import Consumption
from comp_core.model.objectives import OBJECTIVES
from comp_core.network.scenario import MAX_CANDIDATES, Scenario, Station, User
from comp_core.network.settings import settings_in
from comp_core.presentation.view import RATE_UNITS

# Each setting's name in words, and its unit.
SETTINGS = {
    "power_dbm": ("power", " dBm"),
    "backhaul_mnats": ("backhaul", ""),
    "min_sinr_db": ("SINR floor", " dB"),
    "antennas": ("antennas", ""),
    "bandwidth_mhz": ("bandwidth", " MHz"),
    "noise_dbm_per_hz": ("noise", " dBm/Hz"),
    "shadowing_db": ("shadowing", " dB"),
    "k_factor": ("K-factor", ""),
    "candidates": ("candidate stations", ""),
    "seed": ("seed", ""),
    "weight": ("weight", ""),
    "objective": ("goal", ""),
    "efficiency": ("amplifier efficiency", ""),
    "active": ("power drawn awake", " W"),
    "sleep": ("power drawn asleep", " W"),
    "per_rate": ("power drawn by the backhaul", " W per nats/s/Hz"),
}
_HARDWARE = {row.name: row for row in settings_in("hardware")}
SETTINGS |= {name: (row.label.lower(), "") for name, row in _HARDWARE.items()}
_INFINITE = {"backhaul_mnats": "unlimited", "min_sinr_db": "none", "k_factor": "pure line of sight"}


def setting_text(name: str, value: float | str | None, unit: str) -> str:
    """A setting's value with its unit, such as "200 Mnats/s"."""
    if name in _HARDWARE:
        return _HARDWARE[name].text(value)
    if value is None:
        return "automatic"
    if isinstance(value, str):
        return f"“{OBJECTIVES[value].label}”"
    if math.isinf(value):
        return _INFINITE[name]
    if name == "backhaul_mnats":
        return f"{round(value * RATE_UNITS[unit], 2):.10g} {unit}"
    if name == "candidates" and value == MAX_CANDIDATES:
        return "all"
    return f"{value:.10g}{SETTINGS[name][1]}"


def changes(before: Scenario, after: Scenario, unit: str = "Mnats/s") -> list[str]:
    """Each edit that leads from `before` to `after`, in a few words."""
    found = [change[0].upper() + change[1:] for change in _setting_changes(before, after, unit)]
    for old_nodes, new_nodes in ((before.stations, after.stations), (before.users, after.users)):
        old: dict[int | None, Station | User] = {node.key: node for node in old_nodes}
        for node in new_nodes:
            was = old.pop(node.key, None)
            if was is None:
                found.append(f"{node.name} added")
                continue
            if was.name != node.name:
                found.append(f"{was.name} renamed {node.name}")
            if distance := math.hypot(node.x_m - was.x_m, node.y_m - was.y_m):
                found.append(f"{node.name} moved {distance:,.{0 if distance >= 10 else 2}f} m")
            found += [
                f"{node.name}: {change}" for change in _setting_changes(was, node, unit, (before, after))
            ]
        found += [f"{node.name} removed" for node in old.values()]
    return found


def _matches(nodes: Sequence[Station | User], among: Sequence[Station | User]) -> list[int | None]:
    """Where each of `nodes` is in `among`, if it is there."""
    places = {node.key: place for place, node in enumerate(among)}
    return [places.get(node.key) for node in nodes]


def carried_over(links: Flags, source: Scenario, target: Scenario) -> Flags:
    """`links` of `source` as a mask for `target`. A node that `source` lacks has none."""
    padded = np.pad(links, (0, 1))
    stations, users = (
        [-1 if place is None else place for place in _matches(nodes, among)]
        for nodes, among in ((target.stations, source.stations), (target.users, source.users))
    )
    return padded[np.ix_(stations, users)]


def side_by_side(
    old_nodes: Sequence[Station | User], old: Floats, nodes: Sequence[Station | User], new: Floats
) -> list[tuple[str, float | None, float | None]]:
    """Each node's name and its value then and now, with the removed nodes last. None is absent."""
    rows: list[tuple[str, float | None, float | None]] = [
        (node.name, None if was is None else float(old[was]), float(value))
        for node, was, value in zip(nodes, _matches(nodes, old_nodes), new, strict=True)
    ]
    gone = zip(old_nodes, _matches(old_nodes, nodes), old, strict=True)
    return rows + [(node.name, float(value), None) for node, place, value in gone if place is None]


def _setting_changes(
    before: Scenario | Station | User,
    after: Scenario | Station | User,
    unit: str,
    owners: tuple[Scenario, Scenario] | tuple[None, None] = (None, None),
) -> list[str]:
    """`owners` are a node's scenario then and now, which it follows where it leaves a setting as None."""
    found = []
    for name, old in vars(before).items():
        if old == (new := getattr(after, name)):
            continue
        sides = [(value, getattr(owner, name, None)) for value, owner in zip((old, new), owners, strict=True)]
        if name == "consumption":
            found += _consumption_changes(*(own or shared for own, shared in sides))
        elif name in SETTINGS:
            then, now = (
                f"the shared {setting_text(name, shared, unit)}"
                if own is None and shared is not None
                else setting_text(name, own, unit)
                for own, shared in sides
            )
            found.append(f"{SETTINGS[name][0]} from {then} to {now}")
    return found


def _consumption_changes(old: Consumption | None, new: Consumption | None) -> list[str]:
    if new is None:
        return ["only the transmit power now counts as watts"]
    if old is None:
        return [f"power drawn now counts {new.active:g} W awake and {new.sleep:g} W asleep"]
    return [
        f"{SETTINGS[name][0]} from {value:.10g} to {getattr(new, name):.10g}{SETTINGS[name][1]}"
        for name, value in vars(old).items()
        if value != getattr(new, name)
    ]
