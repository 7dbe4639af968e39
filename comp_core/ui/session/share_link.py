"""A tab's scenario and settings, to and from the text in its URL."""

from dataclasses import asdict
from functools import lru_cache

from comp_core.files.documents import checked_fields
from comp_core.files.saved.link_format import LINK_PARAMETER, UNUSABLE, decode, encode, without
from comp_core.network.scenario import Scenario
from comp_core.ui.session.settings import Settings

__all__ = ["LINK_PARAMETER", "decode_link", "encode_link"]

_DEFAULTS = asdict(Settings())


@lru_cache(maxsize=64)
def encode_link(scenario: Scenario, settings: Settings) -> str:
    return encode(scenario, without(asdict(settings), _DEFAULTS))


def decode_link(code: str) -> tuple[Scenario, Settings]:
    """Anything wrong raises ValueError, with a message for the user."""
    scenario, settings = decode(code)
    try:
        return scenario, Settings(**checked_fields(settings, "The link's settings", optional=_DEFAULTS))
    except ValueError as error:
        raise ValueError(f"{UNUSABLE} {error}") from None
