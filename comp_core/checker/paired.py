"""Check a power-control certificate in plain NumPy. docs/power-control.md has the proof.

It bounds the problem with its floors, backhaul, hardware and any sharing of a budget left out, which can
only raise the optimum. So it need not trust the solver's view of which limits matter.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from comp_core.checker.facts import Rejected, check_arrays, require
from comp_core.checker.network import read_network
from comp_core.model.arrays import Flags, Floats
from comp_core.model.paired_certificate import PairedCertificate
from comp_core.model.problem import Problem

ROUNDING = 1e-13
"""Whatever is compared is first moved, the safe way, by this fraction of its terms."""
BATCH = 2048


class _Network(NamedTuple):
    """With received signals s in units of the noise, user k's SINR is `s[k] / (1 + (s @ leak)[k])`."""

    weights: Floats
    full: Floats
    """Each user's signal at full power; 0 for a user that can add nothing to the sum rate."""
    leak: Floats


def check_paired(
    problem: Problem,
    certificate: PairedCertificate,
    ceiling: float,
    tell: Callable[[int], None] = lambda _: None,
) -> None:
    """Raise `Rejected` unless the certificate shows that no design beats `ceiling`.

    `tell` hears how many nodes are done.
    """
    _check_form(problem, certificate)
    # A NaN fails every comparison below, and so never settles a node.
    with np.errstate(all="ignore"):
        _check_tree(_network(problem), certificate, ceiling, float(problem.weights.max()), tell)


def _check_form(problem: Problem, proof: PairedCertificate) -> None:
    require(problem.objective == "sum_rate", "A tree of powers bounds only the sum rate.")
    require(problem.channels[:, :, 1:] == 0, "A tree of powers needs stations with one antenna.")
    require(problem.allowed_links.sum(axis=0) <= 1, "A tree of powers needs one station for each user.")
    nodes = proof.rounds.size
    check_arrays(
        proof, rounds=("u", nodes), first_child=("i", nodes), split_user=("i", nodes), split_cut=("f", nodes)
    )
    require(proof.rounds <= 255, "The certificate's rounds is malformed.")
    parents = np.flatnonzero(proof.first_child >= 0)
    first, user = proof.first_child[parents], proof.split_user[parents]
    require((first > parents) & (first < nodes - 1), "A split is missing a branch.")
    require(np.diff(np.sort(first)) >= 2, "Two branches lead to one node.")
    require((user >= 0) & (user < problem.n_users), "A split names no user.")


def _network(problem: Problem) -> _Network:
    heard = problem.allowed_links.T @ np.abs(read_network(problem).channels[:, :, 0]) ** 2
    full = np.where(problem.weights > 0, heard.diagonal(), 0.0)
    leak = np.where(full[:, None] > 0, heard / full[:, None], 0.0)
    np.fill_diagonal(leak, 0.0)
    require(np.isfinite(leak), "A user's own channel is too faint, beside its others, to be checked.")
    return _Network(problem.weights / problem.weights.max(), full, leak)


def _check_tree(
    network: _Network, proof: PairedCertificate, ceiling: float, unit: float, tell: Callable[[int], None]
) -> None:
    """A node is settled if it holds no optimum, or by its own bound, or else by both of its children."""
    pending = [(np.zeros(1, np.int64), np.zeros((1, len(network.full))), network.full[None].copy())]
    seen = 0
    while pending:
        tell(seen)
        nodes, low, high = pending.pop()
        seen += len(nodes)
        possible = np.asarray((low <= high).all(axis=1))
        for done in range(proof.rounds[nodes].max()):
            rows = possible & (proof.rounds[nodes] > done)
            low[rows], high[rows], possible[rows] = _where_an_optimum_can_be(network, low[rows], high[rows])
        nodes, low, high = nodes[possible], low[possible], high[possible]
        bound = unit * _bound(network, low, high)
        unsettled = ~(bound <= ceiling)
        nodes, low, high, bound = nodes[unsettled], low[unsettled], high[unsettled], bound[unsettled]
        first, user = proof.first_child[nodes].astype(np.int64), proof.split_user[nodes]
        for leaf in np.flatnonzero(first < 0):
            raise Rejected(
                f"Node {nodes[leaf]} has no children, yet its bound {bound[leaf]:.9g} is over {ceiling:.9g}."
            )
        is_split = np.arange(len(network.full)) == user[:, None]
        cut = proof.split_cut[nodes, None] * network.full
        below, above = (
            np.where(is_split & (cut < high), cut, high),
            np.where(is_split & (cut > low), cut, low),
        )
        nodes, low, high = (
            np.concatenate([first, first + 1]),
            np.vstack([low, above]),
            np.vstack([below, high]),
        )
        for start in range(0, len(nodes), BATCH):
            pending.append((nodes[start:][:BATCH], low[start:][:BATCH], high[start:][:BATCH]))


def _where_an_optimum_can_be(network: _Network, low: Floats, high: Floats) -> tuple[Floats, Floats, Flags]:
    """The part of each box that passes the tests of an optimum, and whether there is any.

    The sum rate's slope in signal k is `weight / (interference + signal) - harm`. At an optimum it is not
    negative if the signal could fall, and not positive if it could rise. And someone is at full power.
    """
    weights, full, leak = network
    least, most = 1 + low @ leak, 1 + high @ leak
    least_harm = (weights * low / most / (most + low)) @ leak.T
    most_harm = (weights * high / least / (least + high)) @ leak.T
    falls_above = weights / least_harm * (1 + ROUNDING) - least * (1 - ROUNDING)
    rises_below = weights / most_harm * (1 - ROUNDING) - most * (1 + ROUNDING)
    # fmax and fmin pass over a NaN, which leaves the box as it was.
    low, high = np.fmax(low, np.minimum(rises_below, full)), np.fmin(high, np.maximum(falls_above, 0))
    someone_at_full_power = ((high == full) & (full > 0)).any(axis=1) | ~full.any()
    return low, high, (low <= high).all(axis=1) & someone_at_full_power


def _bound(network: _Network, low: Floats, high: Floats) -> Floats:
    """The most that the sum rate can be in each box.

    A rate is convex in the interference, so it falls at least as fast as the chord at its least signal. What
    is left is concave in each signal, and highest where its slope is 0, or at the nearer end.
    """
    weights, _, leak = network
    least, spread = 1 + low @ leak, (high - low) @ leak
    fall = np.log1p(low / least * spread / (least + spread + low))
    harm = (weights * np.where(spread > 0, fall / spread, 0.0)) @ leak.T
    signal = np.fmin(high, np.fmax(low, weights / harm - least))
    rate, charge = weights * np.log1p(signal / least), harm * (signal - low)
    return np.asarray((rate - charge + ROUNDING * (rate + charge)).sum(axis=1))
