"""What differs between two scenarios, and between their links. Nodes are matched by key, not by name."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from comp_core.model.arrays import Flags, Floats
from comp_core.model.consumption import Consumption
from comp_core.network.scenario import Node, Scenario, Station, User
from comp_core.network.settings import MAX_KEY, SETTINGS
from comp_core.presentation.wording import capitalised


def _setting_text(name: str, value: float | str | None, unit: str) -> str:
    """A setting's value with its unit, for the middle of a sentence: "200 Mnats/s" or "unlimited"."""
    row = SETTINGS[name].shown_in(unit)
    text = row.text(value, digits=7 if row.scale == 1 else 5)
    return f"“{text}”" if row.choices else text.lower() if value in row.words else text


def removed_on_the_way(trail: Sequence[Scenario], since: Scenario) -> set[tuple[type, int | None]]:
    """The kind and key of each node that a step of `trail` deleted, after its last visit to `since`."""
    first = max((place for place, each in enumerate(trail) if each == since), default=0)
    held = [
        {(type(node), node.key) for nodes in (each.stations, each.users) for node in nodes}
        for each in trail[first:]
    ]
    return set().union(*(earlier - later for earlier, later in pairwise(held)))


def told_apart(before: Scenario, after: Scenario, removed: Collection[tuple[type, int | None]]) -> Scenario:
    """`before`, for matching only: a new node may have taken the key and the name of a `removed` one."""

    def marked(nodes: tuple[Node, ...], now: tuple[Node, ...]) -> tuple[Node, ...]:
        return tuple(
            replace(node, key=MAX_KEY - place)
            if (type(node), node.key) in removed and node not in now
            else node
            for place, node in enumerate(nodes)
        )

    return replace(
        before, stations=marked(before.stations, after.stations), users=marked(before.users, after.users)
    )


def changes(before: Scenario, after: Scenario, unit: str = "Mnats/s") -> list[str]:
    """Each edit that leads from `before` to `after`, in a few words."""
    found = [capitalised(change) for change in _setting_changes(before, after, unit)]
    for old_nodes, new_nodes in ((before.stations, after.stations), (before.users, after.users)):
        old: dict[int | None, Station | User] = {node.key: node for node in old_nodes}
        for node in new_nodes:
            was = old.pop(node.key, None)
            if was is None:
                reused = any(each.name == node.name for each in old_nodes)
                found.append(f"{'A new ' * reused}{node.name} added")
                continue
            if was.name != node.name:
                found.append(f"{was.name} renamed {node.name}")
            if distance := math.hypot(node.x_m - was.x_m, node.y_m - was.y_m):
                found.append(f"{node.name} moved {distance:,.{0 if distance >= 10 else 2}f} m")
            found += [
                f"{node.name}: {change}" for change in _setting_changes(was, node, unit, (before, after))
            ]
        found += [f"{_as_it_was(node, new_nodes)} removed" for node in old.values()]
    return found


def _as_it_was(gone: Station | User, now: Sequence[Station | User]) -> str:
    return f"Old {gone.name}" if any(node.name == gone.name for node in now) else gone.name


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
    return rows + [
        (_as_it_was(node, nodes), float(value), None) for node, place, value in gone if place is None
    ]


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
        elif name in SETTINGS and name not in ("x_m", "y_m"):
            then, now = (
                f"the shared {_setting_text(name, shared, unit)}"
                if own is None and shared is not None
                else _setting_text(name, own, unit)
                for own, shared in sides
            )
            found.append(f"{SETTINGS[name].noun} from {then} to {now}")
    return found


def _consumption_changes(old: Consumption | None, new: Consumption | None) -> list[str]:
    if new is None:
        return ["only the transmit power now counts as watts"]
    if old is None:
        return [f"power drawn now counts {new.active:g} W awake and {new.sleep:g} W asleep"]
    rows = [
        (SETTINGS[name], was, now) for name, was in vars(old).items() if was != (now := getattr(new, name))
    ]
    return [f"consumption ({row.label.lower()}) from {was:.7g} to {row.text(now)}" for row, was, now in rows]
