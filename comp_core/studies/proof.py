"""Solving again, to get the certificate that a result came without."""

from dataclasses import replace

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.solvers.api import solve
from comp_core.solvers.run import CancelFlag


class Refuted(ValueError):
    """A design beats the bound that a result claims."""


def certified(
    problem: Problem,
    result: Result,
    *,
    gap: float,
    time_limit: float | None,
    cancel: CancelFlag | None = None,
) -> Result | None:
    """`result` with a new certificate, or None if the new search did not prove as much in time.

    The new search's bound takes the place of the claimed one where that is tighter than it can show. Its
    design does too, if the old one is then outside the gap. Raises `Refuted` if the claim is false.
    """
    fresh = solve(problem, gap=gap, time_limit=time_limit, certificate=True, cancel=cancel)
    if problem.goal.refutes(fresh.value, result.bound):
        raise Refuted(f"a design worth {fresh.value:.7g} refutes its bound")
    if not fresh.proved or (fresh.design is None) != (result.design is None):
        return None
    if not problem.goal.better(fresh.bound, result.bound):
        return replace(result, certificate=fresh.certificate)
    lower, upper = problem.goal.bracket(result.value, fresh.bound)
    widened = replace(result, lower_bound=lower, upper_bound=upper, certificate=fresh.certificate)
    return widened if widened.gap <= gap else fresh
