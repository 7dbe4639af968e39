"""Problems that many tests share."""

import os
from pathlib import Path

import numpy as np
import pytest

from comp_core import Problem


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
