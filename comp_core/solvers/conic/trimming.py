"""The last step of the cone-program methods: trim rates to the backhaul, and meet them exactly.

The backhaul carries the rates achieved, so a beamformer that overshoots its target can break it.
Everything is in scaled units, where noise and power budgets are 1.
"""

import numpy as np
from scipy.optimize import linprog

from comp_core.model import signal
from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.problem import Problem
from comp_core.solvers.run import Run

SLACK = 1e-9
"""Rounding that a load may pass its capacity by, relative. It is far inside the audit's tolerance."""


def achieved_rates(problem: Problem, beamformers: Complexes) -> Floats:
    return signal.rates(problem, signal.in_watts(problem, beamformers))


def link_powers(beamformers: Complexes) -> Floats:
    return (np.abs(beamformers) ** 2).sum(axis=2)


def within_budget(beamformers: Complexes) -> Complexes:
    """All beamformers scaled by one factor, which keeps their nulls, so that no station is over budget."""
    return beamformers / np.sqrt(max(1.0, link_powers(beamformers).sum(axis=1).max()))


def overloaded(problem: Problem, links: Flags, rates: Floats) -> Flags:
    return links @ rates > problem.backhaul * (1 + SLACK)


def trim_rates(problem: Problem, links: Flags, rates: Floats) -> Floats | None:
    """The best rates between the floors and `rates` that fit the backhaul; None if the floors do not."""
    floors = np.log1p(problem.min_sinr)
    if overloaded(problem, links, floors).any():
        return None
    rates = np.maximum(rates, floors)
    over = overloaded(problem, links, rates)
    if not over.any():
        return rates
    room = np.maximum(problem.backhaul - links @ floors, 0.0)[over]
    spans = np.column_stack([np.zeros_like(rates), rates - floors])
    extra = linprog(-problem.weights / problem.weights.max(), links[over], room, bounds=spans).x
    if extra is None:
        return floors
    # The solver's tolerance is absolute, and a capacity may be tiny.
    extra = np.clip(extra, 0.0, spans[:, 1])
    used = links[over] @ extra
    return floors + extra * np.min(room[used > room] / used[used > room], initial=1.0)


def meet_rates(problem: Problem, beamformers: Complexes, rates: Floats) -> Complexes | None:
    """The same directions, with the stream powers that give exactly `rates`; None if there are none.

    For rates no higher than those achieved, no stream's power rises.
    """
    on = rates > 0
    gains = np.abs(np.einsum("bkm,bjm->kj", problem.scaled_channels[:, on], beamformers[:, on])) ** 2
    if not gains.diagonal().all():
        return None
    need = np.expm1(rates[on]) / gains.diagonal()
    system = -need[:, None] * gains
    np.fill_diagonal(system, 1.0)
    factors = np.zeros(len(rates))
    try:
        factors[on] = np.linalg.solve(system, need)
    except np.linalg.LinAlgError:
        return None
    return beamformers * np.sqrt(factors)[:, None] if (factors[on] > 0).all() else None


def offer_trimmed(run: Run, beamformers: Complexes) -> bool:
    """Make a design of `beamformers` on the links that they use. True if it is the best so far."""
    problem = run.problem
    beamformers = within_budget(beamformers)
    rates = achieved_rates(problem, beamformers)
    links = link_powers(beamformers) > 0
    least_loss = problem.weights.min() * np.max(links @ rates - problem.backhaul, initial=0.0)
    if problem.weights @ rates - least_loss <= run.sum_rate:
        return False
    targets = trim_rates(problem, links, rates)
    exact = None if targets is None else meet_rates(problem, beamformers, targets)
    return exact is not None and run.offer(exact)
