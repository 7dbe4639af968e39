"""Past five stations, the default leaves each user only its strongest.

Nobody asked for that. So it is never why an answer is "infeasible", nor why two networks differ.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.network.scenario import Scenario
from comp_core.network.settings import MAX_CANDIDATES
from comp_core.solvers.api import solve

ANY_DESIGN = 1e6
"""A gap so wide that the first design closes it."""
WIDENED = "Each user's strongest stations alone cannot meet the limits, so all stations were tried."


def with_all_stations(scenario: Scenario) -> Scenario:
    """Without the default's restriction. The same object if there is none, or if the user chose it."""
    by_default = scenario.candidates is None and scenario.candidates_per_user < len(scenario.stations)
    return replace(scenario, candidates=MAX_CANDIDATES) if by_default else scenario


def widened(scenario: Scenario, result: Result | None) -> Scenario:
    """The scenario to answer for, given its own result: itself, unless the default may be what fails."""
    return with_all_stations(scenario) if result and result.status == Status.INFEASIBLE else scenario


def needs_one_rule(networks: Iterable[Scenario | Problem]) -> bool:
    """Whether the default would restrict only some of these, so that they could not be compared."""
    by_default = (each for each in networks if isinstance(each, Scenario) and each.candidates is None)
    return len({with_all_stations(each) is each for each in by_default}) > 1


def on_one_rule(first: Scenario, second: Scenario, *, wide: bool = False) -> tuple[Scenario, Scenario]:
    """Two networks to compare: both with all stations, where the default would restrict only one.

    `wide` says that one of them needs all its stations. A choice that the user made stays.
    """
    by_default = first.candidates is None and second.candidates is None
    if (wide and by_default) or needs_one_rule((first, second)):
        return with_all_stations(first), with_all_stations(second)
    return first, second


def solve_widening(problem: Problem, wider: Problem, solver: Callable[[Problem], Result] = solve) -> Result:
    """The result of `problem`; or of `wider`, which lacks the default restriction, if that is infeasible.

    `result.problem` says which it is. Show, save and diagnose that problem.
    """
    result = solver(problem)
    if result.status != Status.INFEASIBLE or wider == problem:
        return result
    result = solver(wider)
    return replace(result, message=f"{WIDENED} {result.message}".strip())
