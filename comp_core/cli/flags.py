"""Parsers for the values of flags, and the flags that settle each open choice about a file."""

import math
import os
import re
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from comp_core.files.layouts.selection import Centre
from comp_core.files.source import ChoiceNeeded
from comp_core.network.setting import NO_LIMIT

_FLAG_OF = {"power": "power-w", "noise": "noise-w"}
DESCRIPTION = ("variable", "imag", "axes", "pick", "unit", "conjugate")


def given(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Those of the flags that the command has and the user typed."""
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def refuse(arguments: Namespace, names: Iterable[str], when: str) -> None:
    """A flag that had no effect would leave the user with the answer to another question."""
    for name in given(arguments, names):
        raise ValueError(f"{flag_of(name)} cannot be used {when}.")


def check_writable(outputs: Iterable[Path | str | None], inputs: Iterable[str | None]) -> None:
    """Now, and not after an hour of solves."""
    taken = [Path(path).resolve() for path in inputs if path]
    for path in (Path(each) for each in outputs if each is not None):
        if path.resolve() in taken:
            raise ValueError(f"{path} is also an input or another output. Choose another name.")
        taken.append(path.resolve())
        if path.is_dir():
            raise ValueError(f"{path} is a folder. Give a file's name.")
        folder = path.resolve().parent
        if not path.exists() and not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise ValueError(f"{path} cannot be written: its folder is missing or read-only.")


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def numbers(none: float = math.nan, words: Mapping[str, float] | None = None) -> Callable[[str], list[float]]:
    """A parser of "1,2.5,none", where `none` is the value that means no limit. `words` are any others."""
    known = dict.fromkeys(NO_LIMIT, none) | dict(words or {})

    def parse(text: str) -> list[float]:
        try:
            values = [float(known.get(part.strip().lower(), part)) for part in text.split(",")]
        except ValueError:
            values = [math.nan]
        if any(math.isnan(value) for value in values):
            raise ArgumentTypeError(f"must be a number, or several with commas between, not {text!r}")
        return values

    return parse


def picks(text: str) -> dict[str, int | slice | list[int]]:
    chosen: dict[str, int | slice | list[int]] = {}
    try:
        for part in re.split(r",(?=[^,]*=)", text):
            name, index = part.split("=")
            if name in chosen:
                raise ArgumentTypeError(f"names {name} twice, in {text!r}")
            if ":" in index:
                chosen[name] = slice(*(int(end) if end.strip() else None for end in index.split(":", 1)))
            else:
                chosen[name] = [int(each) for each in index.split(",")] if "," in index else int(index)
    except ValueError:
        raise ArgumentTypeError(
            f"must be like draw=0,subcarrier=12, user=0:4 or user=0,2, not {text!r}"
        ) from None
    return chosen


def centre(text: str) -> Centre:
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        return text
    return first, second


@contextmanager
def advising_flags(prefix: str = "") -> Iterator[None]:
    """An error inside names flags in place of Python's arguments."""
    try:
        yield
    except ValueError as error:
        raise _in_flags(error, prefix) from None


def in_flag_words(text: str, prefix: str = "") -> str:
    arguments = r"`(axes|pick|imag|unit|stations|antennas|user_file|crs)`"
    return re.sub(arguments, lambda name: _flag(name[1], prefix), text)


def _flag(name: str, prefix: str) -> str:
    return f"--{prefix * (name in DESCRIPTION)}{_FLAG_OF.get(name, name).replace('_', '-')}"


def _in_flags(error: ValueError, prefix: str) -> ValueError:
    reason = error.reason if isinstance(error, ChoiceNeeded) else str(error)
    reason = in_flag_words(reason, prefix)
    reason = reason.replace("(min_sinr)", "(--min-sinr-db)").replace(
        "active power", "active power (--active-w)"
    )
    if not isinstance(error, ChoiceNeeded):
        return ValueError(reason)
    flags = [
        _flag(name, prefix) + f" {_typed(value)}" * (value is not True)
        for name, value in error.choices.items()
    ]
    return ValueError(f"{reason} Add or change these flags, with your own values: {' '.join(flags)}")


def _typed(value: object) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{name}={_typed(index)}" for name, index in value.items())
    if isinstance(value, slice):
        return f"{value.start or 0}:{'' if value.stop is None else value.stop}"
    if isinstance(value, tuple | list):
        return ",".join(map(_typed, value))
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return f"'{text}'" if set(text) & set("{}*() ") and "<" not in text else text
