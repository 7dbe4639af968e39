"""A made-up MATLAB file, as a researcher might bring: channels, and the beamformers of a simple method."""

import io

import numpy as np

from comp_core.model.arrays import Complexes
from comp_core.model.problem import Problem
from comp_core.network.scenario import Scenario

NAME = "example.mat"
SCENARIO = Scenario.paper(1, users=4)
ABOUT = (
    "Made-up data. H is users x (stations*antennas), with 3 stations. W is (stations*antennas) x users. "
    "Power 46 dBm, noise -104 dBm, backhaul 20 nats/s/Hz, SINR floor 0 dB."
)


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


def zero_forcing(problem: Problem) -> Complexes:
    """Each user's strongest station nulls the others, and shares its power and backhaul equally."""
    beamformers = np.zeros_like(problem.channels)
    serving = problem.link_snr.argmax(axis=0)
    for user, station in enumerate(serving):
        sharers = np.count_nonzero(serving == station)
        unit_gain = np.linalg.pinv(problem.channels[station])[:, user]
        within_power = problem.power[station] / sharers / np.linalg.norm(unit_gain) ** 2
        within_backhaul = problem.noise[user] * np.expm1(problem.backhaul[station] / sharers)
        beamformers[station, user] = unit_gain * np.sqrt(min(within_power, within_backhaul))
    return beamformers
