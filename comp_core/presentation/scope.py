"""What a result is the optimum of: the links that its problem admits, and the hardware that it assumes."""

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem
from comp_core.model.scope import Scope
from comp_core.model.units import dbm_from_watts
from comp_core.network.scenario import Scenario
from comp_core.presentation.numbers import number
from comp_core.presentation.wording import counted, listed


def scope_words(scope: Scope) -> str:
    """Such as "over each user's 3 strongest stations", to follow "the optimum". Empty with no restriction."""
    if scope.fixed:
        return "with these links fixed"
    parts = []
    if scope.candidates:
        few = "strongest station" if scope.candidates == 1 else f"{scope.candidates} strongest stations"
        parts.append(f"over each user's {few}")
    elif scope.barred:
        parts.append("over the allowed links")
    if scope.required:
        parts.append(f"with {counted(scope.required, 'link')} forced on")
    return " ".join(parts)


def scoped(words: str, scope: Scope) -> str:
    """`words`, followed by the restriction if there is one."""
    return f"{words} {scope_words(scope)}".rstrip()


def in_scope(sentence: str, scope: Scope) -> str:
    """A sentence about optima, with their restriction in brackets before its full stop."""
    return sentence if scope.whole else f"{sentence.removesuffix('.')} ({scope_words(scope)})."


def hardware_line(problem: Problem | None, scenario: Scenario | None = None) -> str:
    """A sentence that names whatever is not the paper's hardware. Empty if all of it is.

    Only the problem's `scenario` knows the channel error in decibels, so give it where there is one.
    """
    if problem is None:
        return ""
    parts = []
    if problem.channel_error.any():
        parts.append(f"a channel error of {scenario.channel_error_db:g} dB" if scenario else "channel error")
    if problem.compresses:
        parts.append("compressed signals on the backhaul")
    if problem.total_power is not None:
        parts.append(f"{number(dbm_from_watts(problem.total_power))} dBm in total")
    if problem.antenna_power is not None:
        watts = problem.antenna_power[np.isfinite(problem.antenna_power)]
        where = "an antenna" if len(watts) == problem.n_stations else "on some antennas"
        parts.append(f"{_span(np.array([dbm_from_watts(each) for each in watts]))} dBm {where}")
    if problem.max_links is not None:
        stations = "station" if problem.max_links.max() == 1 else "stations"
        parts.append(f"at most {_span(problem.max_links.astype(float))} {stations} a user")
    return f"With {listed(parts)}." if parts else ""


def _span(values: Floats) -> str:
    low, high = number(values.min()), number(values.max())
    return low if low == high else f"{low} to {high}"
