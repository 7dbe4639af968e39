"""Which stations should sleep: the reference cases, and then 20 stations with 30 users.

python -m benchmarks.sleep
"""

import argparse
import time

import numpy as np

from benchmarks.reference import load_cases
from comp_core import Consumption, Problem, solve, verify
from comp_core.model.units import from_db
from comp_core.solvers.warmup import warm_up


def sleepy_network(seed: int, stations: int, users: int) -> Problem:
    """Two-antenna stations of 1 W, and users with a floor of 2 dB, at random in a square of 2 km."""
    random = np.random.default_rng(seed)
    offsets = random.uniform(-1, 1, (stations, 1, 2)) - random.uniform(-1, 1, (users, 2))
    kilometres = np.hypot(np.linalg.norm(offsets, axis=2), 0.01)
    gain_db = 9 - 148.1 - 37.6 * np.log10(kilometres) + 8 * random.standard_normal(kilometres.shape)
    fading = random.standard_normal((stations, users, 2, 2)) @ [1, 1j] / np.sqrt(2)
    return Problem(
        fading * 10 ** (gain_db[..., None] / 20),
        power=1,
        noise=from_db(-132),
        min_sinr=from_db(2),
        objective="min_power",
        consumption=Consumption(efficiency=0.25, active=6 + np.arange(stations)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=3, help="of 20 stations and 30 users")
    cases = [(case.name, case.problem) for case in load_cases("sleep")]
    cases += [(f"20x30x2-{seed}", sleepy_network(seed, 20, 30)) for seed in range(parser.parse_args().draws)]
    warm_up()
    print("| Case | Status | Gap | Awake | Nodes | Solve, CPU s | Check, CPU s |\n" + "|---" * 7 + "|")
    for name, problem in cases:
        started = time.process_time()
        result = solve(problem, certificate=True)
        solved = time.process_time()
        report = verify(problem, result)
        checked = f"{time.process_time() - solved:.2f}" if report else str(report)
        awake = result.design.links.any(axis=1).sum() if result.design else ""
        cells = name, result.status, f"{result.gap:.2%}", awake, result.iterations, f"{solved - started:.2f}"
        print("|", " | ".join(map(str, (*cells, checked))), "|", flush=True)


if __name__ == "__main__":
    main()
