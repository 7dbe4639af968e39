"""The last step of DBRB and the baselines: trim rates to the backhaul, and meet them exactly.

The backhaul carries the rates achieved, so a beamformer that overshoots its target can break it.
Everything is in scaled units, where noise and power budgets are 1.
"""

import numpy as np
from scipy.optimize import linprog

from comp_core.model import signal
from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.problem import Problem
from comp_core.solvers.beam_space import data_capacity
from comp_core.solvers.run import Run

SLACK = 1e-9
"""Rounding that a load may pass its capacity by, relative. It is far inside the audit's tolerance."""


def achieved_rates(problem: Problem, beamformers: Complexes) -> Floats:
    return signal.rates(problem, signal.in_watts(problem, beamformers))


def budget_use(problem: Problem, beamformers: Complexes) -> float:
    """The largest share that they take of any budget of power."""
    return signal.budget_shares(problem, signal.in_watts(problem, beamformers)).max()


def within_budget(problem: Problem, beamformers: Complexes) -> Complexes:
    """All beamformers scaled by one factor, which keeps their nulls, so that no budget is passed."""
    return beamformers / np.sqrt(max(1.0, budget_use(problem, beamformers)))


def couplings(problem: Problem, beamformers: Complexes) -> tuple[Floats, Floats]:
    """Each stream's signal, and what it adds to each user's noise, as `[user, stream]`: its own too."""
    leaks = np.abs(signal.received(problem.scaled_channels, beamformers)) ** 2
    gains = leaks.diagonal().copy()
    np.fill_diagonal(leaks, 0.0)
    if problem.extras:
        leaks += np.tensordot(signal.tariff(problem).noise, np.abs(beamformers) ** 2, ((1, 2), (0, 2)))
    return gains, leaks


def overloaded(problem: Problem, links: Flags, rates: Floats) -> Flags:
    return links @ rates > data_capacity(problem) * (1 + SLACK)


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
    gains, leaks = couplings(problem, beamformers)
    if not gains[on].all():
        return None
    need = np.expm1(rates[on]) / gains[on]
    system = np.eye(len(need)) - need[:, None] * leaks[on][:, on]
    factors = np.zeros(len(rates))
    try:
        factors[on] = np.linalg.solve(system, need)
    except np.linalg.LinAlgError:
        return None
    return beamformers * np.sqrt(factors)[:, None] if (factors[on] > 0).all() else None


def trimmed_ceiling(problem: Problem, links: Flags, rates: Floats) -> Floats:
    """The weighted sum of `trim_rates` is at most this. `links` and `rates` may hold many designs."""
    excess = np.maximum((links * rates[..., None, :]).sum(axis=-1) - data_capacity(problem), 0.0)
    # A cut in one user's rate relieves all of its overloaded stations at once, but no others.
    relieved = (links & (excess > 0)[..., None]).sum(axis=-2, keepdims=True)
    shared = excess / (links * relieved).max(axis=-1).clip(1)
    least_cut = np.maximum(excess.max(axis=-1), shared.sum(axis=-1))
    return rates @ problem.weights - problem.weights.min() * least_cut


def offer_trimmed(run: Run, beamformers: Complexes) -> bool:
    """Make a design of `beamformers` on the links that they use. True if it is the best so far."""
    problem = run.problem
    beamformers = within_budget(problem, beamformers)
    rates = achieved_rates(problem, beamformers)
    links = signal.link_powers(beamformers) > 0
    if trimmed_ceiling(problem, links, rates) <= run.sum_rate:
        return False
    targets = trim_rates(problem, links, rates)
    exact = None if targets is None else meet_rates(problem, beamformers, targets)
    return exact is not None and run.offer(exact)
