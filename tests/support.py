"""Problems, designs and checks that many tests share."""

import os
import threading
from pathlib import Path

import numpy as np
import pytest

from comp_core import Problem, audit, solve


def public_file(name):
    """A file of other people's data; the test is skipped where COMP_PUBLIC_DATA does not name its folder."""
    folder = os.environ.get("COMP_PUBLIC_DATA")
    if not folder or not (Path(folder) / name).exists():
        pytest.skip(f"COMP_PUBLIC_DATA does not name a folder with {name}")
    return Path(folder) / name


def random_problem(seed, stations=2, users=2, antennas=2, **changes):
    """Rayleigh channels with link SNRs spread over about 0 to 25 dB."""
    rng = np.random.default_rng(seed)
    shape = (stations, users, antennas)
    fading = (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)
    channels = fading * 10 ** (rng.uniform(0, 22, size=(stations, users, 1)) / 20)
    return Problem(**{"channels": channels, "power": 1, "noise": 1, "backhaul": 4, "min_sinr": 0.5} | changes)


def random_designs(problem, seed, count):
    """Those of `count` random designs that are feasible: random links, powers and zero-forcing strengths."""
    rng = np.random.default_rng(seed)
    stations, users, antennas = problem.channels.shape
    for _ in range(count):
        links = (rng.random((stations, users)) < rng.uniform(0.4, 1.2)) & problem.allowed_links
        beams = np.zeros((stations, users, antennas), complex)
        for user in np.flatnonzero(links.any(axis=0)):
            seen = np.hstack(problem.scaled_channels[links[:, user]])
            cost = seen.conj().T @ seen + 10 ** rng.uniform(-1, 2) * np.eye(seen.shape[1])
            beam = np.linalg.solve(cost, seen[user].conj()).reshape(-1, antennas)
            beams[links[:, user], user] = beam / (np.linalg.norm(beam) or 1) * rng.uniform(0.2, 1)
        beams /= np.linalg.norm(beams, axis=(1, 2)).max() or 1
        for back_off in 0.7 ** np.arange(10):
            report = audit(problem, back_off * beams * np.sqrt(problem.power)[:, None, None])
            if report.ok:
                yield report.design
                break


def stopped_after(problem, nodes, method="optimal", **options):
    """A run cancelled at its first report of at least this many nodes, whatever the machine's speed."""
    cancel = threading.Event()

    def watch(now):
        if now.iterations >= nodes:
            cancel.set()

    return solve(problem, method, time_limit=None, cancel=cancel, progress=watch, **options)


def assert_feasible(problem, result):
    report = audit(problem, result.design.beamformers, result.design.links)
    assert report.ok, report.violations
    assert report.design.objective == result.value
