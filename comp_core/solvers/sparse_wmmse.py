"""The baseline of Dai and Yu (2014): reweighted ℓ1 with WMMSE, adapted to an SINR floor.

docs/paper.md states the method and each adaptation. Units are scaled: noise and power budgets are 1.
"""

from collections.abc import Callable
from dataclasses import replace

import cvxpy as cp
import numpy as np

from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.problem import Problem, strongest_links
from comp_core.model.result import Result, StopReason
from comp_core.solvers.conic.beams import Beams, affordable_links, usable_links
from comp_core.solvers.conic.program import MODELLING, Interrupted, Program
from comp_core.solvers.conic.trimming import achieved_rates, link_powers, offer_trimmed, within_budget
from comp_core.solvers.precoders.directions import at_full_power, regularised
from comp_core.solvers.run import Run

QUICK_ENTRIES = 110_000
"""The channel coefficients in a QCQP that takes about a second. A larger one leaves too few iterations."""
LEAST_CANDIDATES = 3
"""Stations offered to each user however slow that is, if they fit in memory."""
MAX_ITERATIONS = 150
PATIENCE = 10
"""It has converged once this many iterations in a row move no rate by more than `SETTLED`."""
SETTLED = 1e-3
LINK_OFF = 2.5e-8
"""The share of the budget under which a link is removed: −100 dBm/Hz over 10 MHz, at 46 dBm."""
INAUDIBLE = 1e-2
"""A link stays, however low its power, while some user hears it above this share of the noise."""
SMOOTHING = 1e-4
"""The τ of the reweighting, as a share of the power that removes a link: 1e-10 W in that setting."""
FLOOR_MARGIN = 1 + 1e-5
"""Keeps the solver's tolerance from leaving an SINR just under its floor."""
STEP_ACCURACY = {
    "tol_gap_abs": 1e-5,
    "tol_gap_rel": 1e-5,
    "tol_feas": 1e-7,
    "iterative_refinement_enable": False,
}
"""A step need not be exact: the next one corrects it, and power control makes each design exact."""


def iterate(run: Run, first_beams: Callable[[Problem, Flags], Complexes] = regularised) -> Result:
    run.start_clock()
    problem = run.problem
    links, message = _candidate_links(problem)
    run.offer(np.zeros_like(problem.channels))  # Silence is a design where there is no floor.
    reason = StopReason.COMPLETED
    try:
        if (links & (problem.link_snr > 0)).any():
            start = at_full_power(first_beams(problem, links))
            offer_trimmed(run, start)
            with MODELLING:
                step = WeightedMseStep(run, links)
            _descend(run, step, start)
    except Interrupted as interruption:
        reason = interruption.reason
    if run.best is None and reason is StopReason.COMPLETED:
        message = f"No iterate met every limit. That does not show that no design does. {message}".strip()
    return run.finish(reason, message=message)


