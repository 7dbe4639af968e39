"""Precoders as a student would write them, with no thought for the backhaul or the floors."""

import numpy as np


def textbook_beams(problem, regularisation):
    """Zero forcing at 0, and MRT at infinity. Each user's beam has a length of 1."""
    channels = np.hstack(problem.channels)
    beams = channels.conj().T
    if regularisation < np.inf:
        beams = beams @ np.linalg.pinv(channels @ beams + regularisation * np.eye(problem.n_users))
    beams = beams / np.linalg.norm(beams, axis=0)
    return beams.reshape(problem.n_stations, problem.n_antennas, -1).transpose(0, 2, 1)
