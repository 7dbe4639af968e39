"""MRT, zero forcing and RZF under the problem's limits. docs/compare.md states the rule."""

from collections.abc import Iterator

import numpy as np

from comp_core.model.arrays import Flags
from comp_core.model.problem import Problem
from comp_core.model.result import Result, StopReason
from comp_core.solvers.beam_space import data_capacity, strongest_among, usable_links
from comp_core.solvers.conic.trimming import offer_trimmed
from comp_core.solvers.interruption import Interrupted, stop_if_interrupted
from comp_core.solvers.precoders import directions
from comp_core.solvers.precoders.powers import Streams
from comp_core.solvers.precoders.users import Precoder, UserChoice
from comp_core.solvers.run import Run


def mrt(run: Run) -> Result:
    return _best_design(run, directions.matched)


def zero_forcing(run: Run) -> Result:
    return _best_design(run, directions.nulling)


def rzf(run: Run) -> Result:
    return _best_design(run, directions.regularised)


def _best_design(run: Run, point: Precoder) -> Result:
    run.start_clock()
    problem = run.problem
    run.offer(np.zeros_like(problem.channels))  # Silence is a design where there is no floor.
    users = UserChoice(run, point)
    try:
        for links in _link_choices(problem):
            stop_if_interrupted(run)
            _offer_powers(run, streams := Streams(problem, point(problem, links)))
            if not np.array_equal(fewer := users.among(links, streams.served), links):
                _offer_powers(run, Streams(problem, point(problem, fewer)))
            run.report(run.iterations + 1)
    except Interrupted as interruption:
        return run.finish(interruption.reason)
    message = "" if run.best else "These beams cannot meet every SINR floor within the limits; others might."
    return run.finish(StopReason.COMPLETED, message=message)


def _link_choices(problem: Problem) -> Iterator[Flags]:
    """Every link that `max_links` leaves. With a limit on the rates, also each user's n strongest."""
    usable = usable_links(problem)
    usable &= (usable * problem.link_snr).any(axis=0) & ((problem.weights > 0) | (problem.min_sinr > 0))
    yield (widest := strongest_among(problem, usable, problem.n_stations))
    if np.isfinite(data_capacity(problem)).any():
        for count in range(1, widest.sum(axis=0).max()):
            yield strongest_among(problem, widest, count)


def _offer_powers(run: Run, streams: Streams) -> None:
    problem = run.problem
    if not streams.served.any() or problem.min_sinr[~streams.served].any():
        return
    for aim in streams.aims():
        stop_if_interrupted(run)
        if not (points := streams.towards(aim)):
            return
        best = max(points, key=streams.merit) if problem.goal.counts_watts else points[-1]
        run.offer(streams.beamformers(best.powers))
        if np.isfinite(data_capacity(problem)).any():
            # Cutting only the rates that overload a backhaul can keep more than lowering them all.
            offer_trimmed(run, streams.beamformers(streams.towards(aim, within_backhaul=False)[-1].powers))
