"""The flags that state a problem. Each row of the table of settings is one, and some have other units too."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from comp_core.cli.flags import flag_of, given, numbers, refuse
from comp_core.model.consumption import TRANSMIT_ONLY, Consumption
from comp_core.model.limits import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from comp_core.model.units import BITS_PER_NAT, dbm_from_watts, in_library_units, watts_from_dbm
from comp_core.network.per_station import kept_own, with_antennas, with_consumption
from comp_core.network.scenario import Scenario
from comp_core.network.setting import OutOfRange
from comp_core.network.settings import MAX_CANDIDATES, NETWORK_SETTINGS, SETTINGS
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined, listed

_OF_USERS = ("min_sinr", "noise", "weights", "max_links")
_CONSUMPTION = {
    "efficiency": "efficiency",
    "active_w": "active",
    "sleep_w": "sleep",
    "per_rate_w": "per_rate",
}


@dataclass(frozen=True)
class _Limit:
    """A flag that takes numbers. It sets a scenario's `setting`, or with channels a Problem's `argument`."""

    setting: str | None
    argument: str | None
    unit: str
    help: str = ""
    positive: bool = False

    @property
    def none(self) -> float:
        """What "none" stands for: NaN where there must be a limit."""
        return (SETTINGS[self.setting].off or math.nan) if self.setting else math.nan


_LIMITS = {
    name: _Limit(name, None, row.unit)
    for name, row in NETWORK_SETTINGS.items()
    if not row.choices and name not in ("antennas", "candidates")
} | {
    "power_dbm": _Limit("power_dbm", "power", "dBm"),
    "power_w": _Limit("power_dbm", "power", "W", positive=True),
    "backhaul_mbits": _Limit("backhaul_mnats", None, "Mbit/s"),
    "backhaul_nats": _Limit("backhaul_mnats", "backhaul", "nats/s/Hz"),
    "backhaul_bits": _Limit("backhaul_mnats", "backhaul", "bit/s/Hz"),
    "min_sinr_db": _Limit("min_sinr_db", "min_sinr", "dB"),
    "total_power_dbm": _Limit("total_power_dbm", "total_power", "dBm"),
    "total_power_w": _Limit("total_power_dbm", "total_power", "W", positive=True),
    "antenna_power_dbm": _Limit("antenna_power_dbm", "antenna_power", "dBm"),
    "antenna_power_w": _Limit("antenna_power_dbm", "antenna_power", "W", positive=True),
    "max_links": _Limit("max_links", "max_links", ""),
    "noise_w": _Limit(None, "noise", "W", "each user's noise power", positive=True),
    "noise_dbm": _Limit(None, "noise", "dBm", "each user's noise power"),
    "weights": _Limit(None, "weights", "", "the users' weights in the objective"),
    "channel_error": _Limit(None, "channel_error", "", "each antenna's error variance, in units of |h|^2"),
}
SCENARIO_FLAGS = tuple(name for name, limit in _LIMITS.items() if limit.argument is None)
"""Those that need positions or a bandwidth, which channels do not have."""


def add_limit_arguments(parser: ArgumentParser) -> None:
    """Those that channels take. Most suit a scenario too."""
    group = parser.add_argument_group("limits and hardware (channels also take one value per node: 1,2,4)")
    _add(group, (name for name in _LIMITS if name not in SCENARIO_FLAGS))
    add_setting(group, "transport")
    add_size_arguments(group)
    add_objective_arguments(parser)


def add_scenario_arguments(parser: ArgumentParser) -> None:
    _add(parser.add_argument_group("layouts and scenarios"), SCENARIO_FLAGS)


def add_size_arguments(group: Any) -> None:
    add = group.add_argument
    add("--candidates", type=_candidates, metavar="N", help="a user's N strongest stations only, or all")
    add("--antennas", type=_counts, metavar="N", help="at each station, such as 4 or 4,2")


def add_objective_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the goal (consumption also takes one value per station)")
    add_setting(group, "objective")
    for flag, name in _CONSUMPTION.items():
        group.add_argument(flag_of(flag), type=numbers(), metavar="X", help=_help(name, SETTINGS[name].unit))


def add_stopping_arguments(parser: ArgumentParser) -> None:
    add, default = parser.add_argument, "(default: %(default)s)"
    add("--gap", type=float, default=DEFAULT_GAP, help=f"the relative gap to stop at {default}")
    seconds = f"seconds for each solve {default}"
    add("--time-limit", type=float, default=DEFAULT_TIME_LIMIT, metavar="S", help=seconds)


def add_setting(group: Any, name: str) -> None:
    """The flag of a setting that takes one value, in the setting's own unit."""
    row = SETTINGS[name]
    group.add_argument(
        row.flag,
        type=lambda text: _parsed(name, text),
        metavar="NAME" if row.choices else "X",
        help=", ".join(row.choices) or _help(name, row.unit),
    )


