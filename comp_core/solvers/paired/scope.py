"""Which problems the search over powers takes, and what it sees of them."""

import numpy as np

from comp_core.model.arrays import Integers
from comp_core.model.problem import Problem

FEWEST_PAIRS = 6
"""With fewer, the general search takes milliseconds, so a second compilation would gain nothing."""
FAINTEST = 1e-100
"""A pair whose SNR times its share of the largest weight is below this could overflow a water level."""
HARMLESS_EXTRAS = {"max_links", "required_links"}
"""A user has one link, which its backhaul can always carry, so neither of these can bind."""


def applies(problem: Problem) -> bool:
    """Whether this is plain power control: the sum rate, with nothing to choose or limit but the powers."""
    links = problem.allowed_links
    if problem.extras.keys() - HARMLESS_EXTRAS:
        return False
    if not problem.goal.is_sum_rate or problem.min_sinr.any() or problem.channels[:, :, 1:].any():
        return False
    if links.sum(axis=0).max() > 1 or links.sum(axis=1).max() > 1:
        return False
    stations, users = served_pairs(problem)
    snr = problem.link_snr[stations, users]
    return bool(
        links.sum() >= FEWEST_PAIRS
        and len(users)
        and (np.log1p(snr) <= problem.backhaul[stations]).all()
        and (problem.weights[users] / problem.weights.max() * snr >= FAINTEST).all()
    )


def served_pairs(problem: Problem) -> tuple[Integers, Integers]:
    """The stations and users of the links that can earn something. Any other would only interfere."""
    stations, users = np.nonzero(problem.allowed_links & (problem.link_snr > 0) & (problem.weights > 0))
    return stations, users
