"""Try to beat the proofs: on tiny awkward problems, no design from anywhere may pass a bound.

python -m benchmarks.proof_contest --problems 100000 --log contest.jsonl
"""

import argparse
import json
import os
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.awkward import contest_problem
from benchmarks.local_solver import climb, random_start
from comp_core import Problem, Result, audit, solve, verify
from comp_core.model.result import refutes, result_of_design
from comp_core.solvers.support import methods_for
from comp_core.solvers.warmup import warm_up

SECONDS = 0.1
"""Of processor time, for each solve. A search that is stopped has a bound and a certificate too."""
SLOW_METHODS = ("sparse_wmmse", "dbrb")
SLOW_EVERY = 499
"""The cone programs take a hundred times as long as the rest, so they enter only this often."""


class Outcome(NamedTuple):
    seed: int
    status: str
    seconds: float = 0.0
    """Of processor time, so that a busy machine does not count."""
    rivals: int = 0
    beaten_by: str = ""
    unverified: str = ""
    outdone_by: str = ""
    """A rival whose design is over 1% better than that of a search that was left open."""


def nudged(problem: Problem, seed: int) -> Problem:
    """With no exact zero, twin or real channel left, but so close that its designs still pass the audit."""
    random = np.random.default_rng(seed)
    noise = random.normal(size=problem.channels.shape) + 1j * random.normal(size=problem.channels.shape)
    return replace(problem, channels=problem.channels + 1e-10 * noise / np.sqrt(problem.power)[:, None, None])


def narrowed(problem: Problem, seed: int) -> Problem:
    """Fewer links or less backhaul, and perhaps more error or another objective."""
    random = np.random.default_rng(seed)
    kept = random.random(problem.allowed_links.shape) > 0.25
    changes: dict[str, Any] = {
        "allowed_links": problem.allowed_links & kept | problem.required,
        "backhaul": np.minimum(problem.backhaul, 25) * random.choice([0.99, 1], problem.n_stations),
        "channel_error": problem.channel_error * random.choice([1, 1.01]),
        "objective": random.choice([problem.objective, problem.objective, "sum_rate", "max_min"]),
    }
    return replace(problem, **changes)


def rival_results(problem: Problem, best: Result, seed: int) -> Iterator[tuple[str, Result]]:
    """Half the time the local solver, from the search's design or from anywhere. Otherwise another rival."""
    random = np.random.default_rng([seed, 3])
    if (turn := random.integers(6)) >= 3:
        beams, links = random_start(problem, random)
        if best.design and turn == 3:
            beams, links = best.design.beamformers, best.design.links
        found = audit(problem, climb(problem, beams, links), links)
        yield "the local solver", result_of_design(problem, "local", found.design if found.ok else None)
    elif turn == 0:
        yield "a nudged problem", _solved(nudged(problem, seed))
    elif turn == 1:
        yield "a narrowed problem", _solved(narrowed(problem, seed))
    else:
        quick = [name for name in methods_for(problem) if name not in ("optimal", *SLOW_METHODS)]
        yield (method := str(random.choice(quick))), _solved(problem, method)
    if seed % SLOW_EVERY == SLOW_EVERY - 1:
        plain = replace(problem, objective="sum_rate")
        yield from ((name, _solved(plain, name)) for name in methods_for(plain) if name in SLOW_METHODS)


def _solved(problem: Problem, method: str = "optimal", **options: Any) -> Result:
    deadline = _ProcessorTime(time.process_time() + SECONDS * (10 if method in SLOW_METHODS else 1))
    return solve(problem, method, time_limit=None, cancel=deadline, **options)


def compete(seed: int) -> Outcome:
    warm_up()
    problem = contest_problem(seed)
    started = time.process_time()
    best = _solved(problem, certificate=True)
    spent = time.process_time() - started
    claims, values = {}, {}
    for name, result in [("optimal", best), *rival_results(problem, best, seed)]:
        if result.problem == problem:
            claims[name] = result
        if result.design and (report := audit(problem, result.design.beamformers, result.design.links)).ok:
            values[name] = report.design.objective
    beaten = (
        f"{maker} beats the bound of {prover}"
        for maker, value in values.items()
        for prover, claim in claims.items()
        if refutes(value, claim)
    )
    outdone = (name for name, value in values.items() if problem.goal.share(best.value, value) < 0.99)
    # A search that stops before it has a bound of its own keeps no certificate, and claims no verdict.
    unverified = " ".join(verify(problem, best).failures) if best.certificate or best.proved else ""
    rivals = len(values.keys() - {"optimal"})
    outdone_by = "" if best.proved else next(outdone, "")
    return Outcome(seed, best.status.value, spent, rivals, next(beaten, ""), unverified, outdone_by)


def _survived(seed: int) -> Outcome:
    try:
        return compete(seed)
    except Exception as error:  # One crash must not end a long contest.
        return Outcome(seed, "error", unverified=repr(error))


class _ProcessorTime(NamedTuple):
    deadline: float

    def is_set(self) -> bool:
        return time.process_time() > self.deadline


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--log", type=Path, help="a line for each problem; those already there are skipped")
    arguments = parser.parse_args()
    log, seeds = (
        arguments.log or Path(os.devnull),
        range(arguments.first, arguments.first + arguments.problems),
    )
    lines = log.read_text().splitlines() if log.exists() else []
    logged = (Outcome(*json.loads(line)) for line in lines if line.endswith("]"))
    done = {outcome.seed: outcome for outcome in logged if outcome.seed in seeds}
    with ProcessPoolExecutor(arguments.workers) as pool, log.open("a", buffering=1) as file:
        file.write("\n")  # A run that was killed may have left half a line.
        left = [seed for seed in seeds if seed not in done]
        for outcome in (
            map(_survived, left) if arguments.workers == 1 else pool.map(_survived, left, chunksize=20)
        ):
            done[outcome.seed] = outcome
            file.write(json.dumps(outcome) + "\n")
            if outcome.beaten_by or outcome.unverified or outcome.outdone_by:
                print(outcome, flush=True)
    outcomes = done.values()
    faults = sum(bool(outcome.beaten_by or outcome.unverified) for outcome in outcomes)
    print(dict(Counter(outcome.status for outcome in outcomes)))
    print(f"{sum(outcome.rivals for outcome in outcomes):,} rivals; {faults} bounds beaten or unverified.")
    print(f"{sum(bool(outcome.outdone_by) for outcome in outcomes)} open searches were outdone by over 1%.")
    print(f"Median {np.median([outcome.seconds for outcome in outcomes]):.4f} s.")
    raise SystemExit(bool(faults))


if __name__ == "__main__":
    main()
