"""Tiny problems with every oddity, for the contest of proofs and for property tests."""

import threading
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from comp_core import Consumption, Problem, solve
from comp_core.model.objectives import OBJECTIVES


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


def with_hardware(problem: Problem, seed: int) -> Problem:
    """With each of the hardware's fields, and required links, now and then."""
    random = np.random.default_rng([seed, 1])
    stations, users, _ = problem.channels.shape
    gains = (np.abs(problem.channels) ** 2).mean(axis=2)
    most_links = random.integers(1, 3, users if random.random() < 0.5 else None)
    required = problem.allowed_links & (random.random((stations, users)) < 0.3)
    drawn: dict[str, Any] = {
        "channel_error": (gains if random.random() < 0.7 else gains.mean()) * 10 ** random.uniform(-4, 0),
        "transport": "compression",
        "total_power": problem.power.sum() * 10 ** random.uniform(-1.5, 0.2),
        "antenna_power": problem.power * 10 ** random.uniform(-1.5, 0.2, stations),
        "max_links": most_links,
        "required_links": required & (required.cumsum(axis=0) <= most_links),
    }
    changes = {name: value for name, value in drawn.items() if random.random() < 0.3}
    if "transport" in changes and problem.consumption_table[3].any():
        changes["backhaul"] = np.minimum(problem.backhaul, 20)
    return replace(problem, **changes)


def loud(problem: Problem, random: np.random.Generator, most_db: float = 160) -> Problem:
    """With its strongest link at 80 dB or more, as for a user beside a mast."""
    gain = 10 ** (random.uniform(80, most_db) / 10) / (problem.link_snr.max() or 1)
    error = problem.channel_error * (gain if problem.link_snr.any() else 1)
    return replace(problem, channels=problem.channels * np.sqrt(gain), channel_error=error)


def trickling(problem: Problem, random: np.random.Generator) -> Problem:
    """Loud, but with so little backhaul and such low floors that nearly all of the power must go unused."""
    backhaul = 10 ** random.uniform(-4, -1)
    floors = backhaul * random.uniform(0.05, 0.9, problem.n_users) / problem.n_users
    return replace(
        loud(problem, random, 120), backhaul=np.full(problem.n_stations, backhaul), min_sinr=floors
    )


def copied(problem: Problem, random: np.random.Generator) -> Problem:
    """With limits that an earlier design meets exactly, which may leave no other design."""
    enough = threading.Event()
    # A count of nodes, and not the clock, so that a seed always gives the same problem.
    design = solve(
        problem, gap=1e-5, cancel=enough, progress=lambda now: enough.set() if now.iterations > 300 else None
    ).design
    if design is None:
        return problem
    changes: dict[str, Any] = {
        "min_sinr": design.sinr,
        "objective": str(random.choice([problem.objective, "max_min", "sum_rate"])),
    }
    if random.random() < 0.5 and not problem.compresses:
        changes["backhaul"] = design.loads
    with suppress(ValueError):  # Least power needs a floor, and a design may have no rate.
        problem = replace(problem, **changes)
    return problem


def contest_problem(seed: int) -> Problem:
    """Half have hardware, and one in twenty is from each family that strains the arithmetic."""
    problem, random = awkward_problem(seed), np.random.default_rng([seed, 2])
    if random.random() < 0.5:
        problem = with_hardware(problem, seed)
    family = {0: loud, 1: trickling, 2: copied}.get(seed % 20)
    return family(problem, random) if family else problem
