"""That a certificate is well formed, and that its regions cover every design."""

from math import comb
from typing import NamedTuple

import numpy as np

from comp_core.checker.facts import Incomplete, Links, check_arrays, require
from comp_core.checker.network import Network, loudest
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
    asleep: Flags
    """The same, for no design."""


class Prices(NamedTuple):
    """`[node, ...]`. Those of a limit that the problem does not have are empty."""

    interference: Floats
    power: Floats
    backhaul: Floats
    total: Floats
    antenna: Floats


def price_counts(problem: Problem) -> list[int]:
    """How many prices a node has of each kind, in the order of `Prices`."""
    stations, users, antennas = problem.channels.shape
    total, antenna = problem.total_power is not None, problem.antenna_power is not None
    return [users, stations, stations, int(total), antenna * stations * antennas]


def split_prices(problem: Problem, prices: Floats) -> Prices:
    return Prices(*np.split(prices, np.cumsum(price_counts(problem))[:-1], axis=1))


def check_form(problem: Problem, network: Network, proof: Certificate) -> None:
    stations, users = problem.n_stations, problem.n_users
    nodes, options = proof.split_user.size, proof.option_user.size
    check_arrays(
        proof,
        option_user=("i", options),
        option_stations=("b", options, stations),
        prices=("f", nodes, sum(price_counts(problem))),
        kept_options=("b", nodes, options),
        kept_interference=("f", nodes, users, 2),
        children=("i", nodes, 2),
        split_user=("i", nodes),
        split_station=("i", nodes),
        split_cut=("f", nodes),
    )
    prices = split_prices(problem, proof.prices)
    require(proof.prices[:, : users + stations] > 0, "An interference or power price is not positive.")
    require(proof.prices >= 0, "A price is negative.")
    require(prices.backhaul[:, np.isinf(network.capacity)] == 0, "An unlimited backhaul has a price.")
    require(proof.kept_interference >= 1, "An interference interval reaches below the noise.")
    require((proof.option_user >= 0) & (proof.option_user < users), "An option names no user.")


def check_clusters(problem: Problem, proof: Certificate, links: Links) -> None:
    """Every cluster that a design can need is an option. Further options only make the proof harder."""
    for user in range(problem.n_users):
        required, free, optional = links.required[:, user], links.free[:, user], links.optional[:, user]
        room = int(problem.most_links[user] - required.sum())
        listed = np.unique(proof.option_stations[proof.option_user == user], axis=0)
        listed = listed[(listed == required)[:, ~(free | optional)].all(axis=1)]
        added = listed[:, free | optional].sum(axis=1)
        needed = (added == room) | ((added < room) & listed[:, free].all(axis=1))
        frees, optionals = int(free.sum()), int(optional.sum())
        count = comb(frees + optionals, room) + sum(comb(optionals, more) for more in range(room - frees))
        if optional.any() and not (free | required).any() and not links.may_be_empty[user]:
            needed, count = needed & (added > 0), count - 1
        if needed.sum() != count:
            raise Incomplete(f"The tree leaves out a cluster of user {user}.")


def regions_of(problem: Problem, network: Network, proof: Certificate) -> Regions:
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
    regions = Regions(
        np.ones_like(proof.kept_options),
        np.ones((nodes, users)),
        np.tile(loudest(network), (nodes, 1)),
        np.tile(problem.required.any(axis=1), (nodes, 1)),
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
        for parent, pair, on_station, which in zip(parents, children, on_sleep, station, strict=True):
            regions.awake[pair], regions.asleep[pair] = regions.awake[parent], regions.asleep[parent]
            if on_station:
                regions.asleep[pair[0], which] = regions.awake[pair[1], which] = True
    return regions
