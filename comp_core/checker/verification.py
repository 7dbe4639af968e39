"""Check a certificate in plain NumPy, with no code from the search. docs/certificates.md has the proof."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from comp_core.checker.bounds import Case, node_bounds
from comp_core.checker.cover import check_clusters, check_form, regions_of
from comp_core.checker.design import value_of
from comp_core.checker.facts import (
    TOLERANCE,
    Incomplete,
    Question,
    Rejected,
    Stopped,
    check_arrays,
    infeasibility,
    needed_links,
    require,
    unbeaten,
)
from comp_core.checker.network import read_network
from comp_core.checker.paired import check_paired
from comp_core.model.certificate import Certificate
from comp_core.model.paired_certificate import PairedCertificate
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.model.rounding import number

BATCH_ENTRIES = 100_000
_UNITS = {"rate": "nats/s/Hz", "efficiency": "nats/s/Hz per W", "power": "W"}


class _Flag(Protocol):
    def is_set(self) -> bool: ...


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
    cancelled: bool = False
    """Whether it is only that the check was stopped."""

    @property
    def ok(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if self.failures:
            return "Not verified: " + " ".join(self.failures)
        return f"Verified: {self.claim} ({self.nodes:,} nodes, relative tolerance {self.tolerance:g})."


def verify(
    problem: Problem,
    result: Result,
    *,
    progress: Callable[[float], object] | None = None,
    cancel: _Flag | None = None,
) -> Verification:
    """Check `result`'s design and, from its certificate alone, its bound or its infeasibility.

    A result for fixed or required links is about `result.problem`, so pass that.

    Args:
        progress: Called now and then with the fraction that is done.
        cancel: A `threading.Event`. Once it is set, the check ends, with `cancelled` true and `ok` false.
    """
    started, proof = time.perf_counter(), result.certificate

    def tell(done: int) -> None:
        if cancel is not None and cancel.is_set():
            raise Stopped("The check was stopped.")
        if progress:
            progress(done / nodes)

    try:
        if proof is None:
            raise Rejected(_why_no_certificate(result))
        check_arrays(proof, gap=("f", 1), problem_digest=("u", 32))
        require(proof.problem_digest.tobytes().hex() == problem.fingerprint, "It is for a different problem.")
        question, claim = _check_claim(problem, result, float(proof.gap[0]))
        nodes = proof.split_user.size
        if isinstance(proof, PairedCertificate):
            require(
                result.status != Status.INFEASIBLE, "A tree of powers cannot show that there is no design."
            )
            check_paired(problem, proof, question.target, tell)
        else:
            _check_tree(problem, proof, question, tell)
    except Rejected as rejection:
        why = isinstance(rejection, Incomplete), isinstance(rejection, Stopped)
        return Verification((str(rejection),), "", 0, time.perf_counter() - started, TOLERANCE, *why)
    if progress:
        progress(1.0)
    return Verification((), claim, nodes, time.perf_counter() - started)


def _why_no_certificate(result: Result) -> str:
    if result.proved:
        return "The result has no certificate; solve with certificate=True."
    return (
        'The result has no certificate. Method "optimal" keeps one with certificate=True, but only if it '
        "can search every cluster, and has found a bound of its own by the time that it stops."
    )


def _check_claim(problem: Problem, result: Result, gap: float) -> tuple[Question, str]:
    """What the tree must show, and the claim in words."""
    if result.status == Status.INFEASIBLE:
        require(result.design is None, "It claims infeasibility but holds a design.")
        return infeasibility(problem), "no design meets every floor"
    goal, lower, upper = problem.goal, result.lower_bound, result.upper_bound
    value, bound = (upper, lower) if goal.minimised else (lower, upper)
    require(math.isfinite(bound), f"It claims no finite {'lower' if goal.minimised else 'upper'} bound.")
    require(bound >= 0, "It claims a negative bound.")
    claim = f"no design beats {number(bound, goal.sign, 6)} {_UNITS[goal.dimension]}"
    if result.design is None:
        require(result.status == Status.UNKNOWN and value == goal.worst, "It claims a design but holds none.")
    else:
        achieved = value_of(problem, result.design)
        require(abs(achieved - value) <= TOLERANCE * achieved, f"The design reaches {achieved}, not {value}.")
        closed = upper <= lower * (1 + gap + TOLERANCE)
        require(closed or result.status != Status.OPTIMAL, "It claims optimality but its gap is open.")
        claim = f"the design is feasible and reaches {value:.6g}, and {claim}"
    require(upper >= lower, f"The bound is {'above' if goal.minimised else 'below'} the design.")
    return unbeaten(problem, bound), claim


def _check_tree(
    problem: Problem, proof: Certificate, question: Question, tell: Callable[[int], None]
) -> None:
    """A node is settled by its own bound, or else by its reductions and both of its children."""
    network = read_network(problem)
    check_form(problem, network, proof)
    links = needed_links(problem, network, question, np.asarray(proof.option_stations.any(axis=0)))
    check_clusters(problem, proof, links)
    regions, target = regions_of(problem, network, proof), question.target
    if problem.objective == "min_power" and question.watt_price and target == 0:
        return  # No design draws less than nothing.
    size = max(1, BATCH_ENTRIES // (len(proof.option_user) + network.added_noise[0].size))
    batches = []
    for first in range(0, len(proof.prices), size):
        case = Case(problem, network, question, links.on_call, partial(tell, first))
        batches.append(node_bounds(case, proof, regions, slice(first, first + size)))
    bound, removed = np.hstack(batches)
    pending = [0]
    while pending:
        node = pending.pop()
        if bound[node] <= target:
            continue
        if proof.children[node, 0] < 0:
            raise Rejected(
                f"Node {node} has no children, yet its bound {bound[node]:.9g} is over {target:.9g}."
            )
        if not removed[node] <= target:
            raise Rejected(
                f"Node {node} cuts away a part whose bound {removed[node]:.9g} is over {target:.9g}."
            )
        pending += proof.children[node].tolist()
