"""The solves of one study, which share a gap, a time limit and a cancel flag.

A study is a generator: it takes a `Trials`, and yields all that it knows after each solve. So its caller can
draw it as it goes, and end it at any point. What it yields once the flag is set rests on a solve that was
cut short, and should be dropped.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from comp_core.model.limits import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.solvers.api import solve
from comp_core.solvers.run import CancelFlag

PATIENCE = 3
"""Most solves need a small part of their even share of the time, so a hard one may take this many shares."""


@dataclass
class Trials:
    gap: float = DEFAULT_GAP
    seconds: float = DEFAULT_TIME_LIMIT
    """What is left of the time limit. Only solving uses it up."""
    cancel: CancelFlag | None = None
    solver: Callable[..., Result] = solve
    """`solve`, or one that remembers its results."""
    done: int = 0
    expected: int = 1
    """About how many solves are still to come. The study sets it."""

    def solve(
        self, problem: Problem, *arguments: Any, using: Callable[..., Result] | None = None, **options: Any
    ) -> Result:
        limit = self.seconds * PATIENCE / (self.expected - 1 + PATIENCE)
        options = {"gap": self.gap, "time_limit": limit, "cancel": self.cancel} | options
        result = (using or self.solver)(problem, *arguments, **options)
        self.seconds = max(self.seconds - result.seconds, 0.0)
        self.done += 1
        self.expected = max(self.expected - 1, 1)
        return replace(result, history=())  # A study holds many results, and draws none of their histories.
