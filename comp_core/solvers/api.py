"""The entry point to every method."""

import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from comp_core.model.arguments import checked_links
from comp_core.model.arrays import Flags
from comp_core.model.limits import DEFAULT_GAP, DEFAULT_TIME_LIMIT, MIN_GAP
from comp_core.model.problem import Problem
from comp_core.model.result import Progress, Result
from comp_core.model.scope import with_fixed_links
from comp_core.solvers.registry import find_method
from comp_core.solvers.run import CancelFlag, Options, Run
from comp_core.solvers.support import refusal

MAX_THREADS = 256


def solve(
    problem: Problem,
    method: str = "optimal",
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    progress: Callable[[Progress], object] | None = None,
    cancel: CancelFlag | None = None,
    certificate: bool = False,
    record: bool = False,
    threads: int = 1,
) -> Result:
    """Find the best design for `problem` and its objective.

    Args:
        method: "optimal", "dbrb", "fast", "sparse_wmmse", "nearest", "full_cooperation", "mrt",
            "zero_forcing", "rzf" or "uncoordinated".
        gap: Stop once `(upper_bound - lower_bound) / lower_bound` is at most this.
        time_limit: Seconds, not counting the first run's compilation. None is no limit.
        progress: Called from the solving thread with the bounds and the best design so far.
        cancel: A `threading.Event`. Once it is set, the method returns what it has.
        certificate: Keep the proof, for `verify`. Only "optimal" can.
        record: Keep the search tree in `result.trace`, for replay. Only "optimal" and "dbrb" can.
        threads: How many cores "optimal" may use. The same input and count give the same answer.

    Returns:
        A `Result`. Its `status` is "optimal" or "infeasible" only where that is proved; otherwise it is
        "feasible" with a design, or "unknown" with none. `design` holds the audited beamformers, links and
        rates, and `value` what they are worth. No design of `result.problem` beats `bound`, which is
        infinite where the method has none. `stop_reason` says why it stopped, and `history` how it got there.

    Raises:
        ValueError: If the method cannot honour the problem. The message names those that can.

    Example:
        >>> result = solve(Scenario.paper().problem())
        >>> result.status == "optimal" and result.gap <= 1e-3
        True
    """
    resumable = Resumable(problem, method, gap=gap, certificate=certificate, record=record)
    return resumable.run(time_limit=time_limit, progress=progress, cancel=cancel, threads=threads)


class Resumable:
    """A `solve` that can run again after a stop. "optimal" goes on with its tree; the others start over."""

    def __init__(
        self,
        problem: Problem,
        method: str = "optimal",
        *,
        gap: float = DEFAULT_GAP,
        certificate: bool = False,
        record: bool = False,
    ) -> None:
        self._method = chosen = find_method(method)
        self._run = Run(
            problem, method, _checked_options(problem, gap, None, None, None, certificate, record)
        )
        self._run.aims_at_sum_rate = chosen.aims_at_sum_rate
        _require_support(method, problem, certificate, record)

    def run(
        self,
        *,
        time_limit: float | None = DEFAULT_TIME_LIMIT,
        progress: Callable[[Progress], object] | None = None,
        cancel: CancelFlag | None = None,
        threads: int = 1,
    ) -> Result:
        run, old = self._run, self._run.options
        method = self._method.load()
        run.resume(
            _checked_options(
                run.problem, old.gap, time_limit, progress, cancel, old.certificate, old.record, threads
            )
        )
        return method(run)

    @property
    def nbytes(self) -> int:
        """The memory that it holds between runs."""
        return self._run.workspace.nbytes if self._run.workspace else 0


def solve_for_links(
    problem: Problem,
    links: ArrayLike,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    progress: Callable[[Progress], object] | None = None,
    cancel: CancelFlag | None = None,
) -> Result:
    """The best beamformers with exactly `links[station, user]` on, each charged to its backhaul.

    The result's `problem` allows and requires just these links, and its status and bounds speak of that
    problem only: "infeasible" means that they cannot meet every floor, and other links may beat the bound.
    The other arguments are those of `solve`.
    """
    options = _checked_options(problem, gap, time_limit, progress, cancel)
    _require_support("optimal", problem)
    chosen = checked_links("links", links, problem.allowed_links.shape)
    for station, user in np.argwhere(chosen & ~problem.allowed_links):
        raise ValueError(f"links[{station}, {user}] is on, but allowed_links forbids it.")
    for station, user in np.argwhere(problem.required & ~chosen):
        raise ValueError(f"links[{station}, {user}] is off, but required_links needs it.")
    return find_method("optimal").load()(Run(with_fixed_links(problem, chosen), "fixed_links", options))


def solve_requiring(
    problem: Problem,
    links: Flags,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    cancel: CancelFlag | None = None,
) -> Result:
    """As `solve_for_links`, but any other allowed link may be on as well."""
    options = _checked_options(problem, gap, time_limit, None, cancel)
    _require_support("optimal", problem)
    held = replace(problem, required_links=links & problem.allowed_links | problem.required)
    return find_method("optimal").load()(Run(held, "fixed_links", options))


def _require_support(method: str, problem: Problem, certificate: bool = False, record: bool = False) -> None:
    if reason := refusal(method, problem, certificate=certificate, record=record):
        raise ValueError(reason)


def _checked_options(
    problem: Problem,
    gap: float,
    time_limit: float | None,
    progress: Callable[[Progress], object] | None,
    cancel: CancelFlag | None,
    certificate: bool = False,
    record: bool = False,
    threads: int = 1,
) -> Options:
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be a Problem, not {type(problem).__name__}. Try Scenario.problem().")
    if not isinstance(gap, Real) or not MIN_GAP <= gap < math.inf:
        raise ValueError(f"gap must be a finite fraction of at least {MIN_GAP:g}, not {gap!r}.")
    seconds = math.inf if time_limit is None else time_limit
    if not isinstance(seconds, Real) or not seconds >= 0:
        raise ValueError(f"time_limit must be zero or more seconds, or None, not {time_limit!r}.")
    if isinstance(threads, bool) or not isinstance(threads, Integral) or not 1 <= threads <= MAX_THREADS:
        raise ValueError(f"threads must be a whole number from 1 to {MAX_THREADS}, not {threads!r}.")
    return Options(float(gap), float(seconds), progress, cancel, certificate, record, int(threads))
