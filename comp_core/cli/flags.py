"""Parsers for the values of flags, and the flags that settle each open choice about a file."""

import math
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from comp_core.files.layouts.selection import Centre
from comp_core.files.source import ChoiceNeeded
from comp_core.model.consumption import TRANSMIT_ONLY, Consumption
from comp_core.model.objectives import OBJECTIVES
from comp_core.network.per_station import with_antennas, with_consumption
from comp_core.network.scenario import MAX_CANDIDATES, Scenario

_FLAG_OF = {"power": "power-w", "noise": "noise-w"}
_CONSUMPTION = {
    "efficiency": "efficiency",
    "active_w": "active",
    "sleep_w": "sleep",
    "per_rate_w": "per_rate",
}
_OF_THE_DESIGN = ("variable", "imag", "axes", "pick", "unit", "conjugate")


def add_objective_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the goal (consumption also takes one value per station)").add_argument
    add("--objective", type=_underscored, choices=OBJECTIVES, metavar="NAME", help=", ".join(OBJECTIVES))
    add("--efficiency", type=numbers(), metavar="E", help="of the power amplifiers: above 0, and at most 1")
    add("--active-w", type=numbers(), metavar="W", help="what a station with a link draws besides")
    add("--sleep-w", type=numbers(), metavar="W", help="what a station with no link draws")
    add("--per-rate-w", type=numbers(), metavar="W", help="watts per nats/s/Hz of backhaul load")


def objective_settings(arguments: Namespace, base: Consumption | None = None) -> dict[str, Any]:
    """`objective` and `consumption`, for a Problem or a Scenario, as far as the flags change them."""
    settings = given(arguments, ("objective",))
    changes = {_CONSUMPTION[name]: np.squeeze(each) for name, each in given(arguments, _CONSUMPTION).items()}
    return settings | {"consumption": replace(base or TRANSMIT_ONLY, **changes)} if changes else settings


def with_goal_and_antennas(scenario: Scenario, arguments: Namespace) -> Scenario:
    """The scenario under those flags that take one value for all stations, or one for each."""
    stated = scenario.consumption_by_station()
    goal = objective_settings(arguments, stated)
    scenario = with_consumption(scenario, goal.pop("consumption", stated))
    return with_antennas(replace(scenario, **goal), arguments.antennas or [scenario.antennas])


def given(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Those of the flags that the command has and the user typed."""
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def counts(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"must be a whole number, or several such as 4,2, not {text!r}") from None


def candidates(text: str) -> int:
    if text.lower() != "all" and not (text.isdecimal() and int(text)):
        raise ArgumentTypeError(f"must be a whole number from 1 up, or all, not {text!r}")
    return MAX_CANDIDATES if text.lower() == "all" else min(int(text), MAX_CANDIDATES)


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


@contextmanager
def advising_flags(prefix: str = "") -> Iterator[None]:
    """An error inside names flags in place of Python's arguments."""
    try:
        yield
    except ValueError as error:
        raise _in_flags(error, prefix) from None


def _in_flags(error: ValueError, prefix: str) -> ValueError:
    def flag(name: str) -> str:
        return f"--{prefix * (name in _OF_THE_DESIGN)}{_FLAG_OF.get(name, name).replace('_', '-')}"

    reason = error.reason if isinstance(error, ChoiceNeeded) else str(error)
    reason = re.sub(
        r"`(axes|pick|imag|unit|stations|antennas|user_file)`", lambda name: flag(name[1]), reason
    )
    reason = reason.replace("(min_sinr)", "(--min-sinr-db)").replace(
        "active power", "active power (--active-w)"
    )
    if not isinstance(error, ChoiceNeeded):
        return ValueError(reason)
    flags = [flag(name) + f" {_typed(value)}" * (value is not True) for name, value in error.choices.items()]
    return ValueError(f"{reason} Add these flags, with your own values: {' '.join(flags)}")


def _underscored(text: str) -> str:
    return text.replace("-", "_")


def _typed(value: object) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{name}={_typed(index)}" for name, index in value.items())
    if isinstance(value, slice):
        return f"{value.start or 0}:{'' if value.stop is None else value.stop}"
    if isinstance(value, tuple):
        return ",".join(map(_typed, value))
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return f"'{text}'" if set(text) & set("{}*() ") and "<" not in text else text
