"""The time and memory of `compare` on the paper's size: `python -m benchmarks.data_set`.

The target is 1,000 draws in 60 s on two cores, and no worse than linear growth at ten times that.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from comp_core import Scenario
from comp_core.solvers.warmup import warm_up

TARGET_SECONDS_PER_DRAW = 0.06
TARGET_DRAWS = 1000
NOISE = 1.15
"""The growth beyond linear that two runs on one machine may show by chance."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, nargs="+", default=[TARGET_DRAWS, 10 * TARGET_DRAWS])
    parser.add_argument("--methods", default="optimal,rzf")
    arguments = parser.parse_args()
    warm_up()  # The workers then load the kernels from the cache.
    print("| Draws | Seconds | Peak memory of all processes (MB) |\n|---|---|---|")
    per_draw = []
    for draws in sorted(arguments.draws):
        with tempfile.TemporaryDirectory() as folder:
            seconds, megabytes = measure(Path(folder), draws, arguments.methods)
        print(f"| {draws:,} | {seconds:.0f} | {megabytes:.0f} |", flush=True)
        per_draw.append(np.array([seconds, megabytes]) / draws)
        if draws == TARGET_DRAWS and seconds > TARGET_SECONDS_PER_DRAW * draws:
            print("Missed: the time target.")
    if (per_draw[-1] > NOISE * per_draw[0]).any():
        print("Missed: linear growth.")


def measure(folder: Path, draws: int, methods: str) -> tuple[float, float]:
    """The whole command, from its start to its summary, with the paper's backhaul and SINR floor."""
    first = Scenario.paper().problem()
    np.save(folder / "set.npy", [Scenario.paper(seed).problem().channels for seed in range(draws)])
    limits = {"power-w": first.power, "noise-w": first.noise, "backhaul-nats": first.backhaul}
    command = [
        *(sys.executable, "-m", "comp_core", "compare", str(folder / "set.npy"), "--methods", methods),
        *("--axes", "draw,station,user,antenna", "--min-sinr-db", "0", "--out", str(folder / "table.csv")),
        *(f"--{flag}={values[0]}" for flag, values in limits.items()),
    ]
    started, peak = time.perf_counter(), 0
    with psutil.Popen(command, stdout=sys.stderr) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
            time.sleep(0.1)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - started, peak / 1e6


if __name__ == "__main__":
    main()