class WeightedMseStep:
    """The QCQP of one iteration.

    A link's variable is its beamformer over the root of its last power plus τ. The reweighted backhaul
    constraint then has coefficients near 1, where the weights themselves span twelve decades.
    """

    def __init__(self, run: Run, links: Flags) -> None:
        problem = self._problem = run.problem
        self._links = links
        self._beams = beams = Beams(problem, links)
        self._limited = np.isfinite(problem.backhaul)
        loudest = np.maximum(problem.link_snr.max(axis=1, keepdims=True), 1.0)
        self.link_off = np.minimum(LINK_OFF, INAUDIBLE / loudest)
        self._load = cp.Parameter(links.sum())
        self._weight, self._aim = cp.Parameter(problem.n_users), cp.Parameter(problem.n_users)

        signal, leakage = cp.Variable(problem.n_users), cp.Variable(problem.n_users)
        constraints = [
            signal == beams.signal(),
            cp.SOC(leakage, beams.interference()),
            cp.SOC(np.ones(problem.n_stations), beams.by_station(beams.variable)),
            cp.SOC(np.ones(problem.n_stations), beams.by_station(beams.times(self._load))),
        ]
        if len(floored := np.flatnonzero(problem.min_sinr)):
            highest = signal[floored] / np.sqrt(FLOOR_MARGIN * problem.min_sinr[floored])
            constraints.append(cp.SOC(highest, cp.vstack([leakage[floored], np.ones(len(floored))])))
        errors = cp.hstack(
            [cp.multiply(self._weight, signal) - self._aim, cp.multiply(self._weight, leakage)]
        )
        self._program = Program(run, cp.Minimize(cp.sum_squares(errors)), constraints, **STEP_ACCURACY)

    def __call__(self, beamformers: Complexes, rates: Floats, capacity: Floats) -> Complexes | None:
        """The next beamformers, or None if none meet the floors within the reweighted `capacity`."""
        problem, stations, users = self._problem, self._beams.stations, self._beams.users
        powers = link_powers(beamformers)
        reweighted = np.where(powers > 0, powers + SMOOTHING * self.link_off, 0.0)
        size = np.sqrt(np.where(self._limited[:, None], reweighted, powers.max(axis=0)))[self._links]
        load = np.sqrt(rates[users] / capacity[stations]) / np.where(size > 0, size, np.inf)

        # With receiver u and MSE weight ρ, user k costs α ρ ((1 − u signal)² + u² leakage²) + a constant.
        received = np.abs(np.einsum("bkm,bjm->kj", problem.scaled_channels, beamformers)) ** 2
        receiver = np.sqrt(received.diagonal()) / (1 + received.sum(axis=1))
        importance = problem.weights / problem.weights.max()
        aim = np.sqrt(importance * np.exp(achieved_rates(problem, beamformers)))

        values = {self._load: load, self._aim: aim, self._weight: aim * receiver}
        answer = self._program.solve(values, self._beams.variable, self._beams.per_entry(size))
        if not answer.has_point:
            return None
        return within_budget(self._beams.beamformers(answer.value(self._beams.variable)))


def _descend(run: Run, step: WeightedMseStep, beamformers: Complexes) -> None:
    problem = run.problem
    floors = np.log1p(problem.min_sinr)
    rates = np.maximum(achieved_rates(problem, beamformers), floors)
    calm = 0
    for _ in range(MAX_ITERATIONS):
        loads = (link_powers(beamformers) > 0).astype(float) @ rates
        attempts = (step(beamformers, rates, capacity) for capacity in _capacities(problem, loads))
        following = next((attempt for attempt in attempts if attempt is not None), None)
        if following is None:
            return
        faded = (link_powers(following) < step.link_off) & np.isfinite(problem.backhaul)[:, None]
        beamformers = np.where(faded[:, :, None], 0, following)
        offer_trimmed(run, beamformers)
        run.report(run.iterations + 1)
        previous, rates = rates, np.maximum(achieved_rates(problem, beamformers), floors)
        calm = calm + 1 if np.abs(rates - previous).max() <= SETTLED * rates.mean() else 0
        if calm >= PATIENCE:
            return


def _capacities(problem: Problem, loads: Floats) -> list[Floats]:
    """The true capacities, then looser ones: with a floor, one step may be unable to shed all the excess."""
    excess = np.maximum(loads - problem.backhaul, 0.0)
    return [problem.backhaul + share * excess for share in (0, 0.5, 0.75, 0.9, 0.97)] + [
        np.full(problem.n_stations, np.inf)
    ]


def _candidate_links(problem: Problem) -> tuple[Flags, str]:
    links = usable_links(problem)
    quick = max(affordable_links(problem, QUICK_ENTRIES), LEAST_CANDIDATES * problem.n_users)
    affordable = min(affordable_links(problem), quick)
    if links.sum() <= affordable:
        return links, ""
    count = affordable // problem.n_users
    note = f"To keep each iteration short, each user was offered only its {count} strongest stations."
    return strongest_links(replace(problem, allowed_links=links), count), note
