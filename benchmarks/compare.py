"""Run "optimal", "dbrb" and SCIP side by side, and check that their bounds agree.

    python -m benchmarks.compare --plot docs/images/solvers.png

Prints Markdown tables, and exits with status 1 if any design beats any bound.
"""

import argparse
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

import numpy as np

from benchmarks.contest import LOOSE_GAP, SOLVERS, TIGHT_GAP, Entry, Heat, disagreements, run_heat
from benchmarks.reference import NO_BRACKET, SETS, Case, load_cases
from comp_core import Scenario
from comp_core.solvers.warmup import warm_up

GROWTH = {
    "users": [(3, users, 4) for users in (2, 3, 4, 6, 8)],
    "stations": [(stations, 3, 4) for stations in (2, 3, 4, 5)],
    "antennas": [(2, 3, antennas) for antennas in (2, 4, 8, 16, 64)],
}
"""Stations, users and antennas, in the paper's radio setting."""
FIRST_SEED = 1000


def main(arguments: list[str] | None = None) -> int:
    # Imported here because each worker imports this module, and Plotly would count as its memory.
    from benchmarks.contest_report import growth_figure, growth_table, reference_table, speed_up
    from benchmarks.pictures import save_png

    options = _parser().parse_args(arguments)
    heats = [_reference_heat(name, options) for name in options.sets]
    heats += [_growth_heat(axis, options) for axis in GROWTH if options.draws]
    entries = _run(heats, options.workers)

    if reference := [entry for entry in entries if entry.heat.name in SETS]:
        print(reference_table(reference), end="\n\n")
    if small := {entry.solver: entry for entry in entries if entry.heat.name == "small"}:
        print(speed_up(small["optimal"], small["scip"]), end="\n\n")
    if growth := [entry for entry in entries if entry.heat.name in GROWTH]:
        print(growth_table(growth), end="\n\n")
    conflicts = disagreements(entries)
    print("\n".join(conflicts) or f"All bounds agree on {sum(len(heat.cases) for heat in heats)} cases.")
    if growth and options.plot:
        save_png(growth_figure(growth), options.plot)
    return 1 if conflicts else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description='Run "optimal", "dbrb" and SCIP side by side.',
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    parser.add_argument("--sets", nargs="*", choices=SETS, default=SETS, help="reference sets to run")
    parser.add_argument("--small-cases", type=_count, default=12, help="cases from the small set")
    parser.add_argument("--cases", type=_count, default=6, help="cases from each other set, evenly spread")
    parser.add_argument("--small-limit", type=float, default=60, help="seconds per run on the small set")
    parser.add_argument("--limit", type=float, default=10, help="seconds per run elsewhere")
    parser.add_argument("--draws", type=int, default=3, help="fresh draws per size; 0 skips the growth")
    parser.add_argument("--workers", type=_count, default=2, help="solvers that run at once")
    parser.add_argument("--plot", type=Path, help="PNG file for the growth figure")
    return parser


def _count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be at least 1, not {text}")
    return int(text)


def _reference_heat(name: str, options: argparse.Namespace) -> Heat:
    cases = load_cases(name)
    count, limit = (
        (options.small_cases, options.small_limit) if name == "small" else (options.cases, options.limit)
    )
    chosen = np.linspace(0, len(cases) - 1, min(count, len(cases))).round().astype(int)
    return Heat(name, [cases[index] for index in chosen], limit, TIGHT_GAP)


def _growth_heat(axis: str, options: argparse.Namespace) -> Heat:
    cases = [
        Case(
            f"{stations}x{users}x{antennas}, seed {seed}",
            Scenario.paper(seed, stations=stations, users=users, antennas=antennas).problem(),
            NO_BRACKET,
        )
        for stations, users, antennas in GROWTH[axis]
        for seed in range(FIRST_SEED, FIRST_SEED + options.draws)
    ]
    return Heat(axis, cases, options.limit, LOOSE_GAP)


def _run(heats: list[Heat], workers: int) -> list[Entry]:
    """One entry per heat and solver, in that order, each from a process of its own."""
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        pool.submit(warm_up).result()  # Fills numba's cache, so that no peak memory is the compiler's.
        futures = [pool.submit(run_heat, solver, heat) for heat in heats for solver in SOLVERS]
        for done, future in enumerate(as_completed(futures), start=1):
            entry = future.result()
            print(f"{done}/{len(futures)}: {entry.solver} on {entry.heat.name}", file=sys.stderr)
        return [future.result() for future in futures]


if __name__ == "__main__":
    sys.exit(main())
