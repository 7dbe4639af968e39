"""Try to beat the proofs: on tiny awkward problems, no design from anywhere may pass a bound.

python -m benchmarks.proof_contest --problems 100000
"""

import argparse
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from comp_core import Consumption, Design, Problem, Result, audit, solve, verify
from comp_core.model.objectives import OBJECTIVES
from comp_core.solvers.registry import METHODS
from comp_core.solvers.warmup import warm_up

SECONDS = 1.0
SLOW_METHODS = ("sparse_wmmse", "dbrb")
SLOW_EVERY = 200
"""The cone programs take a hundred times as long as the rest, so they enter only this often."""


class Outcome(NamedTuple):
    seed: int
    status: str
    seconds: float
    """Of processor time, so that a busy machine does not count."""
    rivals: int
    beaten_by: str
    unverified: str


def awkward_problem(seed: int) -> Problem:
    """Up to 3 stations, 3 users and 2 antennas, from -20 to 60 dB, with each oddity now and then."""
    random = np.random.default_rng(seed)
    stations, users, _ = shape = (*random.integers(1, 4, 2), random.integers(1, 3))

    def sometimes(chance: float = 0.3) -> bool:
        return random.random() < chance

    channels = random.normal(size=shape) + 1j * random.normal(size=shape) * (not sometimes())
    top = random.uniform(40 if sometimes(0.2) else -20, 60)
    snr_db = random.uniform(max(-20, top - random.choice([3, 20, 80])), top, (stations, users, 1))
    channels *= 10 ** (snr_db / 20) / np.linalg.norm(channels, axis=2, keepdims=True)
    if sometimes(0.4):
        channels *= random.random((stations, users, 1)) > 0.35
    if sometimes(0.15):
        channels[:, -1] = channels[:, 0]
    weights = random.choice([0, 0.3, 1, 1, 3], users) if sometimes(0.5) else np.ones(users)
    weights[random.integers(users)] = 1
    backhaul = random.choice([0, 0.5, 2, 5, 12, np.inf, np.inf], stations if sometimes(0.6) else None)
    floors = random.choice([0, 0, 0.01, 0.3, 1, 3], users) * (not sometimes())
    objective = "sum_rate" if sometimes(0.4) else str(random.choice(list(OBJECTIVES)))
    if objective == "min_power" and not floors.any():
        floors[0] = 0.3
    consumption = None
    if OBJECTIVES[objective].dimension != "rate" and not (floors.any() and sometimes()):
        active = random.choice([0.1, 1, 20], stations)
        sleep, per_rate = active * random.choice([0, 0.6, 1]), random.choice([0, 0.05, 1])
        consumption = Consumption(random.choice([0.2, 1], stations), active, sleep, per_rate)
    links = random.random((stations, users)) > 0.3 if sometimes() else None
    power = 10 ** random.uniform(-1, 1, stations)
    channels /= np.sqrt(power)[:, None, None]
    return Problem(channels, power, 1, backhaul, floors, weights, links, objective, consumption)


def nudged(problem: Problem, seed: int) -> Problem:
    """With no exact zero, twin or real channel left, but so close that its designs still pass the audit."""
    random = np.random.default_rng(seed)
    noise = random.normal(size=problem.channels.shape) + 1j * random.normal(size=problem.channels.shape)
    return replace(problem, channels=problem.channels + 1e-10 * noise / np.sqrt(problem.power)[:, None, None])


def narrowed(problem: Problem, seed: int) -> Problem:
    """Fewer links or less of each budget, and perhaps another objective. Its designs are `problem`'s too."""
    random = np.random.default_rng(seed)
    changes: dict[str, Any] = {
        "allowed_links": problem.allowed_links & (random.random(problem.allowed_links.shape) > 0.25),
        "backhaul": np.minimum(problem.backhaul, 25) * random.choice([0.99, 1], problem.n_stations),
        "objective": random.choice([problem.objective, problem.objective, "sum_rate", "max_min"]),
    }
    return replace(problem, **changes)


def rival_results(problem: Problem, seed: int) -> Iterator[tuple[str, Result]]:
    yield "a nudged problem", solve(nudged(problem, seed), time_limit=SECONDS)
    yield "a narrowed problem", solve(narrowed(problem, seed), time_limit=SECONDS)
    quick = [name for name in METHODS if name not in ("optimal", *SLOW_METHODS)]
    yield (method := quick[seed % len(quick)]), solve(problem, method, time_limit=SECONDS)
    for method in SLOW_METHODS if seed % SLOW_EVERY == SLOW_EVERY - 1 else ():
        yield method, solve(replace(problem, objective="sum_rate"), method, time_limit=SECONDS)


def compete(seed: int, check_proof: bool = True) -> Outcome:
    problem = awkward_problem(seed)
    warm_up()
    started = time.process_time()
    best = solve(problem, certificate=True, time_limit=None, cancel=_ProcessorTime(started + 5 * SECONDS))
    seconds = time.process_time() - started
    bounds, designs = {"optimal": best.bound}, dict[str, Design]()
    for name, result in [("optimal", best), *rival_results(problem, seed)]:
        if result.problem == problem:
            bounds[name] = result.bound
        if result.design and (report := audit(problem, result.design.beamformers, result.design.links)).ok:
            designs[name] = report.design
    beaten = (
        f"{maker} beats the bound of {prover}"
        for maker, design in designs.items()
        for prover, bound in bounds.items()
        if problem.goal.refutes(design.objective, bound)
    )
    unverified = " ".join(verify(problem, best).failures) if check_proof else ""
    return Outcome(
        seed, best.status, seconds, len(designs.keys() - {"optimal"}), next(beaten, ""), unverified
    )


class _ProcessorTime(NamedTuple):
    deadline: float

    def is_set(self) -> bool:
        return time.process_time() > self.deadline


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.problems)
    outcomes = []
    with ProcessPoolExecutor(arguments.workers) as pool:
        for outcome in pool.map(compete, seeds, chunksize=20):
            outcomes.append(outcome)
            is_open = outcome.status not in ("optimal", "infeasible") or outcome.seconds > SECONDS
            if outcome.beaten_by or outcome.unverified or is_open:
                print(outcome, awkward_problem(outcome.seed).objective, flush=True)
    seconds = np.array([outcome.seconds for outcome in outcomes])
    faults = sum(bool(outcome.beaten_by or outcome.unverified) for outcome in outcomes)
    print(dict(Counter(str(outcome.status) for outcome in outcomes)))
    print(f"{sum(outcome.rivals for outcome in outcomes):,} rivals; {faults} bounds beaten or unverified.")
    print(f"Median {np.median(seconds):.4f} s, worst {seconds.max():.2f} s, {sum(seconds > SECONDS)} slow.")
    raise SystemExit(bool(faults))


if __name__ == "__main__":
    main()
