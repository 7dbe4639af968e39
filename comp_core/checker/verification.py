"""Check a certificate in plain NumPy, with no code from the search. docs/certificates.md has the proof."""

import math
import time
from dataclasses import dataclass

import numpy as np

from comp_core.checker.bounds import node_bounds
from comp_core.checker.cover import check_clusters, check_form, regions_of
from comp_core.checker.facts import (
    TOLERANCE,
    Incomplete,
    Question,
    Rejected,
    infeasibility,
    needed_links,
    require,
    unbeaten,
)
from comp_core.checker.paired import check_paired
from comp_core.model.audit import audit
from comp_core.model.certificate import Certificate
from comp_core.model.paired_certificate import PairedCertificate
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.model.rounding import number

BATCH_ENTRIES = 200_000
_UNITS = {"rate": "nats/s/Hz", "efficiency": "nats/s/Hz per W", "power": "W"}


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


def verify(problem: Problem, result: Result) -> Verification:
    """Check `result`'s design and, from its certificate alone, its bound or its infeasibility."""
    started, proof = time.perf_counter(), result.certificate
    try:
        require(proof is not None, "The result has no certificate; solve with certificate=True.")
        assert proof is not None
        require(proof.problem_digest.tobytes().hex() == problem.fingerprint, "It is for a different problem.")
        gap = proof.gap
        require(
            gap.shape == (1,) and gap.dtype.kind == "f" and np.isfinite(gap),
            "The certificate's gap is malformed.",
        )
        question, claim = _check_claim(problem, result, float(gap[0]))
        if isinstance(proof, PairedCertificate):
            nodes = _check_powers(problem, proof, result, question)
        else:
            nodes = _check_tree(problem, proof, question)
    except Rejected as rejection:
        seconds = time.perf_counter() - started
        return Verification((str(rejection),), "", 0, seconds, incomplete=isinstance(rejection, Incomplete))
    return Verification((), claim, nodes, time.perf_counter() - started)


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
        try:
            report = audit(problem, result.design.beamformers, result.design.links)
        except ValueError as error:
            raise Rejected(f"The design is malformed: {error}") from None
        require(report.ok, f"The design is not feasible: {'; '.join(map(str, report.violations[:3]))}.")
        achieved = report.design.objective
        require(abs(achieved - value) <= TOLERANCE * achieved, f"The design reaches {achieved}, not {value}.")
        closed = upper <= lower * (1 + gap + TOLERANCE)
        require(closed or result.status != Status.OPTIMAL, "It claims optimality but its gap is open.")
        claim = f"the design is feasible and reaches {value:.6g}, and {claim}"
    require(upper >= lower, f"The bound is {'above' if goal.minimised else 'below'} the design.")
    return unbeaten(problem, bound), claim


def _check_powers(problem: Problem, proof: PairedCertificate, result: Result, question: Question) -> int:
    require(result.status != Status.INFEASIBLE, "A tree of powers cannot show that there is no design.")
    try:
        check_paired(problem, proof, question.target)
    except ValueError as error:
        raise Rejected(str(error)) from None
    return len(proof.rounds)


def _check_tree(problem: Problem, proof: Certificate, question: Question) -> int:
    """A node is settled by its own bound, or else by its reductions and both of its children."""
    check_form(problem, proof)
    check_clusters(proof, needed_links(problem, question))
    regions, target = regions_of(problem, proof), question.target
    if problem.objective == "min_power" and question.watt_price and target == 0:
        return len(proof.prices)  # No design draws less than nothing.
    size = max(1, BATCH_ENTRIES // len(proof.option_user))
    batches = [slice(first, first + size) for first in range(0, len(proof.prices), size)]
    bound, removed = np.hstack([node_bounds(problem, proof, question, regions, rows) for rows in batches])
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
    return len(proof.prices)
