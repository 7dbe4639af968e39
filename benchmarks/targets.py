"""Measure the solver's speed, quality and memory, beside the targets for them.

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
from typing import Any

import numpy as np

from benchmarks.contest import TIGHT_GAP, TOLERANCE, Heat, disagreements, peak_megabytes, run_heat
from benchmarks.reference import NO_BRACKET, Case, cell_free, load_cases
from comp_core import Problem, Result, Scenario, solve
from comp_core.model.objectives import OBJECTIVES
from comp_core.model.scope import unrestricted
from comp_core.solvers.warmup import warm_up
from comp_core.studies.power_model import DEFAULT_CONSUMPTION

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


def largest() -> Rows:
    """On two threads."""
    return [
        ("3×10×4 to 1%", "", _times(_fresh(5, 3, 10), 1e-2, threads=2)),
        ("3×12×4 to 1%", "10 s", _times(_fresh(3, 3, 12), 1e-2, 10, threads=2)),
        ("7×14×4 to 10%", "60 s", _times(_fresh(2, 7, 14), 0.1, threads=2)),
    ]


def objectives() -> Rows:
    return [
        (f"3×6×4 to 0.1%, {name}", "median 0.2 s, worst 3 s", _times(_aiming(name, _fresh(100, 3, 6)), 1e-3))
        for name in OBJECTIVES
    ]


def objectives_against_scip() -> Rows:
    rows = []
    for name in OBJECTIVES:
        heat = Heat(name, _aiming(name, load_cases("small")), 10, TIGHT_GAP)
        entries = [run_heat(solver, heat) for solver in ("optimal", "scip")]
        if conflicts := disagreements(entries):
            sys.exit("\n".join(conflicts))
        times = [[outcome.seconds_to_gap for outcome in entry.outcomes] for entry in entries]
        cells = (f"{sum(np.isfinite(each))} of {len(each)}, median {median(each):.2g} s" for each in times)
        rows.append((f"Small set to 0.1% in 10 s, {name}", "", "; SCIP ".join(cells)))
    return rows


def many_stations() -> Rows:
    def draws(count: int, stations: int, users: int, *backhauls: float | None) -> list[Case]:
        problems = (
            cell_free(FIRST_SEED + draw, stations, users, backhauls[draw % len(backhauls)])
            for draw in range(count)
        )
        return [Case(f"{stations} stations", problem, NO_BRACKET) for problem in problems]

    rows = [
        ("32×4×1 to 0.1%, unlimited backhaul", "1 s", _times(draws(20, 32, 4, None), 1e-3)),
        ("32×16×1 to 0.1%, unlimited backhaul", "", _times(draws(5, 32, 16, None), 1e-3, 10)),
        ("10×4×1 to 1%, backhaul 6 or 12", "10 s", _times(draws(20, 10, 4, 6, 12), 1e-2)),
        ("12×4×1 to 1%, backhaul 6 or 12", "", _times(draws(6, 12, 4, 6, 12), 1e-2)),
        ("16×4×1 to 1%, backhaul 6 or 12", "10 s", _times(draws(4, 16, 4, 6, 12), 1e-2, 10)),
        ("32×8×1 to 1%, backhaul 12", "", _times(draws(2, 32, 8, 12), 1e-2, 10)),
    ]
    cases = load_cases("many_stations")
    for method, limit, target in (("optimal", 10, "99%, and 97% at 32"), ("fast", 1, "mean 95%")):
        runs = [_timed(case.problem, method, limit=limit) for case in cases]
        shares = [
            run[1].value / (case.optimum or NO_BRACKET)[0] for run, case in zip(runs, cases, strict=True)
        ]
        measured = f"{min(shares):.1%} to {max(shares):.1%}, in at most {max(run[0] for run in runs):.1f} s"
        rows.append((f"`{method}` against the stored designs, many_stations set", target, measured))
    return rows


def hardware() -> Rows:
    return [
        (f"3×6×4 to 0.1%, {name}", f"median {target} s", _times(_fresh(50, 3, 6, **settings), 1e-3))
        for name, target, settings in (
            ("46 dBm in total", 0.03, {"total_power_dbm": 46}),
            ("39 dBm an antenna", 0.03, {"antenna_power_dbm": 39}),
            ("one link a user", 0.03, {"max_links": 1}),
            ("two links a user", 0.03, {"max_links": 2}),
            ("a channel error of -20 dB", 0.15, {"channel_error_db": -20}),
            ("compression", 0.15, {"transport": "compression"}),
        )
    ]


def hundred_stations() -> Rows:
    rows = []
    for name, target, draws, limits in (
        ("unlimited backhaul", "2 s", 10, {}),
        ("backhaul 12", "", 2, {"backhaul": 12}),
        ("compression into 4", "", 2, {"backhaul": 4, "transport": "compression"}),
    ):
        problems = (replace(cell_free(FIRST_SEED + draw, 100, 12, None), **limits) for draw in range(draws))
        cases = [Case(name, problem, NO_BRACKET) for problem in problems]
        rows.append((f"100×12×1 to 1%, {name}", target, _times(cases, 1e-2, 10)))
    return rows


def stopping() -> Rows:
    """A stop is heard between two reports."""
    problem, reports = unrestricted(_fresh(1, 32, 64, 128)[0].problem), [0.0]
    solve(problem, time_limit=14, progress=lambda now: reports.append(now.seconds))
    return [
        ("32×64×128, the longest wait for a stop", "", f"{np.diff(reports).max():.2f} s"),
        ("32×64×128 with a limit of 1 s", "", f"{_timed(problem, limit=1)[0]:.2f} s"),
    ]


def antennas() -> Rows:
    per_node = {}
    for count in (8, 64):
        # Each run takes milliseconds, so one pause of the machine would swamp the sum.
        runs = [
            min((_timed(case.problem, gap=1e-4) for _ in range(5)), key=lambda run: run[0])
            for case in _fresh(40, 3, 6, count)
        ]
        # The slope, since many of these close in three nodes, and their time is all set-up.
        nodes, seconds = [result.iterations for _, result in runs], [seconds for seconds, _ in runs]
        per_node[count] = np.polyfit(nodes, seconds, 1)[0]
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
    part.__name__: part
    for part in (
        paper_size,
        larger,
        largest,
        objectives,
        objectives_against_scip,
        many_stations,
        hardware,
        hundred_stations,
        stopping,
        antennas,
        fast,
        compilation,
        memory,
    )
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


def _fresh(draws: int, stations: int, users: int, antennas: int = 4, **settings: Any) -> list[Case]:
    """The paper's radio setting. At the paper's size the backhaul runs through its Figure 2."""
    cases = []
    for seed in range(FIRST_SEED, FIRST_SEED + draws):
        problem = Scenario.paper(
            seed, stations=stations, users=users, antennas=antennas, **settings
        ).problem()
        if (stations, users) == (3, 6):
            problem = replace(problem, backhaul=np.full(stations, BACKHAULS[seed % len(BACKHAULS)]))
        cases.append(Case(f"seed {seed}", problem, NO_BRACKET))
    return cases


def _aiming(objective: str, cases: list[Case]) -> list[Case]:
    problems = (replace(case.problem, objective=objective, consumption=DEFAULT_CONSUMPTION) for case in cases)
    return [Case(case.name, problem, NO_BRACKET) for case, problem in zip(cases, problems, strict=True)]


def _timed(
    problem: Problem, method: str = "optimal", gap: float = 1e-3, limit: float = 60, threads: int = 1
) -> tuple[float, Result]:
    started = time.perf_counter()
    result = solve(problem, method, gap=gap, time_limit=limit, threads=threads)
    return time.perf_counter() - started, result


def _times(cases: list[Case], gap: float, limit: float = 60, threads: int = 1) -> str:
    runs = [_timed(case.problem, "optimal", gap, limit, threads) for case in cases]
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
