"""Reweighted ℓ1 with WMMSE, adapted to an SINR floor. Units are scaled: noise and power budgets are 1."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.problem import Problem
from comp_core.model.result import Result, StopReason
from comp_core.solvers.beam_space import affordable_links, data_capacity, strongest_among, usable_links
from comp_core.solvers.conic.trimming import achieved_rates, offer_trimmed, trimmed_ceiling
from comp_core.solvers.interruption import Interrupted, stop_if_interrupted
from comp_core.solvers.precoders.directions import at_full_power, regularised
from comp_core.solvers.run import Run
from comp_core.solvers.sparse_wmmse.priced import Iterates, compile_kernel, priced_iterates

QUICK_ENTRIES = 110_000
"""The channel coefficients in a QCQP that takes about a second. A larger one leaves too few iterations."""
LEAST_CANDIDATES = 3
"""Stations offered to each user however slow that is, if they fit in memory."""
MAX_ITERATIONS = 150
PATIENCE = 10
"""It has converged once this many iterations in a row move no rate by more than `SETTLED`."""
SETTLED = 1e-3
OFFERED_AT = (1, 16, 64)
SHORTLIST_BYTES = 200_000
"""A large network's iterations are slow, so its iterates wait less."""
LEAST_GAIN = 1e-6


def iterate(
    run: Run,
    first_beams: Callable[[Problem, Flags], Complexes] = regularised,
    iterates: Callable[[Run, Flags, Complexes], Iterates] = priced_iterates,
) -> Result:
    compile_kernel()
    run.start_clock()
    problem = run.problem
    links, message = _candidate_links(problem)
    run.offer(np.zeros_like(problem.channels))  # Silence is a design where there is no floor.
    reason, shortlist = StopReason.COMPLETED, Shortlist(run)
    try:
        if (links & (problem.link_snr > 0)).any():
            start = at_full_power(problem, first_beams(problem, links))
            shortlist.add(start, first := achieved_rates(problem, start))
            for beamformers, rates in _until_settled(problem, first, iterates(run, links, start)):
                shortlist.add(beamformers, rates)
                stop_if_interrupted(run)
    except Interrupted as interruption:
        reason = interruption.reason
    shortlist.offer()
    if run.best is None and reason is StopReason.COMPLETED:
        message = f"No iterate met every limit. That does not show that no design does. {message}".strip()
    return run.finish(reason, message=message)


def _until_settled(problem: Problem, first_rates: Floats, iterates: Iterates) -> Iterates:
    floors = np.log1p(problem.min_sinr)
    previous, calm = np.maximum(first_rates, floors), 0
    for beamformers, achieved in islice(iterates, MAX_ITERATIONS):
        yield beamformers, achieved
        rates = np.maximum(achieved, floors)
        calm = calm + 1 if np.abs(rates - previous).max() * len(rates) <= SETTLED * rates.sum() else 0
        if calm >= PATIENCE:
            return
        previous = rates


class Shortlist:
    """Finds the best iterate, once trimmed, without trimming them all: each takes as long as 30 steps.

    They wait until iteration 1, 16 or 64, or the end. The most promising is then offered first, which
    rules out most of the others. With no limit on the rates nothing is trimmed, and none waits.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._count = run, -1  # The start is iteration 0.
        self._room = SHORTLIST_BYTES if np.isfinite(data_capacity(run.problem)).any() else 0
        self._waiting: list[tuple[Complexes, Floats]] = []

    def add(self, beamformers: Complexes, rates: Floats) -> None:
        self._waiting.append((beamformers, rates))
        self._count += 1
        full = len(self._waiting) * beamformers.nbytes > self._room
        if self._count in OFFERED_AT or (full and self._count):
            self.offer()

    def offer(self) -> None:
        if not self._waiting:
            return
        beamformers, rates = map(np.array, zip(*self._waiting, strict=True))
        self._waiting = []
        ceilings = trimmed_ceiling(self._run.problem, np.count_nonzero(beamformers, axis=3) > 0, rates)
        for index in np.argsort(-ceilings, kind="stable"):
            if ceilings[index] > self._run.sum_rate * (1 + LEAST_GAIN):
                offer_trimmed(self._run, beamformers[index])
        self._run.report(self._count)


def _candidate_links(problem: Problem) -> tuple[Flags, str]:
    """Under `max_links`, each user's cluster is drawn from that many of its strongest stations."""
    links = strongest_among(problem, usable_links(problem), problem.n_stations)
    quick = max(affordable_links(problem, QUICK_ENTRIES), LEAST_CANDIDATES * problem.n_users)
    affordable = min(affordable_links(problem), quick)
    if links.sum() <= affordable:
        return links, ""
    count = affordable // problem.n_users
    note = f"To keep each iteration short, each user was offered only its {count} strongest stations."
    return strongest_among(problem, links, count), note
