"""A scenario as a versioned plain dict that strict JSON can hold. Files and share links both use it."""

from dataclasses import asdict, fields
from typing import Any

from comp_core.files.documents import (
    Document,
    check_header,
    checked_fields,
    decode_number,
    decode_whole,
    encode_number,
    header,
)
from comp_core.model.consumption import Consumption
from comp_core.model.limits import check_size
from comp_core.network.scenario import Node, Scenario, Station, User

VERSION = 2
"""Version 1 has no objective, consumption or antennas per station, so their defaults open it."""

_NODE_LISTS = ("stations", "users")
_NODE_REQUIRED = ("name", "x_m", "y_m")
_WHOLE_NUMBERS = ("antennas", "candidates", "seed", "key")
_GOAL = ("objective", "consumption")
SETTINGS = tuple(field.name for field in fields(Scenario) if field.name not in (*_NODE_LISTS, *_GOAL))
"""Those that are single numbers."""


def scenario_to_dict(scenario: Scenario) -> Document:
    """Every setting is written, so that a later change of a default cannot change a saved network."""
    return {
        **header("scenario", VERSION),
        **{name: _encoded(getattr(scenario, name)) for name in (*SETTINGS, *_GOAL)},
        "stations": [_node_to_dict(station) for station in scenario.stations],
        "users": [_node_to_dict(user) for user in scenario.users],
    }


def scenario_from_dict(document: object) -> Scenario:
    """The inverse of `scenario_to_dict`. Anything wrong with `document` raises ValueError, naming it."""
    body = check_header(document, "scenario", VERSION)
    checked_fields(body, "The scenario", required=_NODE_LISTS, optional=(*SETTINGS, *_GOAL))
    for name in _NODE_LISTS:
        if not isinstance(body[name], list):
            raise ValueError(f'The scenario\'s "{name}" must be a list, not {body[name]!r:.40}.')
    check_size(len(body["stations"]), len(body["users"]), 1)
    return Scenario(
        stations=_nodes_from_dicts(body.pop("stations"), Station),
        users=_nodes_from_dicts(body.pop("users"), User),
        **_decoded(body, ""),
    )


def consumption_from_dict(value: object, where: str) -> Consumption | None:
    if value is None:
        return None
    stored = checked_fields(value, where, required=(), optional=[each.name for each in fields(Consumption)])

    def decoded(name: str, numbers: object) -> float | list[float]:
        if isinstance(numbers, list):
            return [decode_number(number, f"{where}: {name}") for number in numbers]
        return decode_number(numbers, f"{where}: {name}")

    return Consumption(**{name: decoded(name, numbers) for name, numbers in stored.items()})


def _encoded(value: Any) -> Any:
    return asdict(value) if isinstance(value, Consumption) else encode_number(value)


def _node_to_dict(node: Station | User) -> Document:
    values = ((field.name, getattr(node, field.name)) for field in fields(node))
    return {name: _encoded(value) for name, value in values if value is not None}


def _nodes_from_dicts(entries: list[object], kind: type[Node]) -> tuple[Node, ...]:
    optional = [field.name for field in fields(kind) if field.name not in _NODE_REQUIRED]
    nodes = []
    for number, entry in enumerate(entries, start=1):
        where = f"{kind.__name__} {number}"
        values = checked_fields(entry, where, required=_NODE_REQUIRED, optional=optional)
        nodes.append(kind(**_decoded(values, f"{where}: ")))
    return tuple(nodes)


def _decoded(values: Document, where: str) -> dict[str, Any]:
    decoded = dict(values)
    for name, value in values.items():
        if name == "consumption":
            decoded[name] = consumption_from_dict(value, where + name)
        elif name not in ("name", "objective") and value is not None:
            decoded[name] = (decode_whole if name in _WHOLE_NUMBERS else decode_number)(value, where + name)
    return decoded
