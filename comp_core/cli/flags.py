"""Parsers for the values of flags, and the flags that settle each open choice about a file."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable, Mapping

from comp_core.files.layouts.selection import Centre
from comp_core.files.source import ChoiceNeeded

_FLAG_OF = {"power": "power-w", "noise": "noise-w"}


def numbers(none: float = math.nan) -> Callable[[str], list[float]]:
    """A parser of "1,2.5,none", where `none` is the value that means no limit."""

    def parse(text: str) -> list[float]:
        try:
            values = [none if part.strip().lower() == "none" else float(part) for part in text.split(",")]
        except ValueError:
            values = [math.nan]
        if any(math.isnan(value) for value in values):
            raise ArgumentTypeError(f"must be a number, or several with commas between, not {text!r}")
        return values

    return parse


def picks(text: str) -> dict[str, int | slice]:
    chosen: dict[str, int | slice] = {}
    try:
        for part in text.split(","):
            name, index = part.split("=")
            ends = [int(end) if end.strip() else None for end in index.split(":", 1)]
            chosen[name] = slice(*ends) if ":" in index else int(index)
    except ValueError:
        raise ArgumentTypeError(f"must be like draw=0,subcarrier=12 or user=0:4, not {text!r}") from None
    return chosen


def centre(text: str) -> Centre:
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        return text
    return first, second


def in_flags(need: ChoiceNeeded, prefix: str = "") -> ValueError:
    """The same message, with flags in place of Python's arguments."""
    flags = [f"--{prefix}{_FLAG_OF.get(name, name)} {_typed(value)}" for name, value in need.choices.items()]
    reason = re.sub(r"`(pick|user_file)`", lambda name: f"--{prefix}{name[1].replace('_', '-')}", need.reason)
    return ValueError(f"{reason} Add these flags, with your own values: {' '.join(flags)}")


def _typed(value: object) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{name}={_typed(index)}" for name, index in value.items())
    if isinstance(value, slice):
        return f"{value.start or 0}:{'' if value.stop is None else value.stop}"
    if isinstance(value, tuple):
        return ",".join(map(_typed, value))
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return f"'{text}'" if set(text) & set("{}*() ") else text
