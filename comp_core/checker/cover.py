"""That a certificate is well formed, and that its regions cover every design."""

from typing import NamedTuple

import numpy as np

from comp_core.checker.facts import Incomplete, Links, amplitudes, require
from comp_core.model.arrays import Flags, Floats
from comp_core.model.certificate import Certificate
from comp_core.model.problem import Problem


class Regions(NamedTuple):
    """Each node's part of the problem, before its reduction."""

    options: Flags
    low: Floats
    high: Floats
    awake: Flags
    """`[node, station]`: every design in the region has a link at this station."""


def check_form(problem: Problem, proof: Certificate) -> None:
    stations, users = problem.n_stations, problem.n_users
    nodes, options = proof.split_user.size, proof.option_user.size
    for name, kind, shape in (
        ("problem_digest", "u", (32,)),
        ("option_user", "i", (options,)),
        ("option_stations", "b", (options, stations)),
        ("prices", "f", (nodes, users + 2 * stations)),
        ("kept_options", "b", (nodes, options)),
        ("kept_interference", "f", (nodes, users, 2)),
        ("children", "i", (nodes, 2)),
        ("split_user", "i", (nodes,)),
        ("split_station", "i", (nodes,)),
        ("split_cut", "f", (nodes,)),
    ):
        array = getattr(proof, name)
        well_formed = nodes and array.shape == shape and array.dtype.kind == kind and np.isfinite(array).all()
        require(well_formed, f"The certificate's {name} is malformed.")
        require(
            kind != "f" or array.dtype == np.float64, f"The certificate's {name} is not in double precision."
        )
    backhaul_prices = proof.prices[:, users + stations :]
    require(proof.prices[:, : users + stations] > 0, "An interference or power price is not positive.")
    require(backhaul_prices >= 0, "A backhaul price is negative.")
    require(backhaul_prices[:, np.isinf(problem.backhaul)] == 0, "An unlimited backhaul has a price.")
    require(proof.kept_interference >= 1, "An interference interval reaches below the noise.")
    require((proof.option_user >= 0) & (proof.option_user < users), "An option names no user.")


def check_clusters(proof: Certificate, links: Links) -> None:
    """Every cluster that a design can need is an option. Further options only make the proof harder."""
    for user, (free, optional) in enumerate(zip(links.free.T, links.optional.T, strict=True)):
        listed = np.unique(proof.option_stations[proof.option_user == user], axis=0)
        needed = (listed == free)[:, ~optional].all(axis=1)
        count = 2 ** int(optional.sum())
        if optional.any() and not free.any() and not links.may_be_empty[user]:
            needed, count = needed & listed.any(axis=1), count - 1
        if needed.sum() != count:
            raise Incomplete(f"The tree leaves out a cluster of user {user}.")


def regions_of(problem: Problem, proof: Certificate) -> Regions:
    """Everything at the root, and below it one side of what the parent kept."""
    nodes, users, stations = len(proof.prices), problem.n_users, problem.n_stations
    parents = np.flatnonzero((proof.children >= 0).any(axis=1))
    children = proof.children[parents]
    require((children > parents[:, None]) & (children < nodes), "A split is missing a branch.")
    require(np.unique(children).size == children.size, "Two branches lead to one node.")
    user, station = proof.split_user[parents], proof.split_station[parents]
    on_sleep = user == users
    named = (user >= 0) & (user <= users) & (station < stations) & ((station >= 0) | ~on_sleep)
    require(named, "A split names no user or station.")
    most = 1 + amplitudes(problem).sum(axis=0) ** 2
    regions = Regions(
        np.ones_like(proof.kept_options),
        np.ones((nodes, users)),
        np.tile(most, (nodes, 1)),
        np.zeros((nodes, stations), bool),
    )
    on_link = (station >= 0)[:, None] & (proof.option_user == user[:, None])
    has_station = proof.option_stations[:, np.maximum(station, 0)].T
    low, high = np.moveaxis(proof.kept_interference[parents], 2, 0)
    on_interference = (station < 0)[:, None] & (np.arange(users) == user[:, None])
    cut = np.clip(proof.split_cut[parents, None], low, high)
    ruled_out = ((on_link | on_sleep[:, None]) & has_station, on_link & ~has_station)
    for side, child in enumerate(children.T):
        regions.options[child] = proof.kept_options[parents] & ~ruled_out[side]
        regions.low[child] = np.where(on_interference & (side == 1), cut, low)
        regions.high[child] = np.where(on_interference & (side == 0), cut, high)
    require(regions.low <= regions.high, "An interference interval is reversed.")
    if on_sleep.any():
        for parent, pair, wakes, woken in zip(parents, children, on_sleep, station, strict=True):
            regions.awake[pair] = regions.awake[parent]
            regions.awake[pair[1], woken] |= wakes
    return regions
