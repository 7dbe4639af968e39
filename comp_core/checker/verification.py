"""Check a certificate in plain NumPy, with no code from the search. docs/certificates.md has the proof."""

import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from comp_core.model.arrays import Complexes, Flags, Floats
from comp_core.model.audit import audit
from comp_core.model.certificate import Certificate
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status

TOLERANCE = 1e-7
"""How far a recomputed bound may pass the claimed one, relative to it."""
ROUNDING = 1e-13
"""A bound is raised by this fraction of its terms' sizes, so that huge prices cannot round it down."""
BATCH_ENTRIES = 200_000


@dataclass(frozen=True)
class Verification:
    """What `verify` found. `str()` says it in a sentence."""

    failures: tuple[str, ...]
    claim: str
    nodes: int
    seconds: float
    tolerance: float = TOLERANCE
    incomplete: bool = False
    """Whether the failure is only that the certificate leaves out part of the problem."""

    @property
    def ok(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if self.failures:
            return "Not verified: " + " ".join(self.failures)
        return f"Verified: {self.claim} ({self.nodes:,} nodes, relative tolerance {self.tolerance:g})."


class _Rejected(Exception):
    pass


class _Regions(NamedTuple):
    options: Flags
    low: Floats
    high: Floats


def verify(problem: Problem, result: Result) -> Verification:
    """Check `result`'s design and, from its certificate alone, its upper bound or its infeasibility."""
    started, certificate = time.perf_counter(), result.certificate
    try:
        _require(certificate is not None, "The result has no certificate; solve with certificate=True.")
        assert certificate is not None
        _check_form(problem, certificate)
        ceiling, claim = _check_claim(problem, result, certificate)
        # Where no weighted user can be served, every design is worth 0, which no prices show exactly.
        if ceiling < 0 or ((_usable_links(problem) & (problem.link_snr > 0)) @ problem.weights).any():
            _check_tree(problem, certificate, ceiling)
    except _Rejected as rejection:
        return Verification(
            (str(rejection),), "", 0, time.perf_counter() - started, incomplete="leaves out" in str(rejection)
        )
    return Verification((), claim, len(certificate.prices), time.perf_counter() - started)


def _require(condition: object, failure: str) -> None:
    if not np.all(np.asarray(condition)):
        raise _Rejected(failure)


def _usable_links(problem: Problem) -> Flags:
    """No design needs a link that is forbidden, or whose station has no backhaul or reaches nobody."""
    return problem.allowed_links & (problem.channels.any(axis=(1, 2)) & (problem.backhaul > 0))[:, None]


def _check_form(problem: Problem, proof: Certificate) -> None:
    stations, users = problem.n_stations, problem.n_users
    _require(proof.problem_digest.tobytes().hex() == problem.fingerprint, "It is for a different problem.")
    nodes, options = proof.split_user.size, proof.option_user.size
    for name, kind, shape in (
        ("problem_digest", "u", (32,)),
        ("gap", "f", (1,)),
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
        _require(well_formed, f"The certificate's {name} is malformed.")
    backhaul_prices = proof.prices[:, users + stations :]
    _require(proof.prices[:, : users + stations] > 0, "An interference or power price is not positive.")
    _require(backhaul_prices >= 0, "A backhaul price is negative.")
    _require(backhaul_prices[:, np.isinf(problem.backhaul)] == 0, "An unlimited backhaul has a price.")
    _require(proof.kept_interference >= 1, "An interference interval reaches below the noise.")
    _require((proof.option_user >= 0) & (proof.option_user < users), "An option names no user.")
    usable = _usable_links(problem)
    for user in range(users):
        clusters = np.unique(proof.option_stations[proof.option_user == user], axis=0)
        count = int(usable[:, user].sum())
        valid = ~(clusters & ~usable[:, user]).any(axis=1) & (clusters.any(axis=1) | (count == 0))
        _require(valid.sum() == max(1, 2**count - 1), f"The tree leaves out a cluster of user {user}.")


def _check_claim(problem: Problem, result: Result, proof: Certificate) -> tuple[float, str]:
    """The value that no part of the tree may pass, and the claim in words."""
    if result.status == Status.INFEASIBLE:
        _require(result.design is None, "It claims infeasibility but holds a design.")
        floors = problem.weights @ np.log1p(problem.min_sinr)
        return floors - TOLERANCE * (floors + problem.weights.max()), "no design meets every floor"
    upper, lower = result.upper_bound, result.lower_bound
    _require(np.isfinite(upper), "It claims no finite upper bound.")
    claim = f"no design beats {upper:.6g} nats/s/Hz"
    if result.design is None:
        _require(result.status == Status.UNKNOWN and lower == -np.inf, "It claims a design but holds none.")
    else:
        try:
            report = audit(problem, result.design.beamformers, result.design.links)
        except ValueError as error:
            raise _Rejected(f"The design is malformed: {error}") from None
        _require(report.ok, f"The design is not feasible: {'; '.join(map(str, report.violations[:3]))}.")
        achieved = report.design.objective
        _require(
            abs(achieved - lower) <= TOLERANCE * achieved, f"The design reaches {achieved}, not {lower}."
        )
        closed = upper <= lower * (1 + proof.gap[0] + TOLERANCE)
        _require(closed or result.status != Status.OPTIMAL, "It claims optimality but its gap is open.")
        claim = f"the design is feasible and reaches {lower:.6g}, and {claim}"
    _require(upper >= lower, "The upper bound is below the design.")
    return upper + TOLERANCE * abs(upper), claim


def _check_tree(problem: Problem, proof: Certificate, ceiling: float) -> None:
    """A node is settled by its own bound, or else by its reductions and both of its children."""
    regions = _regions(problem, proof)
    size = max(1, BATCH_ENTRIES // len(proof.option_user))
    batches = [slice(first, first + size) for first in range(0, len(proof.prices), size)]
    bound, removed = np.concatenate([_bounds(problem, proof, regions, rows) for rows in batches], axis=1)
    pending = [0]
    while pending:
        node = pending.pop()
        if bound[node] <= ceiling:
            continue
        if proof.children[node, 0] < 0:
            raise _Rejected(
                f"Node {node} has no children, yet its bound {bound[node]:.9g} is over {ceiling:.9g}."
            )
        if not removed[node] <= ceiling:
            raise _Rejected(
                f"Node {node} cuts away a part whose bound {removed[node]:.9g} is over {ceiling:.9g}."
            )
        pending += proof.children[node].tolist()


def _regions(problem: Problem, proof: Certificate) -> _Regions:
    """Each node's region before reduction: everything at the root, else half of what its parent kept."""
    nodes, users = len(proof.prices), problem.n_users
    parents = np.flatnonzero((proof.children >= 0).any(axis=1))
    children = proof.children[parents]
    _require((children > parents[:, None]) & (children < nodes), "A split is missing a branch.")
    _require(np.unique(children).size == children.size, "Two branches lead to one node.")
    user, station = proof.split_user[parents], proof.split_station[parents]
    _require(
        (user >= 0) & (user < users) & (station < problem.n_stations), "A split names no user or station."
    )
    most = 1 + np.linalg.norm(problem.scaled_channels, axis=2).sum(axis=0) ** 2
    regions = _Regions(np.ones_like(proof.kept_options), np.ones((nodes, users)), np.tile(most, (nodes, 1)))
    on_link = (station >= 0)[:, None] & (proof.option_user == user[:, None])
    has_station = proof.option_stations[:, np.maximum(station, 0)].T
    low, high = np.moveaxis(proof.kept_interference[parents], 2, 0)
    on_interference = (station < 0)[:, None] & (np.arange(users) == user[:, None])
    cut = np.clip(proof.split_cut[parents, None], low, high)
    for side, child in enumerate(children.T):
        regions.options[child] = proof.kept_options[parents] & ~(on_link & (has_station != side))
        regions.low[child] = np.where(on_interference & (side == 1), cut, low)
        regions.high[child] = np.where(on_interference & (side == 0), cut, high)
    _require(regions.low <= regions.high, "An interference interval is reversed.")
    return regions


def _bounds(problem: Problem, proof: Certificate, regions: _Regions, rows: slice) -> Floats:
    """For these nodes: the bound on the region, and the bound on all that the reduction removed."""
    users, stations = problem.n_users, problem.n_stations
    owner, members = proof.option_user, proof.option_stations
    options, low, high = regions.options[rows], regions.low[rows], regions.high[rows]
    interference_price, power_price, backhaul_price = np.split(
        proof.prices[rows], [users, users + stations], 1
    )
    floor_sinr, floor = problem.min_sinr[owner], np.log1p(problem.min_sinr)
    gain = (members * np.linalg.norm(problem.scaled_channels, axis=2).T[owner]).sum(axis=1) ** 2

    # A rate is capped by the signal, and by the backhaul left after the floors that must use it.
    must_use = np.stack([~(options[:, owner == user] @ ~members[owner == user]) for user in range(users)], 1)
    spare = problem.backhaul - floor @ must_use
    cap = np.log1p(gain / low[:, owner])
    for station in range(stations):
        left = spare[:, station, None] + (floor * must_use[:, :, station])[:, owner]
        cap = np.where(members[:, station], np.minimum(cap, left), cap)
    options = options & (cap >= floor[owner] - 1e-12)
    cap = np.maximum(cap, floor[owner])
    reach = _reach(problem, proof, options, interference_price, power_price)
    net_weight = problem.weights[owner] - backhaul_price @ members.T

    def term(interference: Floats, where: Flags) -> Floats:
        unit_cost = interference / reach
        rate = np.clip(np.log(np.maximum(net_weight / unit_cost, 1)), floor[owner], cap)
        parts = net_weight * rate, -unit_cost * np.expm1(rate), interference_price[:, owner] * interference
        value = np.where(where, sum(part + ROUNDING * np.abs(part) for part in parts), -np.inf)
        return np.stack([value[:, owner == user].max(axis=1) for user in range(users)], axis=1)

    # The term is convex in the interference, so the ends of any interval bound it there.
    with np.errstate(all="ignore"):
        low = low[:, owner]
        high = np.clip(np.where(floor_sinr > 0, gain / floor_sinr, np.inf), low, high[:, owner])
        best = np.maximum(term(low, options), term(high, options))
        budgets = power_price.sum(axis=1) + backhaul_price @ np.nan_to_num(problem.backhaul, posinf=0)
        bound = budgets * (1 + ROUNDING) + (best - interference_price).sum(axis=1)
        kept_low, kept_high = np.moveaxis(proof.kept_interference[rows][:, owner], 2, 0)
        dropped = options & ~proof.kept_options[rows]
        below, above = options & (kept_low > low), options & (kept_high < high)
        lost = np.maximum.reduce(
            [
                term(low, dropped | below),
                term(np.minimum(kept_low, high), below),
                term(np.maximum(kept_high, low), above),
                term(high, dropped | above),
            ]
        )
        return np.array([bound, bound + (lost - best).max(axis=1)])


def _reach(
    problem: Problem, proof: Certificate, options: Flags, interference_price: Floats, power_price: Floats
) -> Floats:
    """`h_k (diag(power price) + sum over j != k of price_j h_j^H h_j)^-1 h_k^H` for each node and option.

    It is the squared residual of a least-squares fit, which a QR factorisation leaves in its last entry.
    """
    users = problem.n_users
    channels = _triangle(problem.scaled_channels.transpose(0, 2, 1))
    reach = np.ones(options.shape)
    for option, (user, cluster) in enumerate(zip(proof.option_user, proof.option_stations, strict=True)):
        nodes = np.flatnonzero(options[:, option])
        others = np.delete(np.arange(users), user)
        signal = channels[cluster][:, :, [*others, user]] / np.sqrt(
            power_price[nodes][:, cluster, None, None]
        )
        penalty = np.eye(users) / np.sqrt(interference_price[nodes][:, None, [*others, user]])
        penalty[:, -1] = 0
        signal = signal.reshape(len(nodes), cluster.sum() * channels.shape[1], users)
        triangle = _triangle(np.concatenate([signal, penalty], axis=1))
        reach[nodes, option] = np.abs(triangle[:, -1, -1]) ** 2 + 1e-100
    return reach


def _triangle(matrices: Complexes) -> Complexes:
    return np.asarray(np.linalg.qr(matrices, mode="r"))