def problem_settings(arguments: Namespace, consumption: Consumption | None = None) -> dict[str, Any]:
    """The arguments of Problem that the flags give. `consumption` is the one that they change."""
    if "channel_error_db" in given(arguments, SCENARIO_FLAGS):
        raise ValueError(
            "--channel-error-db is a share of each link's mean gain, which channels do not state. "
            "Give the error's variance with --channel-error."
        )
    refuse(arguments, SCENARIO_FLAGS, "with a channel file, which has no positions or bandwidth")
    settings = given(arguments, ("transport",)) | _goal(arguments, consumption)
    for name, limit, values in _typed(arguments):
        for value in values:
            _check_for_channels(name, limit, value)
        assert limit.argument
        settings[limit.argument] = in_library_units(np.squeeze(values), limit.unit)
    return settings


def scenario_settings(arguments: Namespace, base: Scenario) -> dict[str, Any]:
    """The fields of Scenario that the flags give, but for those of `with_goal_and_antennas`."""
    of_channels = (name for name, limit in _LIMITS.items() if limit.setting is None)
    refuse(arguments, (*of_channels, "paired"), "with a layout or scenario")
    settings = given(arguments, ("candidates", "transport"))
    # The bandwidth comes first, since a backhaul per hertz needs it.
    for name, limit, values in sorted(_typed(arguments), key=lambda typed: typed[0] != "bandwidth_mhz"):
        if len(values) > 1:
            raise ValueError(
                f"{flag_of(name)} takes one value with a layout or scenario. Put each node's own limit in "
                "the file; to try several values in turn, use `sweep --scenario`."
            )
        assert limit.setting
        megahertz = settings.get("bandwidth_mhz", base.bandwidth_mhz)
        settings[limit.setting] = _in_scenario_units(name, limit, values[0], megahertz)
    return settings


def with_goal_and_antennas(scenario: Scenario, arguments: Namespace) -> Scenario:
    """The scenario under those flags that take one value for all stations, or one for each."""
    stated = scenario.consumption_by_station()
    goal = _goal(arguments, stated)
    scenario = with_consumption(scenario, goal.pop("consumption", stated))
    return with_antennas(replace(scenario, **goal), arguments.antennas or [scenario.antennas])


def flag_notes(arguments: Namespace, view: NetworkView, scenario: Scenario | None = None) -> list[str]:
    """How each comma list was read, since `sweep` differs; and the nodes that a flag misses."""
    notes = []
    for name, values in given(arguments, (*_LIMITS, *_CONSUMPTION, "antennas")).items():
        if len(values) > 1:
            of_users = name in _LIMITS and _LIMITS[name].argument in _OF_USERS
            kind, nodes = ("user", view.users) if of_users else ("station", view.stations)
            pairs = listed([f"{value:g} for {node}" for node, value in zip(nodes, values, strict=False)])
            notes.append(f"{flag_of(name)} was read as one value per {kind}, not as a sweep: {pairs}.")
    if scenario:
        typed = [str(limit.setting) for _, limit, _ in _typed(arguments)]
        notes.append(kept_own(scenario, typed + ["antennas"] * (len(arguments.antennas or ()) == 1)))
    return list(filter(None, notes))


