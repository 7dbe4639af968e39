"""An iteration of the baseline with cvxpy and Clarabel: the readable twin of the kernel, and its fallback.

With user k's MMSE receiver u and MSE weight ρ, and in units where noise and power budgets are 1, a step is

    minimise    Σ_k  weight_k ρ_k [ (1 − u_k wanted_k)² + u_k² leakage_k² ]
    subject to  wanted_k² ≥ γ_k (1 + leakage_k²),  every budget of power,  and
                Σ_k rate_k ‖w_bk‖² / (last power_bk + τ) ≤ capacity_b

where `wanted` is the real part of h_k w_k, and `leakage²` is all else that user k hears but thermal noise.
"""

import cvxpy as cp
import numpy as np

from comp_core.model import signal
from comp_core.model.arrays import Complexes, Flags
from comp_core.solvers.beam_space import data_capacity
from comp_core.solvers.conic.beams import Beams
from comp_core.solvers.conic.program import MODELLING, Program
from comp_core.solvers.conic.trimming import within_budget
from comp_core.solvers.run import Run
from comp_core.solvers.sparse_wmmse.reweighting import EXCESS_KEPT, FLOOR_MARGIN, SMOOTHING, faded_power

ACCURACY = {"tol_gap_abs": 1e-5, "tol_gap_rel": 1e-5, "tol_feas": 1e-7, "iterative_refinement_enable": False}
"""A step need not be exact: the next one corrects it, and power control makes each design exact."""


class ConicIteration:
    """Compiled once for all the iterations of a run."""

    def __init__(self, run: Run, links: Flags) -> None:
        self._problem, self._links = run.problem, links
        with MODELLING:
            self._beams = Beams(run.problem, links)
            self._load = cp.Parameter(links.sum())
            self._weight, self._aim = cp.Parameter(links.shape[1]), cp.Parameter(links.shape[1])
            self._program = self._state(run)

    def __call__(self, beamformers: Complexes) -> Complexes | None:
        """The next beamformers, or None if none meet the floors."""
        problem, links, beams = self._problem, self._links, self._beams
        wanted, interference = signal.signal_and_interference(problem.scaled_channels, beamformers)
        unwanted = interference + signal.noise(problem, signal.in_watts(problem, beamformers)) / problem.noise
        aim = np.sqrt(problem.weights / problem.weights.max() * (1 + wanted / unwanted))
        values = {self._aim: aim, self._weight: aim * np.sqrt(wanted) / (wanted + unwanted)}

        rates = np.log1p(np.maximum(wanted / unwanted, problem.min_sinr))
        powers, faded = signal.link_powers(beamformers), faded_power(problem)[:, None]
        reweighted = np.where(powers > 0, powers + SMOOTHING * faded, np.inf)
        # Clarabel sees each beam over its last size, or the weights would span twelve decades. 0 stays 0.
        size = np.sqrt(np.where(faded > 0, np.where(powers > 0, reweighted, 0), powers.max(axis=0)))

        capacity = data_capacity(problem)
        excess = np.maximum((powers > 0) @ rates - capacity, 0.0)
        for allowed in (*(capacity + share * excess for share in EXCESS_KEPT), capacity + np.inf):
            load = np.sqrt((rates / reweighted)[links] / allowed[beams.stations])
            answer = self._program.solve(
                values | {self._load: load}, beams.variable, beams.per_entry(size[links])
            )
            if answer.has_point:
                following = within_budget(problem, beams.beamformers(answer.value(beams.variable)))
                return following * (signal.link_powers(following) >= faded)[:, :, None]
        return None

    def _state(self, run: Run) -> Program:
        problem, beams, tariff = run.problem, self._beams, signal.tariff(run.problem)
        stations, users, width = problem.n_stations, problem.n_users, beams.width // 2
        wanted, leakage, heard = cp.Variable(users), cp.Variable(users), beams.interference()
        constraints = [
            wanted == beams.signal(),
            cp.SOC(1 / np.sqrt(tariff.station), beams.by_station(beams.variable)),
            cp.SOC(np.ones(stations), beams.by_station(beams.times(self._load))),
        ]
        if tariff.noise.any() or tariff.total.any() or tariff.antenna.any():
            amplitude = cp.Variable(stations * width)
            noise = np.sqrt(tariff.noise[:, :, :width]).reshape(users, -1).T
            heard = cp.vstack([heard, cp.multiply(noise, amplitude[:, None] @ np.ones((1, users)))])
            constraints += [
                cp.SOC(amplitude, beams.by_coordinate()),
                cp.SOC(cp.Constant(1), cp.multiply(np.sqrt(tariff.total).repeat(width), amplitude)),
                cp.multiply(np.sqrt(tariff.antenna).repeat(width), amplitude) <= 1,
            ]
        constraints.append(cp.SOC(leakage, heard))
        if len(floored := np.flatnonzero(problem.min_sinr)):
            highest = wanted[floored] / np.sqrt(FLOOR_MARGIN * problem.min_sinr[floored])
            constraints.append(cp.SOC(highest, cp.vstack([leakage[floored], np.ones(len(floored))])))
        errors = cp.hstack(
            [cp.multiply(self._weight, wanted) - self._aim, cp.multiply(self._weight, leakage)]
        )
        return Program(run, cp.Minimize(cp.sum_squares(errors)), constraints, **ACCURACY)
