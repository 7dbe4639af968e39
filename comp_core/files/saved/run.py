"""A problem with its results: what a run file holds and what every export is made from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from comp_core.model.arrays import Flags
from comp_core.model.limits import DEFAULT_GAP, DEFAULT_TIME_LIMIT, MIN_GAP
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.model.version import MADE_BY
from comp_core.network.scenario import Scenario
from comp_core.presentation.view import NetworkView


@dataclass(frozen=True, eq=False)
class SavedRun:
    """`results[0]` is the main result; the others are comparisons on the same problem.

    A result may restrict the links further, as one from `solve_for_links` does. Its claims are then about
    its own `problem`, and every file says so.
    """

    problem: Problem
    results: Sequence[Result]
    scenario: Scenario | None = None
    """Where the problem came from a map: it gives the names and positions."""
    gap: float = 0.0
    """What `solve` was given. Left at 0, it is read from the results."""
    time_limit: float | None = DEFAULT_TIME_LIMIT
    made_by: str = field(default=MADE_BY, kw_only=True)
    """The release that found the results."""

    def __post_init__(self) -> None:
        if not isinstance(self.problem, Problem):
            raise TypeError(f"problem must be a Problem, not {type(self.problem).__name__}.")
        results = (self.results,) if isinstance(self.results, Result) else tuple(self.results)
        object.__setattr__(self, "results", results)
        if not results or not all(isinstance(result, Result) for result in results):
            raise ValueError("A run needs one or more results.")
        if not self.gap:
            object.__setattr__(self, "gap", _gap_of(results))
        check_stopping(self.gap, self.time_limit)
        object.__setattr__(self, "gap", float(self.gap))
        shape = self.problem.channels.shape
        if any(result.design and result.design.beamformers.shape != shape for result in results):
            raise ValueError("A result's design has another size than the problem.")
        # A result made by hand does not know its problem, and so not its objective.
        known = tuple(each if each.problem else replace(each, problem=self.problem) for each in results)
        object.__setattr__(self, "results", known)
        network = self.scenario
        if (
            network
            and (len(network.stations), len(network.users), max(network.station_antennas, default=0)) != shape
        ):
            raise ValueError("The scenario has another size than the problem.")

    @property
    def result(self) -> Result:
        return self.results[0]

    def view(self, unit: str = "Mnats/s") -> NetworkView:
        return NetworkView.of(self.problem, self.scenario, unit)

    def problem_of(self, result: Result) -> Problem:
        return result.problem or self.problem


def own_links(problem: Problem, base: Problem) -> dict[str, Flags]:
    """The arguments that turn `base` into `problem`, which differs from it in its links at most."""
    pairs = {
        "allowed_links": (problem.allowed_links, base.allowed_links),
        "required_links": (problem.required, base.required),
    }
    return {name: mine for name, (mine, theirs) in pairs.items() if not np.array_equal(mine, theirs)}


def _gap_of(results: Sequence[Result]) -> float:
    """A certificate records the gap that was asked for; otherwise `solve`'s default, if it covers them."""
    asked = [float(result.certificate.gap.max(initial=MIN_GAP)) for result in results if result.certificate]
    return max(
        [*(asked or [DEFAULT_GAP]), *(result.gap for result in results if result.status == Status.OPTIMAL)]
    )


def check_stopping(gap: float, time_limit: float | None) -> None:
    if not MIN_GAP <= gap < math.inf:
        raise ValueError(f"The gap must be a finite fraction of at least {MIN_GAP:g}, not {gap!r}.")
    if time_limit is not None and not time_limit >= 0:
        raise ValueError(f"The time limit must be zero or more seconds, not {time_limit!r}.")
