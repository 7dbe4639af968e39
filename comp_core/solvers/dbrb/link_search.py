"""Algorithm 2: look for a design in a box by a binary search over how many links are on."""

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem
from comp_core.solvers.conic.trimming import overloaded
from comp_core.solvers.dbrb.box import Box
from comp_core.solvers.dbrb.radio import Radio


def search_links(problem: Problem, radio: Radio, box: Box, soft_powers: Floats) -> None:
    """Try the L links of highest soft power at the box's lowest rates. `radio` offers each design."""
    strength = np.where(box.undecided, soft_powers, -np.inf)
    first_of_user = np.arange(problem.n_stations)[:, None] == strength.argmax(axis=0)
    needed = box.fewest | (first_of_user & box.most & ~box.fewest.any(axis=0))
    optional = box.most & ~needed
    ranking = np.flatnonzero(optional)[np.argsort(-strength[optional], kind="stable")]

    fewest, most = 0, len(ranking)
    while fewest <= most:
        count = (fewest + most) // 2
        links = needed.copy()
        links.flat[ranking[:count]] = True
        if overloaded(problem, links, box.lowest).any():
            most = count - 1
        else:
            # Whether these links fail the rates or meet them, only more links can do better.
            radio.attempt(links, box.lowest)
            fewest = count + 1
