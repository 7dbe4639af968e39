"""Which clusters a search considers. docs/certificates.md proves that no design needs any other."""

from dataclasses import replace

import numpy as np

from comp_core.model.arrays import Flags, Integers
from comp_core.model.problem import Problem, strongest_links

MAX_OPTIONS = 17_000
MAX_FACTOR_ENTRIES = 2_000_000
"""Options times users squared. It bounds the memory and the time of one Newton step."""
STRONGEST = 5
"""How many stations each user is offered at most, where not all clusters are searched."""


def usable_links(problem: Problem) -> Flags:
    """Links that can matter. One with a zero channel does: it can cancel its stream at other users."""
    return problem.allowed_links & (problem.channels.any(axis=(1, 2)) & (problem.backhaul > 0))[:, None]


def roomy_stations(problem: Problem) -> Flags:
    """Those whose backhaul could carry every user's highest conceivable rate at once."""
    most = np.log1p(np.sqrt(problem.link_snr).sum(axis=0) ** 2).sum()
    return problem.backhaul > most * (1 + 1e-6)


def free_links(problem: Problem) -> Flags:
    """Usable links that cost nothing, and so can always be on."""
    free = roomy_stations(problem)
    if problem.goal.dimension != "rate":
        _, active, sleep, per_rate = problem.consumption_table
        free &= (active == sleep) & (per_rate == 0)
    return usable_links(problem) & free[:, None]


def count_options(choices: Flags) -> int:
    return sum(2**count for count in choices.sum(axis=0).tolist())


def searchable_links(problem: Problem, most_options: int = MAX_OPTIONS) -> tuple[Flags, bool]:
    """The links to choose among, and whether that is all of them. If not, each user's strongest few."""
    choices = usable_links(problem) & ~free_links(problem)
    limit = min(most_options, MAX_FACTOR_ENTRIES // problem.n_users**2)
    if count_options(choices) - problem.n_users <= limit:
        return choices, True
    restricted = replace(problem, allowed_links=choices)
    narrowed = (strongest_links(restricted, count) for count in range(STRONGEST, 0, -1))
    # Nothing is proved by coming close to the limit, and a smaller search finds good designs sooner.
    fewer = next(links for links in narrowed if 2 * (count_options(links) - problem.n_users) <= limit)
    return fewer, False


def all_clusters(problem: Problem, choices: Flags, required: Flags | None = None) -> list[list[int]]:
    """Each user's clusters as bit masks: its free and required links, with any set of `choices`."""
    always = free_links(problem) if required is None else free_links(problem) | required
    _, active, sleep, _ = problem.consumption_table
    # A user with no rate fits in any cluster for nothing, unless that would keep a station awake.
    sleep_pays = problem.goal.dimension != "rate" and (active > sleep).any()
    clusters = []
    for user, (base, column) in enumerate(
        zip(pack(always).tolist(), (choices & ~always).T.tolist(), strict=True)
    ):
        subsets = [base]
        for station, linked in enumerate(column):
            if linked:
                subsets += [subset | 1 << station for subset in subsets]
        keeps_first = base or len(subsets) == 1 or (sleep_pays and problem.min_sinr[user] == 0)
        clusters.append(subsets if keeps_first else subsets[1:])
    return clusters


def exact_clusters(links: Flags) -> list[list[int]]:
    """One cluster for each user: exactly these links."""
    return [[mask] for mask in pack(links).tolist()]


def pack(flags: Flags) -> Integers:
    """`[station, ...]` flags as bit masks."""
    return 2 ** np.arange(len(flags), dtype=np.int64) @ flags


def unpack(clusters: Integers, stations: int) -> Flags:
    """Bit masks as `[station, cluster]` flags."""
    return (clusters >> np.arange(stations)[:, None] & 1).astype(bool)
