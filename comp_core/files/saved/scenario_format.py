"""A scenario as a versioned plain dict that strict JSON can hold. Files and share links both use it."""

from collections.abc import Mapping
from dataclasses import asdict, fields, replace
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
from comp_core.network.settings import MAX_CANDIDATES, NETWORK_SETTINGS, SETTINGS

VERSION = 3
"""Version 1 has no objective, consumption or antennas per station, and version 2 no hardware, so their
defaults open them."""

_FORMER_ALL_CANDIDATES = 32
"""Up to version 2 this was the most stations, and so stood for all of them."""
NODE_LISTS: dict[str, type[Any]] = {"stations": Station, "users": User}
_NODE_REQUIRED = ("name", "x_m", "y_m")
_FIELDS = (*NETWORK_SETTINGS, "consumption")


def scenario_to_dict(scenario: Scenario) -> Document:
    """Every setting is written, so that a later change of a default cannot change a saved network."""
    return {
        **header("scenario", VERSION),
        **{name: _encoded(getattr(scenario, name)) for name in _FIELDS},
        **{name: [_node_to_dict(node) for node in getattr(scenario, name)] for name in NODE_LISTS},
    }


def scenario_from_dict(document: Any) -> Scenario:
    """The inverse of `scenario_to_dict`. Anything wrong with `document` raises ValueError, naming it."""
    body = check_header(document, "scenario", VERSION)
    checked_fields(body, "The scenario", required=NODE_LISTS, optional=_FIELDS)
    for name in NODE_LISTS:
        if not isinstance(body[name], list):
            raise ValueError(f'The scenario\'s "{name}" must be a list, not {body[name]!r:.40}.')
    if document["version"] < 3 and body.get("candidates") == _FORMER_ALL_CANDIDATES:
        body["candidates"] = MAX_CANDIDATES
    return scenario_from_settings(body)


def scenario_from_settings(settings: Mapping[str, Any]) -> Scenario:
    """A scenario from some of a scenario file's fields, with no header. A ValueError names the faulty one.

    `stations` and `users` are each a list, or a count of the paper's: sites 1 km apart, and random users.
    """
    values = dict(checked_fields(settings, "The scenario", optional=(*NODE_LISTS, *_FIELDS)))
    nodes = {name: values.pop(name) for name in NODE_LISTS if name in values}
    lists = {name: entries for name, entries in nodes.items() if isinstance(entries, list)}
    check_size(len(lists.get("stations", ())), len(lists.get("users", ())), 1)
    counts = {name: 0 if name in lists else decode_whole(count, name) for name, count in nodes.items()}
    listed: Document = {name: _nodes_from_dicts(each, NODE_LISTS[name]) for name, each in lists.items()}
    if len(listed) == len(NODE_LISTS):
        return Scenario(**listed, **_decoded(values, ""))
    scenario = replace(Scenario.paper(**counts, **_decoded(values, "")), **listed)
    return scenario if "users" in listed else scenario.with_random_users(scenario.seed)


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
        elif name in SETTINGS and not SETTINGS[name].choices and value is not None:
            decoded[name] = (decode_whole if SETTINGS[name].whole else decode_number)(value, where + name)
    return decoded
