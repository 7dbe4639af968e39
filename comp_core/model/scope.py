"""Which of a network's designs a problem admits, and so what its optimum is the optimum of."""

from dataclasses import dataclass, replace

import numpy as np

from comp_core.model.arrays import Flags
from comp_core.model.problem import Problem, strongest_links


@dataclass(frozen=True)
class Scope:
    barred: int = 0
    """How many links are not allowed."""
    required: int = 0
    """How many links must be on."""
    candidates: int | None = None
    """If the allowed links are just each user's few strongest, how many those are."""
    fixed: bool = False
    """Whether every link is decided, which leaves only the beams to choose."""

    @property
    def whole(self) -> bool:
        """Whether any station may serve any user, or not."""
        return not self.barred and not self.required


def scope_of(problem: Problem) -> Scope:
    allowed, required = problem.allowed_links, problem.required
    fixed = np.array_equal(allowed, required)
    count = int(allowed[:, 0].sum())
    strongest = (
        not fixed
        and 0 < count < problem.n_stations
        and np.array_equal(allowed, strongest_links(unrestricted(problem), count))
    )
    return Scope(int((~allowed).sum()), int(required.sum()), count if strongest else None, fixed)


def unrestricted(problem: Problem) -> Problem:
    """The same network, with every link allowed and none required."""
    return replace(problem, allowed_links=np.ones_like(problem.allowed_links), required_links=None)


def with_fixed_links(problem: Problem, links: Flags) -> Problem:
    return replace(problem, allowed_links=links, required_links=links)


def covers(problem: Problem, other: Problem) -> bool:
    """Whether `problem` admits every choice of links that `other` does, so that its bound can hold there."""
    return bool(
        (other.allowed_links <= problem.allowed_links).all() and (problem.required <= other.required).all()
    )
