"""Time this checkout, on one thread and on two, against another checkout, taking turns on each problem.

git worktree add ../before main
python -m benchmarks.side_by_side ../before
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

from benchmarks.contest_report import markdown_table
from benchmarks.targets import FIRST_SEED

# Stations, users, gap and draws. Each gap is one that the slowest contender reaches in seconds.
SIZES = (
    (2, 3, 0.001, 40),
    (3, 6, 0.001, 40),
    (3, 9, 0.01, 4),
    (3, 10, 0.02, 4),
    (3, 11, 0.04, 3),
    (3, 12, 0.08, 3),
    (5, 8, 0.01, 4),
    (7, 14, 0.25, 3),
)
WORKER = """
import json, sys, time
from dataclasses import replace
from comp_core import Scenario, solve
solve(Scenario.paper(users=2).problem())
for line in sys.stdin:
    seed, size, options = json.loads(line)
    counts = {name: size.pop(name) for name in ("stations", "users") if name in size}
    problem = replace(Scenario.paper(seed, **counts), **size).problem()
    started = time.perf_counter()
    value = solve(problem, time_limit=None, **options).lower_bound
    print(json.dumps([time.perf_counter() - started, value]), flush=True)
"""


class Checkout:
    def __init__(self, folder: Path) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", WORKER],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(folder)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def seconds(self, seed: int, size: dict[str, int], **options: float) -> float:
        return self.solve(seed, size, **options)[0]

    def solve(self, seed: int, size: dict[str, int], **options: float | str) -> list[float]:
        """The seconds and the sum rate. `size` may also set other fields of the scenario."""
        assert self._process.stdin and self._process.stdout
        print(json.dumps([seed, size, options]), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("other", type=Path, help="the other checkout")
    other, this = Checkout(parser.parse_args().other.resolve()), Checkout(Path(__file__).parents[1])
    rows = []
    for stations, users, gap, draws in SIZES:
        size = {"stations": stations, "users": users}
        times = [
            (
                other.seconds(seed, size, gap=gap),
                *(this.seconds(seed, size, gap=gap, threads=n) for n in (1, 2)),
            )
            for seed in range(FIRST_SEED, FIRST_SEED + draws)
        ]
        before, one, two = map(geometric_mean, zip(*times, strict=True))
        ratios = (f"{ratio:.2f}" for ratio in (one / two, before / one, before / two))
        rows.append([f"{stations}×{users}×4 to {gap * 100:g}%", str(draws), f"{one:.2g} s", *ratios])
        print(rows[-1], file=sys.stderr)
    header = [
        "Work",
        "Draws",
        "One thread",
        "Two against one",
        "One against the other",
        "Two against the other",
    ]
    print(markdown_table(header, rows))


if __name__ == "__main__":
    main()
