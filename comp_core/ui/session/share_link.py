"""A scenario and its settings as a short text for a URL: `VERSION.base64url(zlib(JSON))`."""

import base64
import json
import re
import zlib
from dataclasses import asdict, fields
from functools import lru_cache

from comp_core.files.documents import checked_fields
from comp_core.files.saved.scenario_format import scenario_from_dict, scenario_to_dict
from comp_core.network.scenario import Scenario
from comp_core.ui.session.settings import Settings

LINK_PARAMETER = "s"
VERSION = 1
MAX_CODE_LENGTH = 16_000
MAX_EXPANDED_BYTES = 200_000

_DAMAGED = "This link is damaged; it may have been cut short when it was copied."


@lru_cache(maxsize=64)
def encode_link(scenario: Scenario, settings: Settings) -> str:
    document = {"scenario": scenario_to_dict(scenario), "settings": asdict(settings)}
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
        body = checked_fields(document, "The link", required=("scenario", "settings"), optional=())
        names = [field.name for field in fields(Settings)]
        settings = checked_fields(body["settings"], "The link's settings", required=(), optional=names)
        return scenario_from_dict(body["scenario"]), Settings(**settings)
    except ValueError as error:
        raise ValueError(f"This link cannot be used. {error}") from None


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
