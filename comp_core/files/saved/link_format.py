"""A scenario and a tab's settings as a short text for a URL: `VERSION.base64url(zlib(JSON))`.

Version 1 holds a whole scenario file. A later one stands for the scenario file of the same version. It holds
only what differs from the defaults, which therefore must never change, and each station or user as `[x, y]`
or `[x, y, {its other fields}]`.
"""

import base64
import json
import re
import zlib
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from comp_core.files.documents import Document, checked_fields, header
from comp_core.files.saved.scenario_format import NODE_LISTS, VERSION, scenario_from_dict, scenario_to_dict
from comp_core.network.scenario import Scenario

LINK_PARAMETER = "s"
MAX_CODE_LENGTH = 16_000
MAX_EXPANDED_BYTES = 200_000
UNUSABLE = "This link cannot be used."

_DAMAGED = "This link is damaged; it may have been cut short when it was copied."


def share_link(scenario: Scenario, base_url: str = "http://localhost:8501") -> str:
    """The address that opens `scenario` in the dashboard that runs at `base_url`.

    The link holds the whole network, so nothing is uploaded or stored. One that would be too long for a
    browser raises ValueError.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError(
            f"scenario must be a Scenario, not {type(scenario).__name__}. A link cannot hold channels."
        )
    if not isinstance(base_url, str) or not re.match(r"https?://[^/?#\s]", base_url, re.IGNORECASE):
        raise ValueError(f"base_url must be like https://example.org/comp, not {base_url!r:.60}.")
    return link_at(base_url, encode(scenario, {}))


def link_at(base_url: str, code: str) -> str:
    address = urlsplit(base_url.strip())
    others = [pair for pair in parse_qsl(address.query, keep_blank_values=True) if pair[0] != LINK_PARAMETER]
    return address._replace(
        path=address.path or "/", query=urlencode([*others, (LINK_PARAMETER, code)])
    ).geturl()


def encode(scenario: Scenario, settings: Document) -> str:
    """`settings` are those of the tab that are not at their default."""
    whole = scenario_to_dict(scenario)
    document = without(whole, scenario_to_dict(Scenario()))
    for kind in NODE_LISTS:
        nodes = [without(node, _node_defaults(kind, index)) for index, node in enumerate(whole[kind])]
        document[kind] = [[node.pop("x_m"), node.pop("y_m"), *([node] if node else [])] for node in nodes]
    text = json.dumps(document | {"settings": settings} if settings else document, separators=(",", ":"))
    code = f"{VERSION}.{base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip('=')}"
    if len(code) > MAX_CODE_LENGTH:
        raise ValueError("This network is too large for a link. Use its scenario file instead.")
    return code


def decode(code: str) -> tuple[Scenario, object]:
    """The inverse of `encode`, with the settings unchecked. A ValueError has a message for the user."""
    if len(code) > MAX_CODE_LENGTH:
        raise ValueError(f"This link is too long: {len(code):,} characters, past {MAX_CODE_LENGTH:,}.")
    parts = re.fullmatch(r"([1-9][0-9]{0,5})\.(.*)", code.strip())
    if parts is None:
        raise ValueError(_DAMAGED)
    if (version := int(parts[1])) > VERSION:
        raise ValueError(f"This link was made by a newer CoMP Explorer (link version {version}).")
    document = _unpacked(parts[2])
    try:
        whole = document if version == 1 else _filled_in(document, version)
        body = checked_fields(whole, "The link", required=("scenario", "settings"))
        return scenario_from_dict(body["scenario"]), body["settings"]
    except ValueError as error:
        raise ValueError(f"{UNUSABLE} {error}") from None


def without(values: Document, defaults: Document) -> Document:
    return {
        name: int(value) if isinstance(value, float) and value.is_integer() else value
        for name, value in values.items()
        if name not in defaults or defaults[name] != value
    }


def _node_defaults(kind: str, index: int) -> Document:
    if kind == "stations":
        return {"name": f"BS{index + 1}", "key": index}
    return {"name": f"U{index + 1}", "key": index, "weight": 1}


def _filled_in(document: Any, version: int) -> Document:
    """A later document in the shape of version 1."""
    match document:
        case {"stations": list(), "users": list()}:
            scenario = header("scenario", version) | document
        case _:
            raise ValueError("It must be an object with lists of stations and users.")
    for kind in NODE_LISTS:
        scenario[kind] = [_filled_node(kind, index, node) for index, node in enumerate(document[kind])]
    return {"settings": scenario.pop("settings", {}), "scenario": scenario}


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
