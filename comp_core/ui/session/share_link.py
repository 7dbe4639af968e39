"""A scenario and its settings as a short text for a URL: `VERSION.base64url(zlib(JSON))`.

Version 1 holds a whole scenario file. Version 2 holds only what differs from the defaults below, and each
station or user as `[x, y]` or `[x, y, {its other fields}]`.
"""

import base64
import json
import re
import zlib
from dataclasses import asdict, fields
from functools import lru_cache
from typing import Any

from comp_core.files.documents import Document, checked_fields, header
from comp_core.files.saved.scenario_format import scenario_from_dict, scenario_to_dict
from comp_core.network.scenario import Scenario
from comp_core.ui.session.settings import Settings

LINK_PARAMETER = "s"
VERSION = 2
MAX_CODE_LENGTH = 16_000
MAX_EXPANDED_BYTES = 200_000

# Links in circulation rely on these, so they must never change, whatever the product's defaults become.
_SCENARIO_DEFAULTS: Document = header("scenario", 2) | {
    "power_dbm": 46,
    "backhaul_mnats": 200,
    "min_sinr_db": 0,
    "antennas": 4,
    "bandwidth_mhz": 10,
    "noise_dbm_per_hz": -174,
    "shadowing_db": 8,
    "k_factor": 0,
    "candidates": None,
    "seed": 0,
    "objective": "sum_rate",
    "consumption": None,
}
_SETTINGS_DEFAULTS: Document = {
    "unit": "Mnats/s",
    "gap": 1e-3,
    "time_limit": 60,
    "method": "optimal",
    "comparison": "sparse_wmmse",
}
_NODE_LISTS = ("stations", "users")

_DAMAGED = "This link is damaged; it may have been cut short when it was copied."


@lru_cache(maxsize=64)
def encode_link(scenario: Scenario, settings: Settings) -> str:
    document = _shortened(scenario_to_dict(scenario), asdict(settings))
    packed = zlib.compress(json.dumps(document, separators=(",", ":")).encode(), 9)
    code = f"{VERSION}.{base64.urlsafe_b64encode(packed).decode().rstrip('=')}"
    if len(code) > MAX_CODE_LENGTH:
        raise ValueError("This network is too large for a link. Download its scenario file instead.")
    return code


def decode_link(code: str) -> tuple[Scenario, Settings]:
    """The inverse of `encode_link`. Anything wrong raises ValueError, with a message for the user."""
    if len(code) > MAX_CODE_LENGTH:
        raise ValueError(f"This link is too long: {len(code):,} characters, past {MAX_CODE_LENGTH:,}.")
    parts = re.fullmatch(r"([1-9][0-9]{0,5})\.(.*)", code.strip())
    if parts is None:
        raise ValueError(_DAMAGED)
    if int(parts[1]) > VERSION:
        raise ValueError(f"This link was made by a newer CoMP Explorer (link version {parts[1]}).")
    document = _unpacked(parts[2])
    try:
        whole = document if parts[1] == "1" else _filled_in(document)
        body = checked_fields(whole, "The link", required=("scenario", "settings"), optional=())
        names = [field.name for field in fields(Settings)]
        settings = checked_fields(body["settings"], "The link's settings", required=(), optional=names)
        return scenario_from_dict(body["scenario"]), Settings(**settings)
    except ValueError as error:
        raise ValueError(f"This link cannot be used. {error}") from None


def _node_defaults(kind: str, index: int) -> Document:
    if kind == "stations":
        return {"name": f"BS{index + 1}", "key": index}
    return {"name": f"U{index + 1}", "key": index, "weight": 1}


def _shortened(scenario: Document, settings: Document) -> Document:
    document = _without(scenario, _SCENARIO_DEFAULTS)
    for kind in _NODE_LISTS:
        nodes = [_without(node, _node_defaults(kind, index)) for index, node in enumerate(scenario[kind])]
        document[kind] = [[node.pop("x_m"), node.pop("y_m"), *([node] if node else [])] for node in nodes]
    return document | _without({"settings": _without(settings, _SETTINGS_DEFAULTS)}, {"settings": {}})


def _without(values: Document, defaults: Document) -> Document:
    return {
        name: int(value) if isinstance(value, float) and value.is_integer() else value
        for name, value in values.items()
        if name not in defaults or defaults[name] != value
    }


def _filled_in(document: Any) -> Document:
    """A version 2 document in the shape of version 1."""
    match document:
        case {"stations": list(), "users": list()} if isinstance(document.get("settings", {}), dict):
            scenario = _SCENARIO_DEFAULTS | document
        case _:
            raise ValueError("It must be an object with lists of stations and users.")
    for kind in _NODE_LISTS:
        scenario[kind] = [_filled_node(kind, index, node) for index, node in enumerate(document[kind])]
    return {"settings": _SETTINGS_DEFAULTS | scenario.pop("settings", {}), "scenario": scenario}


def _filled_node(kind: str, index: int, node: object) -> Document:
    match node:
        case [x_m, y_m]:
            return _filled_node(kind, index, [x_m, y_m, {}])
        case [x_m, y_m, dict(own)]:
            return _node_defaults(kind, index) | own | {"x_m": x_m, "y_m": y_m}
    raise ValueError(f"Entry {index + 1} of its {kind} must be [x, y] or [x, y, fields].")


def _unpacked(text: str) -> object:
    inflater = zlib.decompressobj()
    try:
        expanded = inflater.decompress(base64.urlsafe_b64decode(text + "=="), MAX_EXPANDED_BYTES + 1)
        if inflater.eof and len(expanded) <= MAX_EXPANDED_BYTES:
            return json.loads(expanded)
    except (ValueError, zlib.error, RecursionError):
        raise ValueError(_DAMAGED) from None
    if len(expanded) > MAX_EXPANDED_BYTES:
        raise ValueError(f"This link is too large: it expands past {MAX_EXPANDED_BYTES // 1000} kB.")
    raise ValueError(_DAMAGED)
