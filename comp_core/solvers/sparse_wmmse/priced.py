"""The baseline's iterates from the kernel. An iteration that it cannot settle goes to the cone program."""

from collections.abc import Callable, Generator, Iterator
from functools import cache
from itertools import count

import numpy as np
from numba import types

from comp_core.model import signal
from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.problem import Problem
from comp_core.solvers.beam_space import coordinates, data_capacity
from comp_core.solvers.conic.trimming import achieved_rates
from comp_core.solvers.interruption import stop_if_interrupted
from comp_core.solvers.run import Run
from comp_core.solvers.sparse_wmmse.descent import Descent, descend
from comp_core.solvers.sparse_wmmse.prices import STUCK, UNFINISHED, Dual
from comp_core.solvers.sparse_wmmse.reweighting import FLOOR_MARGIN, faded_power
from comp_core.solvers.warmup import COMPILING

Iterates = Iterator[tuple[Complexes, Floats]]
"""Each iteration's beamformers and their rates. It ends only if no beams meet the floors."""

MAX_PRICED_ANTENNAS = 600
"""Newton's work grows as the cube of the prices, and a limit on each antenna's power adds one for each."""
MAX_FAILURES = 4
"""After this many, the kernel is not tried again. That happens at SNRs of about 100 dB."""
SLICE = 30_000_000
"""Multiplications between looks at the clock: about 50 ms."""
BATCH = 10
"""The most iterations in one call of the kernel. After each call, it must wait for the interpreter."""


def compile_kernel() -> None:
    if not kernel_ready():
        with COMPILING:
            descend.compile((Descent._numba_type_, Dual._numba_type_, types.int64))  # type: ignore[attr-defined]


def kernel_ready() -> bool:
    return bool(descend.signatures)  # type: ignore[attr-defined]


def priced_iterates(run: Run, links: Flags, beamformers: Complexes) -> Iterates:
    problem = run.problem
    too_many = problem.antenna_power is not None and problem.channels[:, 0].size > MAX_PRICED_ANTENNAS
    fallback = cache(lambda: _conic_iteration(run, links))
    for failures in count():
        if failures < MAX_FAILURES and not too_many:
            last = yield from _until_stuck(run, links, beamformers)
            if last is None:
                return
            beamformers = last
        if (following := fallback()(beamformers)) is None:
            return
        beamformers = following
        yield beamformers, achieved_rates(problem, beamformers)


def conic_iterates(run: Run, links: Flags, beamformers: Complexes) -> Iterates:
    """The same iterates, all from the twin."""
    iteration = _conic_iteration(run, links)
    while (following := iteration(beamformers)) is not None:
        beamformers = following
        yield beamformers, achieved_rates(run.problem, beamformers)


def _until_stuck(
    run: Run, links: Flags, beamformers: Complexes
) -> Generator[tuple[Complexes, Floats], None, Complexes | None]:
    """The kernel's iterates. It returns the beams that it could not go on from, or None if no one could."""
    basis, channels = coordinates(run.problem)
    descent, dual, moves = _workspace(run.problem, links, channels)
    dual.beams[:] = beamformers @ basis.conj().transpose(0, 2, 1)
    outcome = UNFINISHED
    while outcome == UNFINISHED:
        stop_if_interrupted(run)
        outcome = descend(descent, dual, moves)
        for beams, rates in zip(
            descent.past_beams[: descent.count] @ basis, descent.past_rates, strict=False
        ):
            beamformers = beams
            yield beamformers, rates.copy()
    return beamformers if outcome == STUCK else None


def _conic_iteration(run: Run, links: Flags) -> Callable[[Complexes], Complexes | None]:
    from comp_core.solvers.sparse_wmmse.conic import ConicIteration  # Loads cvxpy, which few runs need.

    return ConicIteration(run, links)


def _workspace(problem: Problem, links: Flags, channels: Complexes) -> tuple[Descent, Dual, int]:
    """The kernel's structs, and how many Newton moves fit in a slice."""
    stations, users, width = channels.shape
    tariff, floored = _rows(problem, width), problem.min_sinr > 0
    rows, longest = len(tariff), width * int(links.sum(axis=0).max())
    moves = max(1, SLICE // (rows**3 // 6 + users * longest * (rows + longest) * (users + longest)))
    descent, dual = Descent(), Dual()
    descent.allocate_sized(stations=stations, users=users, width=width, batch=min(BATCH, moves))
    descent.hold(
        candidates=links,
        importance=problem.weights / problem.weights.max(),
        floor_rates=np.log1p(problem.min_sinr),
        capacity=data_capacity(problem),
        faded_power=faded_power(problem),
    )
    dual.allocate_sized(stations=stations, users=users, width=width, rows=rows, longest=longest)
    floors = np.where(floored, FLOOR_MARGIN * problem.min_sinr, np.inf)
    dual.hold(channels=channels, tariff=tariff, inverse_floor=1 / floors)
    dual.stream_factor[:], dual.priced[:], dual.priced[:users] = 1.0, True, floored
    return descent, dual, moves


def _rows(problem: Problem, width: int) -> Floats:
    """`Dual.tariff`: the users, the stations' budgets, any other budgets, and the backhauls."""
    tariff, count = signal.tariff(problem), problem.n_stations
    stations = np.eye(count)[:, :, None].repeat(width, axis=2)
    rows = [tariff.noise[:, :, :width], stations * tariff.station[:, None]]
    if problem.total_power is not None:
        rows.append(tariff.total[None, :, None].repeat(width, axis=2))
    if problem.antenna_power is not None:
        rows.append(np.diag(tariff.antenna.repeat(width)).reshape(-1, count, width))
    return np.concatenate([*rows, stations])
