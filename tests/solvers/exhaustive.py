"""Optima of tiny problems by brute force, with no code from the solvers."""

import heapq
from itertools import product

import clarabel
import numpy as np
from scipy import sparse


def search_rates(problem, tolerance):
    """A bracket on the optimum, or None: try every link pattern, and halve boxes of rates within each.

    Rates can be met exactly if a cone program can meet or pass them, since power can always be shed.
    """
    floors, weights = np.log1p(problem.min_sinr), problem.weights
    amplitude = np.sqrt(problem.power[:, None] / problem.noise)
    channels = problem.channels * amplitude[:, :, None]
    boxes, best = [], -np.inf
    for pattern in product(*([0, 1] if allowed else [0] for allowed in problem.allowed_links.flat)):
        links = np.reshape(pattern, problem.allowed_links.shape)
        most = np.log1p((links * np.linalg.norm(channels, axis=2)).sum(axis=0) ** 2)
        heapq.heappush(boxes, (-weights @ most, pattern, tuple(floors), tuple(most), False))
    while boxes and -boxes[0][0] > best + tolerance:
        _, pattern, low, high, known_feasible = heapq.heappop(boxes)
        links, low = np.reshape(pattern, problem.allowed_links.shape), np.array(low)
        spare = problem.backhaul - links @ low
        if (
            (spare < 0).any()
            or (low > high).any()
            or not (known_feasible or _reachable(channels, links, low))
        ):
            continue
        best = max(best, weights @ low)
        high = np.minimum(high, low + np.where(links, spare[:, None], np.inf).min(axis=0))
        halved = np.arange(len(low)) == np.argmax(weights * (high - low))
        middle = (low + high) / 2
        for bottom, top in ((low, np.where(halved, middle, high)), (np.where(halved, middle, low), high)):
            heapq.heappush(boxes, (-weights @ top, pattern, tuple(bottom), tuple(top), bottom is low))
    return (best, best + tolerance) if best > -np.inf else None


def _reachable(channels, links, rates):
    """Whether the least peak amplitude at any station that gives these rates is within the budget of 1."""
    stations, users, antennas = channels.shape
    unknowns = 2 * channels.size + 1
    basis = np.eye(unknowns)
    beams = (basis[0:-1:2] + 1j * basis[1:-1:2]).reshape(stations, users, antennas, unknowns)
    received = np.einsum("bkm,bjmx->kjx", channels, beams * links[:, :, None, None])
    cones = []
    for user in np.flatnonzero(rates):
        others = np.delete(received[user], user, axis=0) * np.sqrt(np.expm1(rates[user]))
        rows = np.vstack([received[user, user].real, others.real, others.imag, np.zeros(unknowns)])
        cones.append((rows, np.r_[np.zeros(len(rows) - 1), np.sqrt(np.expm1(rates[user]))]))
    for sent in beams.reshape(stations, -1, unknowns):
        rows = np.vstack([basis[-1], sent.real, sent.imag])
        cones.append((rows, np.zeros(len(rows))))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((unknowns, unknowns)),
        basis[-1],
        sparse.csc_matrix(-np.vstack([rows for rows, _ in cones])),
        np.concatenate([offsets for _, offsets in cones]),
        [clarabel.SecondOrderConeT(len(rows)) for rows, _ in cones],
        settings,
    ).solve()
    return solution.status == clarabel.SolverStatus.Solved and solution.obj_val <= 1


def search_powers(problem, stations):
    """The best value on a grid of stream powers, for one antenna and user k served by `stations[k]`."""
    levels = np.r_[0, np.geomspace(1e-3, 1, 40), np.linspace(0, 1, 41)[1:-1]]
    shares = np.stack(np.meshgrid(*[levels] * problem.n_users), axis=-1).reshape(-1, problem.n_users)
    gains = np.abs(problem.channels[stations, :, 0]) ** 2 * problem.power[stations, None]
    signal = shares * gains.diagonal()
    sinr = signal / (problem.noise + shares @ gains - signal)
    rates, serves = np.log1p(sinr), np.eye(problem.n_stations)[stations]
    within = np.hstack([sinr >= problem.min_sinr, shares @ serves <= 1, rates @ serves <= problem.backhaul])
    return (rates @ problem.weights)[within.all(axis=1)].max()
