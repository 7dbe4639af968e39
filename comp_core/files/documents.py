"""What the versioned JSON formats share: the header, strict-JSON numbers and checked fields."""

import math
from collections.abc import Collection
from typing import Any

Document = dict[str, Any]

_INFINITIES = {"inf": math.inf, "-inf": -math.inf}


def header(kind: str, version: int) -> Document:
    return {"format": f"comp-explorer-{kind}", "version": version}


def check_header(document: object, kind: str, newest: int) -> Document:
    """The document without its header, if it is of this kind and of a version that can be read."""
    if not isinstance(document, dict) or document.get("format") != header(kind, newest)["format"]:
        raise ValueError(f'This is not a CoMP Explorer {kind}: "format" is not "comp-explorer-{kind}".')
    version = document.get("version")
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1 or version % 1:
        raise ValueError(f'The {kind}\'s "version" must be a whole number from 1, not {version!r:.40}.')
    if version > newest:
        raise ValueError(
            f"This {kind} has format version {version!r:.40}, from a newer CoMP Explorer. "
            f"This one reads up to version {newest}; please upgrade."
        )
    return {key: value for key, value in document.items() if key not in ("format", "version")}


def checked_fields(
    value: object, where: str, *, required: Collection[str] = (), optional: Collection[str] = ()
) -> Document:
    """Unknown fields are refused, because a misspelt limit would otherwise be dropped in silence."""
    if not isinstance(value, dict):
        raise ValueError(f"{where} must be an object with named fields, not {value!r:.40}.")
    for name in required:
        if name not in value:
            raise ValueError(f'{where} has no "{name}".')
    for name in value:
        if name not in required and name not in optional:
            known = ", ".join([*required, *optional])
            raise ValueError(f"{where} has the unknown field {name!r:.40}. Its fields are {known}.")
    return value


def encode_number(value: Any) -> Any:
    """Strict JSON has no infinity, so it is spelt "inf" or "-inf"."""
    return str(float(value)) if isinstance(value, float) and math.isinf(value) else value


def decode_number(value: object, where: str) -> float:
    if isinstance(value, str) and value in _INFINITIES:
        return _INFINITIES[value]
    # NaN is the one value that differs from itself.
    if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
        raise ValueError(f"{where} must be a number, not {value!r:.40}.")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{where} is too large a number.") from None


def decode_whole(value: object, where: str) -> int:
    """A whole number, also where another program has written it as 4.0."""
    number = decode_number(value, where)
    if not number.is_integer():
        raise ValueError(f"{where} must be a whole number, not {value!r:.40}.")
    return int(number)
