"""Which clusters a search considers, and what can still be proved when that is not all of them."""

from dataclasses import replace

import numpy as np

from comp_core.model.arrays import Flags
from comp_core.model.problem import Problem, strongest_links

MAX_OPTIONS = 4096
MAX_FACTOR_ENTRIES = 2_000_000
"""Options times users squared. It bounds the memory and the time of one Newton step."""


def usable_links(problem: Problem) -> Flags:
    """Links that can matter. One with a zero channel does: it can cancel its stream at other users."""
    return problem.allowed_links & (problem.channels.any(axis=(1, 2)) & (problem.backhaul > 0))[:, None]


def searchable_links(problem: Problem) -> tuple[Flags, str]:
    """Every usable link if their clusters fit. If not, each user's strongest few, and a note that says so."""
    usable = usable_links(problem)
    if _fits(problem, usable, 1):
        return usable, ""
    restricted = replace(problem, allowed_links=usable)
    # Nothing is proved by coming close to the limit, and a smaller search finds good designs sooner.
    count = next(count for count in (5, 4, 3, 2, 1) if _fits(problem, strongest_links(restricted, count), 2))
    return strongest_links(restricted, count), (
        f"There are too many clusters to search, so each user was offered its {count} strongest stations. "
        "The upper bound holds for the whole problem; set allowed_links to prove an optimum over fewer links."
    )


def _fits(problem: Problem, links: Flags, margin: int) -> bool:
    options = margin * sum(2**count - 1 for count in links.sum(axis=0).tolist())
    return options <= MAX_OPTIONS and options * problem.n_users**2 <= MAX_FACTOR_ENTRIES


def all_clusters(links: Flags) -> list[list[int]]:
    """Each user's non-empty sets of these stations as bit masks, or only the empty set if it has none."""
    clusters = []
    for column in links.T.tolist():
        subsets = [0]
        for station, linked in enumerate(column):
            if linked:
                subsets += [subset | 1 << station for subset in subsets]
        clusters.append(subsets[1:] or subsets)
    return clusters


def exact_clusters(links: Flags) -> list[list[int]]:
    """One cluster for each user: exactly these links."""
    return [[mask] for mask in (2 ** np.arange(len(links), dtype=np.int64) @ links).tolist()]
