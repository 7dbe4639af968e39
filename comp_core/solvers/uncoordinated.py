"""No cooperation at all: each station serves its own users as if it were alone, and all then interfere."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from comp_core.model import signal
from comp_core.model.arrays import Complexes, Flags
from comp_core.model.audit import audit
from comp_core.model.consumption import Consumption
from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Result, StopReason
from comp_core.solvers.api import solve
from comp_core.solvers.beam_space import data_capacity, strongest_among
from comp_core.solvers.conic.trimming import meet_rates, within_budget
from comp_core.solvers.run import Options, Run
from comp_core.solvers.warmup import warm_up


class Alone(NamedTuple):
    beamformers: Complexes
    """For `problem.scaled_channels`. They keep every limit but, perhaps, the floors."""
    stop_reason: StopReason
    seconds: float


def serve_alone(run: Run) -> Result:
    warm_up()
    run.start_clock()
    problem, alone = run.problem, beams_alone(run.problem, run.options)
    run.offer(alone.beamformers)
    run.report(1)
    if run.best or alone.stop_reason != StopReason.COMPLETED:
        return run.finish(alone.stop_reason)
    report = audit(problem, signal.in_watts(problem, alone.beamformers))
    under = sum(violation.constraint == "min_sinr" for violation in report.violations)
    message = (
        f"These beams leave {under} of the {problem.n_users} users under their SINR floor; others might not."
    )
    return run.finish(alone.stop_reason, message=message)


def beams_alone(problem: Problem, options: Options) -> Alone:
    """Each user is on its strongest station. The stations in use share any total power equally."""
    links = strongest_among(problem, problem.allowed_links & (problem.backhaul > 0)[:, None], 1)
    links = links & ((problem.weights > 0) | (problem.min_sinr > 0))
    stations = np.flatnonzero(links.any(axis=1))
    power = np.minimum(problem.power, (problem.total_power or np.inf) / max(len(stations), 1))
    beams, results = np.zeros_like(problem.channels), list[Result]()

    def best(cell: Problem, cells_left: int) -> Design | None:
        limit = max(options.time_limit - sum(result.seconds for result in results), 0.0) / cells_left
        results.append(solve(cell, gap=options.gap, time_limit=limit, cancel=options.cancel))
        return results[-1].design

    for place, station in enumerate(stations.tolist()):
        cell = _cell(problem, station, links[station], power[station])
        if design := _own_design(cell, partial(best, cells_left=len(stations) - place), options.gap):
            beams[station, links[station]] = design.beamformers[0] / np.sqrt(problem.power[station])
    reason = next((result.stop_reason for result in results if not result.proved), StopReason.COMPLETED)
    return Alone(within_budget(problem, beams), reason, sum(result.seconds for result in results))


def _own_design(cell: Problem, best: Callable[[Problem], Design | None], gap: float) -> Design | None:
    """A station that cannot meet its floors even alone still sends all the data that it can.

    Where its backhaul binds, many designs tie, and they disturb other cells differently. So that the answer
    does not hang on which a search meets first, it takes the beams that it would use with no such limit, and
    lowers the rates above the floors in proportion.
    """
    if (design := best(cell) or best(cell := without_floors(cell))) is None:
        return None
    capacity, floors = data_capacity(cell)[0], np.log1p(cell.min_sinr)
    if design.rates.sum() * (1 + gap) < capacity:
        return design
    free = best(replace(cell, backhaul=np.full(1, np.inf)))
    if free is None or not floors.sum() < capacity < free.rates.sum():
        return design
    rates = floors + (free.rates - floors).clip(0) * (capacity - floors.sum()) / (free.rates - floors).sum()
    lowered = meet_rates(cell, free.beamformers / np.sqrt(cell.power[0]), rates)
    report = audit(cell, design.beamformers if lowered is None else signal.in_watts(cell, lowered))
    ties = report.ok and cell.goal.share(report.design.objective, design.objective) >= 1 - gap
    return report.design if ties else design


def without_floors(problem: Problem) -> Problem:
    """It aims at the sum rate, since an objective that counts watts may have no answer without them."""
    return replace(problem, min_sinr=np.zeros(problem.n_users), objective="sum_rate")


def _cell(problem: Problem, station: int, users: Flags, power: float) -> Problem:
    """One station and its own users, with the network's objective if that has an answer here."""
    cell = Problem(
        problem.channels[[station]][:, users],
        power,
        problem.noise[users],
        problem.backhaul[station],
        problem.min_sinr[users],
        problem.weights[users] if problem.weights[users].any() else None,
        consumption=Consumption(*problem.consumption_table[:, station]),
        channel_error=np.broadcast_to(problem.channel_error, problem.link_snr.shape)[[station]][:, users],
        transport=problem.transport,
        antenna_power=None if problem.antenna_power is None else problem.antenna_power[station],
    )
    if not problem.weights[users].any():  # Its users ask only for their floors.
        return replace(cell, objective="min_power", consumption=None)
    try:
        return replace(cell, objective=problem.objective)
    except ValueError:  # Watts count, and with no floor here, the less it sends the better.
        return replace(cell, allowed_links=np.zeros_like(cell.allowed_links))