def _add(group: Any, names: Iterable[str]) -> None:
    order = [*NETWORK_SETTINGS, None]
    for name in sorted(names, key=lambda name: order.index(_LIMITS[name].setting)):
        limit = _LIMITS[name]
        about = _help(limit.setting, limit.unit) if limit.setting else limit.help
        words = SETTINGS[limit.setting].values_by_word if limit.setting else {}
        group.add_argument(flag_of(name), type=numbers(limit.none, words), metavar="X", help=about)


def _help(setting: str, unit: str) -> str:
    row = SETTINGS[setting]
    word = f'May be "{row.words[row.off].lower()}".' if row.off else ""
    return joined(row.help, f"In {unit}." * bool(unit), word)


def _typed(arguments: Namespace) -> list[tuple[str, _Limit, list[float]]]:
    typed = [(name, _LIMITS[name], values) for name, values in given(arguments, _LIMITS).items()]
    first_of: dict[str | None, str] = {}
    for name, limit, _ in typed:
        if (first := first_of.setdefault(limit.setting or limit.argument, name)) != name:
            raise ValueError(f"{flag_of(name)} cannot be used together with {flag_of(first)}.")
    return typed


def _check_for_channels(name: str, limit: _Limit, value: float) -> None:
    if limit.setting == "max_links":
        _in_scenario_units(name, limit, value, math.nan)
    elif limit.unit.startswith("dB"):
        if not (abs(value) <= 1000 or value == limit.none):
            raise ValueError(f"{flag_of(name)} must be a number from -1000 to 1000, not {value:g}.")
    elif value < 0 or (limit.positive and not value) or (math.isinf(value) and value != limit.none):
        least = "above 0" if limit.positive else "of 0 or more"
        raise ValueError(f"{flag_of(name)} must be a finite number {least}, not {value:g}.")


def _in_scenario_units(name: str, limit: _Limit, value: float, megahertz: float) -> Any:
    row = SETTINGS[str(limit.setting)]
    mnats = {"Mbit/s": 1 / BITS_PER_NAT, "nats/s/Hz": megahertz, "bit/s/Hz": megahertz / BITS_PER_NAT}
    scale, in_watts = mnats.get(limit.unit, 1.0), limit.unit == "W"
    converted = dbm_from_watts(value) if in_watts else value * scale
    try:
        return row.checked(int(converted) if row.whole and converted.is_integer() else converted)
    except OutOfRange:
        low, high = (watts_from_dbm(end) if in_watts else end / scale for end in (row.low, row.high))
        typed = int(value) if value.is_integer() and abs(value) < 1e15 else value
        raise ValueError(replace(row, low=low, high=high).fault(flag_of(name), typed)) from None


def _goal(arguments: Namespace, base: Consumption | None) -> dict[str, Any]:
    settings = given(arguments, ("objective",))
    changes = {_CONSUMPTION[name]: np.squeeze(each) for name, each in given(arguments, _CONSUMPTION).items()}
    return settings | {"consumption": replace(base or TRANSMIT_ONLY, **changes)} if changes else settings


def _parsed(name: str, text: str) -> Any:
    try:
        return SETTINGS[name].parse(text, called="it")
    except OutOfRange as error:
        raise ArgumentTypeError(str(error).removeprefix("it ").rstrip(".")) from None


def _counts(text: str) -> list[int]:
    return [_parsed("antennas", part) for part in text.split(",")]


def _candidates(text: str) -> int:
    if text.lower() != "all" and not (text.isdecimal() and int(text)):
        raise ArgumentTypeError(f"must be a whole number from 1 up, or all, not {text!r}")
    return MAX_CANDIDATES if text.lower() == "all" else min(int(text), MAX_CANDIDATES)
