"""Which clusters a search considers. docs/certificates.md proves that no design needs any other."""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from comp_core.model.arrays import Flags, Floats
from comp_core.model.problem import Problem, strongest_links
from comp_core.solvers.dual.tariffs import feed_count

MAX_OPTIONS = 17_000
MAX_FACTOR_ENTRIES = 2_000_000
"""Options times users squared. It bounds the memory and the time of one Newton step."""
MAX_CURVATURE_ENTRIES = 100_000_000
"""Options times charges squared. It does the same where the stations or their antennas are many."""
STRONGEST = 5
"""How many stations each user is offered at most, where not all clusters are searched."""


class Clusters(NamedTuple):
    """Every user's options, the first user's first."""

    links: Flags
    """`[option, station]`"""
    counts: list[int]
    on_call: Flags
    """Stations that may sleep, but serve for nothing while awake. Asleep, one drops out of every option."""


class Menu(NamedTuple):
    """What clusters are made of. All but `on_call` are `[station, user]`."""

    always: Flags
    choices: Flags
    free: Flags
    """Links that never hurt. One is a choice only if `max_links` counts it."""
    on_call: Flags
    complete: bool = True
    """Whether the choices are all that a design can need. If not, they are each user's strongest few."""


def usable_links(problem: Problem) -> Flags:
    """Links that can matter. One with a zero channel does: it can cancel its stream at other users."""
    return problem.allowed_links & (problem.channels.any(axis=(1, 2)) & (problem.backhaul > 0))[:, None]


def roomy_stations(problem: Problem) -> Flags:
    """Those whose backhaul limits no rate: it could carry every user's highest conceivable rate at once."""
    most = np.log1p(np.sqrt(problem.link_snr).sum(axis=0) ** 2).sum()
    return problem.compresses | (problem.backhaul > most * (1 + 1e-6))


def link_watts(problem: Problem) -> tuple[Floats, Floats]:
    """What a station draws more for having a link, and per unit of its users' rates. 0 if no watts count."""
    if not problem.goal.counts_watts:
        return np.zeros(problem.n_stations), np.zeros(problem.n_stations)
    _, active, sleep, per_rate = problem.consumption_table
    filled = np.where(problem.compressing, problem.backhaul, 0.0)
    return active - sleep + per_rate * filled, per_rate * ~problem.compressing


def whole_menu(problem: Problem) -> Menu:
    usable, required = usable_links(problem), problem.required
    crowded = (usable | required).sum(axis=0) > problem.most_links
    costless = roomy_stations(problem)
    on_call = np.zeros(problem.n_stations, bool)
    if problem.goal.counts_watts:
        waking, per_rate = link_watts(problem)
        may_sleep, costless = (waking > 0) & ~required.any(axis=1), costless & (per_rate == 0)
        on_call = costless & may_sleep & usable.any(axis=1) & ~(usable & crowded).any(axis=1)
        costless &= on_call | ~may_sleep
    free = usable & costless[:, None]
    always = required | free & ~crowded
    return Menu(always, usable & ~always, free, on_call)


def searchable_menu(problem: Problem, most_options: int = MAX_OPTIONS) -> Menu:
    """The whole menu, unless that makes too many clusters."""
    menu, users = whole_menu(problem), problem.n_users
    charges = users + feed_count(problem) + problem.n_stations
    limit = min(most_options, MAX_FACTOR_ENTRIES // users**2, MAX_CURVATURE_ENTRIES // charges**2)
    if count_options(problem, menu) - users <= limit:
        return menu
    restricted = replace(problem, allowed_links=menu.choices, required_links=None)
    narrowed = (
        menu._replace(choices=strongest_links(restricted, count), complete=False)
        for count in range(STRONGEST, 0, -1)
    )
    # Nothing is proved by coming close to the limit, and a smaller search finds good designs sooner.
    return next(each for each in narrowed if 2 * (count_options(problem, each) - users) <= limit)


def count_options(problem: Problem, menu: Menu) -> int:
    return sum(
        math.comb(free + dear, room) + sum(math.comb(dear, size) for size in range(room - free))
        for free, dear, room in _sizes(problem, menu)
    )


def all_clusters(problem: Problem, menu: Menu) -> Clusters:
    """Each user's links that are always on, with every set of its choices that a design can need."""
    # A user with no rate fits in any cluster for nothing, unless that would keep a station awake.
    may_be_empty = (problem.min_sinr == 0) & link_watts(problem)[0].any() | menu.always.any(axis=0)
    # Each user's free choices, then its dear ones, then the other stations.
    order = np.argsort(np.where(menu.choices, ~menu.free, 2), axis=0, kind="stable")
    options = []
    for user, sizes in enumerate(_sizes(problem, menu)):
        sets = _needed_sets(*sizes)
        sets = sets if may_be_empty[user] or len(sets) == 1 or sets[0].any() else sets[1:]
        links = np.empty((len(sets), problem.n_stations), bool)
        links[:] = menu.always[:, user]
        links[:, order[: sets.shape[1], user]] = sets
        options.append(links)
    return Clusters(np.concatenate(options), [len(each) for each in options], menu.on_call)


def exact_clusters(links: Flags) -> Clusters:
    """One cluster for each user: exactly these links."""
    return Clusters(links.T, [1] * links.shape[1], np.zeros(len(links), bool))


def within_max_links(problem: Problem, wanted: Flags, *merits: Flags | Floats) -> Flags:
    """The required links, and as many wanted ones as there is room for. Each merit breaks the last's ties."""
    keys = [-1.0 * merit for merit in (problem.required, wanted, *merits)]
    rank = np.argsort(np.lexsort(keys[::-1], axis=0), axis=0)
    return (wanted | problem.required) & (rank < problem.most_links)


def _sizes(problem: Problem, menu: Menu) -> list[tuple[int, int, int]]:
    """For each user: its free choices, its dear ones, and how many of them all it can take."""
    count, free = menu.choices.sum(axis=0), (menu.choices & menu.free).sum(axis=0)
    room = np.minimum(count, problem.most_links - menu.always.sum(axis=0))
    return list(zip(free.tolist(), (count - free).tolist(), room.tolist(), strict=True))


@lru_cache(maxsize=32)
def _needed_sets(free: int, dear: int, room: int) -> Flags:
    """`[set, choice]`, with the free choices first. A set that leaves room holds all of those."""
    sets = list(combinations(range(free + dear), room))
    for size in range(room - free):
        sets += [(*range(free), *others) for others in combinations(range(free, free + dear), size)]
    flags = np.zeros((len(sets), free + dear), bool)
    # In the order of binary numbers, neighbours share most of their stations, and so do a block's lanes.
    for row, members in enumerate(sorted(sets, key=lambda members: members[::-1])):
        flags[row, list(members)] = True
    return flags
