"""Gestures on the map and changes to the table, applied to a scenario. Their input is checked here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from comp_core.model.consumption import TRANSMIT_ONLY
from comp_core.network.scenario import Node, Scenario, Station, User
from comp_core.studies.power_model import with_goal

Row = dict[str, Any]


def apply_gesture(scenario: Scenario, edit: Mapping[str, Any]) -> Scenario:
    """One edit from the map. ValueError names what is wrong with it."""
    match edit:
        case {"action": "user", "x": x, "y": y}:
            return scenario.add_user(x, y)
        case {"action": "station", "x": x, "y": y}:
            return scenario.add_station(x, y)
        case {"action": "move", "name": str(name), "x": x, "y": y}:
            return scenario.edit(name, x_m=x, y_m=y)
        case {"action": "delete", "name": str(name)}:
            return scenario.remove(name)
    raise ValueError("The map sent an edit that was not understood.")


def with_setting(scenario: Scenario, field: str, value: Any) -> Scenario:
    """A change to one of its fields, or to a part of its consumption such as "consumption.sleep"."""
    if field == "objective":
        return with_goal(scenario, value)
    if field.startswith("consumption."):
        part = {field.removeprefix("consumption."): value}
        return replace(scenario, consumption=replace(scenario.consumption or TRANSMIT_ONLY, **part))
    return replace(scenario, **{field: value})


def table_rows(nodes: Sequence[Station | User]) -> list[Row]:
    return [{name: value for name, value in vars(node).items() if name != "key"} for node in nodes]


def edited_rows(rows: Sequence[Row], changes: Mapping[str, Any], rate_scale: float) -> list[Row]:
    """`rows` after a data editor's changes. It shows backhaul as Mnats/s times `rate_scale`."""

    def in_mnats(cells: Row) -> Row:
        typed = cells.get("backhaul_mnats")
        return cells if typed is None else cells | {"backhaul_mnats": typed / rate_scale}

    kept = [
        row | in_mnats(changes["edited_rows"].get(number, {}))
        for number, row in enumerate(rows)
        if number not in changes["deleted_rows"]
    ]
    return kept + [in_mnats(row) for row in changes["added_rows"]]


def nodes_from_rows(kind: type[Node], rows: Sequence[Row], current: Sequence[Node]) -> tuple[Node, ...]:
    """The nodes that `rows` describe. One that was renamed or moved keeps its fading."""
    nodes = []
    for number, row in enumerate(rows, start=1):
        cells = {name: value for name, value in row.items() if value is not None and name != "_index"}
        if not {"name", "x_m", "y_m"} <= cells.keys():
            raise ValueError(f"Row {number} needs a name and a position.")
        if isinstance(count := cells.get("antennas"), float) and count.is_integer():
            cells["antennas"] = int(count)
        nodes.append(kind(**cells))
    keys = {node.name: node.key for node in current}
    names = {node.name for node in nodes}
    for old, new in zip(current, nodes, strict=False):
        if old.name not in names:
            keys.setdefault(new.name, old.key)
    # Popped, so that a repeated name is refused as such and not as a repeated key.
    return tuple(replace(node, key=keys.pop(node.name, None)) for node in nodes)
