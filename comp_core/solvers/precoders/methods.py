"""MRT, zero forcing and RZF under the problem's limits. docs/compare.md states the rule."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from comp_core.model.arrays import Complexes, Flags
from comp_core.model.problem import Problem, strongest_links
from comp_core.model.result import Result, StopReason
from comp_core.solvers.conic.trimming import offer_trimmed
from comp_core.solvers.precoders import directions
from comp_core.solvers.precoders.powers import Streams
from comp_core.solvers.run import Run


def mrt(run: Run) -> Result:
    return _best_design(run, directions.matched)


def zero_forcing(run: Run) -> Result:
    return _best_design(run, directions.nulling)


def rzf(run: Run) -> Result:
    return _best_design(run, directions.regularised)


def _best_design(run: Run, point: Callable[[Problem, Flags], Complexes]) -> Result:
    run.start_clock()
    problem = run.problem
    run.offer(np.zeros_like(problem.channels))  # Silence is a design where there is no floor.
    for links in _link_choices(problem):
        if reason := run.interruption():
            return run.finish(reason)
        _offer_powers(run, Streams(problem, point(problem, links)))
        run.report(run.iterations + 1)
    message = "" if run.best else "These beams cannot meet every SINR floor within the limits; others might."
    return run.finish(StopReason.COMPLETED, message=message)


def _link_choices(problem: Problem) -> Iterator[Flags]:
    """Every usable link. With a backhaul limit, also each user's n strongest, for every smaller n."""
    capacity = problem.backhaul[:, None]
    carries = (capacity > 0) & (capacity >= np.log1p(problem.min_sinr) * (1 - 1e-12))
    usable = problem.allowed_links & carries & problem.link_snr.any(axis=1, keepdims=True)
    usable &= (usable * problem.link_snr).any(axis=0) & ((problem.weights > 0) | (problem.min_sinr > 0))
    yield usable
    if np.isfinite(problem.backhaul).any():
        restricted = replace(problem, allowed_links=usable)
        for count in range(1, usable.sum(axis=0).max()):
            yield strongest_links(restricted, count)


def _offer_powers(run: Run, streams: Streams) -> None:
    problem = run.problem
    if not streams.served.any() or problem.min_sinr[~streams.served].any():
        return
    for aim in streams.aims():
        if not (points := streams.towards(aim, problem.backhaul)):
            return
        best = points[-1] if problem.goal.dimension == "rate" else max(points, key=streams.merit)
        run.offer(streams.beamformers(best.powers))
        if np.isfinite(problem.backhaul).any():
            # Cutting only the rates that overload a backhaul can keep more than lowering them all.
            offer_trimmed(run, streams.beamformers(streams.towards(aim)[-1].powers))
