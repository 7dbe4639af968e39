"""Checks everything that a run file claims."""

import math
from dataclasses import dataclass

from comp_core.checker.verification import verify
from comp_core.files.saved.consistency import faults_in
from comp_core.files.saved.run import SavedRun
from comp_core.files.saved.run_format import run_from_dict
from comp_core.files.saved.storage import EDITED, read_document
from comp_core.files.source import Source, reading
from comp_core.model.result import Result, relative_gap
from comp_core.presentation.numbers import percent_up
from comp_core.solvers.run import CancelFlag
from comp_core.studies.proof import Refuted, certified

FRESH_PROOF_SECONDS = 60.0


@dataclass(frozen=True)
class RunReport:
    failures: tuple[str, ...]
    findings: tuple[str, ...]
    """What was confirmed, and what could not be checked, for each result that did not fail."""

    @property
    def ok(self) -> bool:
        return not self.failures

    def __str__(self) -> str:
        return "\n".join(self.failures or self.findings)


def verify_run(source: Source) -> RunReport:
    """Check a run file's checksum, designs and certificates.

    A claim of "optimal" or "infeasible" that comes with no whole certificate is never taken on trust:
    the problem is solved again with one, for up to a minute.
    """
    with reading(source) as file:
        run, intact = run_from_dict(read_document(file))
    report = check_run(run)
    return RunReport(report.failures + (() if intact else (EDITED,)), report.findings)


def check_run(run: SavedRun, cancel: CancelFlag | None = None) -> RunReport:
    failures = faults_in(run)
    findings: list[str] = []
    for result in () if failures else run.results:
        ok, sentence = _check_bound(run, result, cancel)
        (findings if ok else failures).append(f"{result.method}: {sentence}")
    return RunReport(tuple(failures), tuple(findings))


def _check_bound(run: SavedRun, result: Result, cancel: CancelFlag | None) -> tuple[bool, str]:
    if result.certificate is not None:
        report = verify(run.problem, result)
        if not report.incomplete:
            return report.ok, str(report)
        # Such a certificate is no proof, but what it claims may still be true.
        return _prove_afresh(run, result, report.failures[0].rstrip("."), cancel)
    if result.proved:
        return _prove_afresh(run, result, f"It is called {result.status} with no certificate", cancel)
    design = "The design meets every constraint." if result.design else "There is no design to check."
    unchecked = " Its bound has no certificate and was not checked."
    return True, design + (unchecked if math.isfinite(result.bound) else "")


def _prove_afresh(run: SavedRun, result: Result, opening: str, cancel: CancelFlag | None) -> tuple[bool, str]:
    try:
        fresh = certified(run.problem, result, gap=run.gap, time_limit=FRESH_PROOF_SECONDS, cancel=cancel)
    except Refuted as refutation:
        return False, f"{opening}, and {refutation}."
    if fresh is None or not verify(run.problem, fresh).ok:
        return False, f"{opening}, and a new search did not prove it within {FRESH_PROOF_SECONDS:.0f} s."
    if result.design is None:
        return True, f"{opening}. A new certificate confirms it."
    within = percent_up(relative_gap(*run.problem.goal.bracket(result.value, fresh.bound)))
    return True, f"{opening}. A new certificate puts its design within {within} of the optimum."
