"""`Problem`'s arguments, where a file holds them beside its channels."""

import re
from typing import Any

import numpy as np

from comp_core.files.arrays.description import Draws
from comp_core.files.arrays.variables import LIMITS, THE_REST, Variables, shape_text
from comp_core.model.consumption import Consumption
from comp_core.model.objectives import find_objective
from comp_core.model.problem import Problem

_LIKE_A_LIMIT = re.compile(r"pow|p_?max|noise|sigma|(back|front)haul|sinr|weight|links|error", re.IGNORECASE)
# A unit that the file states must be Problem's own.
_OWN_UNITS = re.compile(r"|1|w|watts?|linear|nats?(/s/hz)?", re.IGNORECASE)


def stored_limits(variables: Variables, channels: str) -> dict[str, str]:
    """The variable that holds each. One in the channels' own struct or group comes before one outside it."""
    parts = channels.split(".")
    scopes = ["".join(f"{part}." for part in parts[:depth]) for depth in range(len(parts) + 1)]
    unread = {name for name, why in variables.unusable.items() if why != "is empty"}
    held = {*variables.arrays, *variables.texts, *unread} - {channels}
    return {name: scope + name for scope in scopes for name in LIMITS if scope + name in held}


def read_limit(variables: Variables, variable: str, channels: Draws | None = None) -> Any:
    """A limit as `Problem` takes it, for the stations and users that were picked from `channels`."""
    name = variable.rpartition(".")[2]
    if variable in variables.unusable:
        raise ValueError(
            f"Variable {variable!r} {variables.unusable[variable]}, and the problem may need it."
        )
    stored = variables.arrays.get(variable)
    try:
        if not _OWN_UNITS.fullmatch(unit := variables.units.get(variable, "")):
            raise ValueError(f"it is in {unit!r:.20}, not in watts, nats/s/Hz or a linear ratio.")
        value = variables.texts[variable] if stored is None else _fitted(name, stored, channels)
        if name == "objective":
            find_objective(str(value))
        elif name == "consumption" and not isinstance(value, Consumption):
            raise ValueError("it needs four rows: efficiency, active, sleep and per_rate.")
        elif channels:
            alone: dict[str, Any] = {"power": 1, "noise": 1, name: value}
            Problem(np.zeros((*channels.shape[:2], 1)), **alone)
    except (ValueError, TypeError) as error:
        size = "" if stored is None else f" ({shape_text(stored.shape)})"
        raise ValueError(
            f"Variable {variable!r}{size} does not fit: {error} State that limit yourself, or save the file "
            "without it."
        ) from None
    return value


def check_nothing_lost(variables: Variables, channels: str) -> None:
    """A file that spells out a problem may have had more limits where it is damaged."""
    if THE_REST in variables.unusable and stored_limits(variables, channels):
        read_limit(variables, THE_REST)


def is_like_a_limit(variable: str) -> bool:
    return bool(_LIKE_A_LIMIT.search(variable))


def _fitted(name: str, stored: np.ndarray, channels: Draws | None) -> Any:
    if name == "consumption":
        rows = stored.squeeze() if stored.size == 4 else stored
        return (
            Consumption(*(_fitted("power", row, channels) for row in rows))
            if rows.shape[:1] == (4,)
            else rows
        )
    values, nodes = stored.squeeze(), LIMITS[name]
    if channels is None or not nodes:
        return values
    whole = tuple(channels.stored_counts[node] for node in nodes)
    if values.shape != tuple(count for count in whole if count > 1):
        return values
    return values.reshape(whole)[np.ix_(*(channels.kept[node] for node in nodes))]
