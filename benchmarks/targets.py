"""Measure the solver against its targets for speed, quality and memory.

    python -m benchmarks.targets                  # all but the ten-minute run
    python -m benchmarks.targets fast memory

Prints a Markdown table. Exits with status 1 if an answer contradicts a reference bracket.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from statistics import mean, median

import numpy as np

from benchmarks.contest import TOLERANCE, peak_megabytes
from benchmarks.reference import NO_BRACKET, Case, load_cases
from comp_core import Problem, Result, Scenario, solve
from comp_core.solvers.warmup import warm_up

FIRST_SEED = 5000
"""The solver's constants were not tuned on these draws."""
BACKHAULS = (10.0, 20.0, 30.0, 40.0, 60.0)
"""nats/s/Hz: 100 to 600 Mnats/s at the paper's bandwidth."""

Rows = list[tuple[str, str, str]]
"""Work, target, measured."""


def paper_size() -> Rows:
    target = "median 0.1 s, worst 1 s"
    return [
        ("3×6×4 to 0.1%, paper set", target, _times(load_cases("paper"), 1e-3)),
        ("3×6×4 to 0.1%, fresh draws", target, _times(_fresh(200, 3, 6), 1e-3)),
        ("Peak memory on these", "under 500 MB", f"{peak_megabytes():.0f} MB"),
    ]


def larger() -> Rows:
    rows = []
    for stations, users, draws, target in (
        (3, 8, 20, "median 1 s"),
        (4, 8, 20, "median 3 s"),
        (7, 10, 10, "within 60 s"),
    ):
        work = f"{stations}×{users}×4 to 1%"
        known = [case for case in load_cases("large") if case.problem.channels.shape == (stations, users, 4)]
        rows.append((f"{work}, large set", target, _times(known, 1e-2)))
        rows.append((f"{work}, fresh draws", target, _times(_fresh(draws, stations, users), 1e-2)))
    return rows


def antennas() -> Rows:
    per_node = {}
    for count in (8, 64):
        # Each run takes milliseconds, so one pause of the machine would swamp the sum.
        runs = [
            min((_timed(case.problem, gap=1e-4) for _ in range(5)), key=lambda run: run[0])
            for case in _fresh(40, 3, 6, count)
        ]
        per_node[count] = sum(seconds for seconds, _ in runs) / sum(result.iterations for _, result in runs)
    measured = f"{per_node[64] / per_node[8]:.2f} times ({per_node[8] * 1e6:.0f} µs at 8)"
    return [("Time per node at 64 antennas against 8, 3×6", "within 1.5 times", measured)]


def fast() -> Rows:
    shares, own_times, baseline_times = [], [], []
    cases = load_cases("paper") + _fresh(100, 3, 6)
    for case in cases:
        seconds, result = _timed(case.problem, "fast")
        _check(case, result)
        if (optimum := solve(case.problem)).design:
            shares.append(max(0.0, result.lower_bound) / optimum.upper_bound)
            own_times.append(seconds)
            baseline_times.append(_timed(case.problem, "sparse_wmmse")[0])
    quality = f"mean {mean(shares):.1%}, worst {min(shares):.1%} of {len(shares)}"
    speed = f"{median(own_times) * 1000:.0f} ms, 1/{median(baseline_times) / median(own_times):.0f}"
    wide = [_timed(case.problem, "fast") for case in _fresh(5, 19, 40)]
    found = sum(result.design is not None for _, result in wide)
    gap = median(result.gap for _, result in wide)
    large = f"{found} of {len(wide)}, worst {max(seconds for seconds, _ in wide):.1f} s, median gap {gap:.0%}"
    return [
        ("`fast` against the upper bound, 3×6×4", "mean 98%, worst 90%", quality),
        ("`fast`, median time against the baseline's", "1/5", speed),
        ("The baseline's median time", "1.5 s", f"{median(baseline_times):.2f} s"),
        ("`fast` on 19×40×4: a design and a bound", "within 10 s", large),
    ]


def compilation() -> Rows:
    with tempfile.TemporaryDirectory() as empty_cache:
        cold, cached = (_start_up(empty_cache) for _ in range(2))
    return [("First compilation", "20 s", f"{cold:.1f} s; later starts {cached:.1f} s")]


def memory() -> Rows:
    result = solve(_fresh(1, 7, 14)[0].problem, gap=1e-4, time_limit=600)
    ending = f"{result.stop_reason} after {result.seconds:.0f} s and {result.iterations:,} nodes"
    return [("Peak memory in a 10-minute run, 7×14×4", "under 1 GB", f"{peak_megabytes():.0f} MB; {ending}")]


PARTS: dict[str, Callable[[], Rows]] = {
    part.__name__: part for part in (paper_size, larger, antennas, fast, compilation, memory)
}


def main() -> None:
    from benchmarks.contest_report import markdown_table  # Keeps Plotly out of the workers' memory.

    parser = argparse.ArgumentParser(description="Measure the solver against its targets.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    names = parser.parse_args().parts or [name for name in PARTS if name != "memory"]
    for name in set(names) - set(PARTS):
        parser.error(f"{name} is none of {', '.join(PARTS)}")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        pool.submit(warm_up).result()
        rows = [list(row) for name in names for row in pool.submit(_run_part, name).result()]
    print(markdown_table(["Work", "Target", "Measured"], rows))


def _run_part(name: str) -> Rows:
    warm_up()
    return PARTS[name]()


def _fresh(draws: int, stations: int, users: int, antennas: int = 4) -> list[Case]:
    """The paper's radio setting. At the paper's size the backhaul runs through its Figure 2."""
    cases = []
    for seed in range(FIRST_SEED, FIRST_SEED + draws):
        problem = Scenario.paper(seed, stations=stations, users=users, antennas=antennas).problem()
        if (stations, users) == (3, 6):
            problem = replace(problem, backhaul=np.full(stations, BACKHAULS[seed % len(BACKHAULS)]))
        cases.append(Case(f"seed {seed}", problem, NO_BRACKET))
    return cases


def _timed(problem: Problem, method: str = "optimal", gap: float = 1e-3) -> tuple[float, Result]:
    started = time.perf_counter()
    result = solve(problem, method, gap=gap, time_limit=60)
    return time.perf_counter() - started, result


def _times(cases: list[Case], gap: float) -> str:
    runs = [_timed(case.problem, gap=gap) for case in cases]
    for case, (_, result) in zip(cases, runs, strict=True):
        _check(case, result)
    times = [seconds for seconds, _ in runs]
    open_gaps = [f"{result.gap:.1%}" for _, result in runs if result.status not in ("optimal", "infeasible")]
    left = f"; {len(open_gaps)} stopped at {', '.join(open_gaps)}" if open_gaps else ""
    return f"median {median(times):.2g} s, worst {max(times):.2g} s of {len(cases)}{left}"


def _check(case: Case, result: Result) -> None:
    low, high = case.optimum or (-np.inf, -np.inf)
    if result.lower_bound > high * (1 + TOLERANCE) or result.upper_bound < low * (1 - TOLERANCE):
        sys.exit(f"{case.name}: {result.lower_bound} to {result.upper_bound} contradicts {case.optimum}.")


def _start_up(cache: str) -> float:
    """Seconds from the start of Python until the kernels can run."""
    started = time.perf_counter()
    program = "from comp_core.solvers.warmup import warm_up; warm_up()"
    subprocess.run([sys.executable, "-c", program], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)
    return time.perf_counter() - started


if __name__ == "__main__":
    main()
