"""A rival for the proofs: SciPy's SLSQP on the beamformers of one choice of links.

It reads the problem's fields and nothing else, so it shares no code with the search or the signal model.
"""

from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from comp_core import Problem
from comp_core.model.arrays import Complexes, Flags, Floats

MARGIN = 1e-5
"""It aims this far inside each limit, since its steps come at a limit from the outside."""
STEP = 1e-6


class _Spent(Exception):
    pass


def random_start(problem: Problem, random: np.random.Generator) -> tuple[Complexes, Flags]:
    """Links that the problem admits, with beams that point roughly at their users."""
    required, shape = problem.required, problem.channels.shape
    order = np.argsort(np.argsort(random.random(shape[:2]) - 2 * required - problem.allowed_links, 0), 0)
    counts = np.minimum(random.integers(1, shape[0] + 1, shape[1]), problem.most_links)
    links = (order < counts) & problem.allowed_links & (problem.backhaul > 0)[:, None] | required
    aim = problem.channels.conj() / (np.linalg.norm(problem.channels, axis=2, keepdims=True) + 1e-300)
    beams = aim + 0.3 * (random.normal(size=shape) + 1j * random.normal(size=shape))
    return beams * np.sqrt(problem.power / shape[1])[:, None, None] * 10 ** random.uniform(-1.5, 0), links


@np.errstate(all="ignore")
def climb(problem: Problem, beams: Complexes, links: Flags, budget: int = 25) -> Complexes:
    """The best beamformers with these links in `budget` trials. They may break a limit, so audit them."""
    free = np.broadcast_to((links & (problem.backhaul > 0)[:, None])[..., None], beams.shape)
    if not beams[free].any():
        return beams * free
    unit = np.abs(beams[free]).max()

    def unpacked(points: Floats) -> Complexes:
        batch = np.zeros((len(points), *beams.shape), complex)
        batch[:, free] = unit * np.ascontiguousarray(points).view(complex)
        return batch

    tried: list[tuple[bool, float, bytes]] = []

    @lru_cache(1)
    def measured(key: bytes) -> tuple[Floats, Floats]:
        if len(tried) == budget:
            raise _Spent
        point = np.frombuffer(key)
        shifts = STEP * np.eye(len(point))
        rows = _worth_and_slacks(problem, unpacked(np.vstack([point, point + shifts, point - shifts])), links)
        tried.append((bool((rows[0, 1:] >= 0).all()), rows[0, 0], key))
        ahead, behind = rows[1:].reshape(2, len(point), -1)
        return rows[0], np.ascontiguousarray((ahead - behind).T) / (2 * STEP)

    start = (beams[free] / unit).view(float)
    size = abs(measured(start.tobytes())[0][0]) or 1.0
    limits = {
        "type": "ineq",
        "fun": lambda point: measured(point.tobytes())[0][1:] - MARGIN,
        "jac": lambda point: measured(point.tobytes())[1][1:],
    }
    with suppress(_Spent):
        minimize(
            lambda point: -measured(point.tobytes())[0][0] / size,
            start,
            jac=lambda point: -measured(point.tobytes())[1][0] / size,
            method="SLSQP",
            constraints=limits,
        )
    return np.nan_to_num(unpacked(np.frombuffer(max(tried)[2])[None])[0], posinf=0, neginf=0)


def _worth_and_slacks(problem: Problem, beams: Complexes, links: Flags) -> Floats:
    """For each design of a batch: what to maximise, and then the unused share of each limit."""
    capacity, floors = problem.backhaul, np.log1p(problem.min_sinr)
    compressed = np.isfinite(capacity) & (capacity > 0) & (problem.transport == "compression")
    data = (np.abs(beams) ** 2).sum(axis=2)
    hiss = data * np.where(compressed, 1 / np.expm1(capacity / problem.antennas), 0.0)[:, None]
    radiated = (data + hiss).sum(axis=2)
    heard = np.abs(np.einsum("bkm,nbjm->nkj", problem.channels, beams)) ** 2
    noise = problem.noise + radiated @ (problem.channel_error * np.ones(links.shape))
    noise += np.einsum("bkm,nbm->nk", np.abs(problem.channels) ** 2, hiss)
    others = (heard * (1 - np.eye(len(floors)))).sum(axis=2)
    rates = np.log1p(np.einsum("nkk->nk", heard) / (noise + others))
    awake = links.any(axis=1)
    loads = np.where(compressed, np.where(awake, capacity, 0.0), rates @ links.T)

    used = [
        radiated / problem.power,
        (loads / capacity)[:, np.isfinite(capacity) & (capacity > 0) & ~compressed],
    ]
    if problem.total_power is not None:
        used.append(radiated.sum(axis=1, keepdims=True) / problem.total_power)
    if problem.antenna_power is not None:
        used.append(((data + hiss) / problem.antenna_power[:, None]).reshape(len(beams), -1))

    efficiency, active, sleep, per_rate = problem.consumption_table
    watts = (radiated / efficiency + np.where(awake, active, sleep) + per_rate * loads).sum(axis=1)
    weights, weighted = problem.weights, problem.weights > 0
    worth = {
        "sum_rate": lambda: rates @ weights,
        # A smooth stand-in for the least, which has a corner just where the optimum is.
        "max_min": lambda: np.exp(
            -np.logaddexp.reduce(-200 * np.log(rates[:, weighted] / weights[weighted]), axis=1) / 200
        ),
        "proportional_fair": lambda: (rates ** (weights / weights.sum())).prod(axis=1),
        "energy_efficiency": lambda: rates @ weights / watts,
        "min_power": lambda: -watts,
    }[problem.objective]()
    return np.column_stack([worth, 1 - np.hstack(used), (rates / floors - 1)[:, floors > 0]])
