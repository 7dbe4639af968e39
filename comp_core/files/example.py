"""Made-up files, as a researcher might bring: channels with a simple method's beamformers, and a data set."""

import io
from functools import cache

import numpy as np

from comp_core.model.arrays import Complexes
from comp_core.model.problem import Problem
from comp_core.network.scenario import Scenario
from comp_core.solvers.api import solve

NAME = "example.mat"
METHOD = "zero_forcing"
SCENARIO = Scenario.paper(1, users=4)
ABOUT = (
    "Made-up data. H is users x (stations*antennas), with 3 stations. W is (stations*antennas) x users. "
    "Power 46 dBm, noise -104 dBm, backhaul 20 nats/s/Hz, SINR floor 0 dB."
)
SET_NAME = "draws.npz"
SET_AXES = "draw,station,user,antenna"
SET_DRAWS = 40
SET_ABOUT = f"Made-up data. H is {SET_AXES}. Power 46 dBm, noise -104 dBm, backhaul 20 nats/s/Hz."


@cache
def example_bytes() -> bytes:
    from scipy.io import savemat  # Slow to import.

    problem = SCENARIO.problem()
    channels, beamformers = (
        array.transpose(1, 0, 2).reshape(problem.n_users, -1)
        for array in (problem.channels, zero_forcing(problem))
    )
    stream = io.BytesIO()
    savemat(stream, {"H": channels, "W": beamformers.T, "about": ABOUT})
    return stream.getvalue()


def example_set_bytes() -> bytes:
    stream = io.BytesIO()
    np.savez(stream, H=[Scenario.paper(seed, users=4).problem().channels for seed in range(SET_DRAWS)])
    return stream.getvalue()


def zero_forcing(problem: Problem) -> Complexes:
    design = solve(problem, METHOD).design
    assert design
    return design.beamformers
