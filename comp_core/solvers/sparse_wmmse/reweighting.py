"""The numbers that both forms of an iteration share. Units are scaled: noise and power budgets are 1."""

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem
from comp_core.solvers.beam_space import data_capacity

LINK_OFF = 2.5e-8
"""The share of the budget under which a link is removed: −100 dBm/Hz over 10 MHz, at 46 dBm."""
INAUDIBLE = 1e-2
"""A link stays, however low its power, while some user hears it above this share of the noise."""
SMOOTHING = 1e-4
"""The τ of the reweighting, as a share of the power that removes a link: 1e-10 W in that setting."""
FLOOR_MARGIN = 1 + 1e-5
"""Keeps a solver's tolerance from leaving an SINR just under its floor."""
EXCESS_KEPT = (0.0, 0.5, 0.75, 0.9, 0.97)
"""With a floor, one step may be unable to shed all the excess load. It then tries to keep each of these
shares of it in turn, and last of all ignores the backhaul."""


def faded_power(problem: Problem) -> Floats:
    """For each station, the power under which a link is removed. It is 0 where a link costs nothing."""
    loudest = np.maximum(problem.link_snr.max(axis=1), 1.0)
    return np.minimum(LINK_OFF, INAUDIBLE / loudest) * np.isfinite(data_capacity(problem))
