"""Checks everything that a run file claims."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from comp_core.checker.verification import verify
from comp_core.files.saved.consistency import faults_in, title
from comp_core.files.saved.run import SavedRun
from comp_core.files.saved.run_format import run_from_dict
from comp_core.files.saved.storage import EDITED, read_document
from comp_core.files.source import Source, reading
from comp_core.model.result import Result, relative_gap, result_of_design
from comp_core.presentation.numbers import percent_up
from comp_core.presentation.verdict import optimum_name
from comp_core.solvers.run import CancelFlag
from comp_core.studies.proof import Refuted, certified

FRESH_PROOF_SECONDS = 60.0
UNCHECKED = "Its bound has no certificate and was not checked."
Report = Callable[[float], object] | None


@dataclass(frozen=True)
class RunReport:
    failures: tuple[str, ...]
    findings: tuple[str, ...]
    """What was confirmed, and what could not be checked, for each result that did not fail."""
    results: tuple[Result, ...] = field(default=(), repr=False, compare=False)
    """The run's results, each cut down to what was confirmed."""
    unchecked: tuple[str, ...] = ()
    """The finding on the main result, if that has a bound which was not checked."""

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
    return report if intact else replace(report, failures=(*report.failures, EDITED))


def check_run(run: SavedRun, cancel: CancelFlag | None = None, progress: Report = None) -> RunReport:
    """`progress` gets the share of a certificate that has been checked."""
    failures = faults_in(run)
    findings: list[str] = []
    results: list[Result] = []
    for result in () if failures else run.results:
        confirmed, sentence = _check_bound(run, result, cancel, progress)
        (findings if confirmed else failures).append(f"{title(result)}: {sentence}")
        results.append(confirmed or _design_alone(run, result))
    unchecked = tuple(each for each in findings[:1] if each.endswith(UNCHECKED))
    return RunReport(tuple(failures), tuple(findings), tuple(results), unchecked)


def _design_alone(run: SavedRun, result: Result) -> Result:
    bare = result_of_design(run.problem_of(result), result.method, result.design)
    return replace(bare, stop_reason=result.stop_reason, seconds=result.seconds, iterations=result.iterations)


def _check_bound(
    run: SavedRun, result: Result, cancel: CancelFlag | None, progress: Report
) -> tuple[Result | None, str]:
    """As much of the result as holds, or None if it fails; and a sentence that says which."""
    if result.certificate is not None:
        report = verify(run.problem_of(result), result, progress=progress, cancel=cancel)
        if not report.incomplete:
            return result if report.ok else None, str(report)
        # Such a certificate is no proof, but what it claims may still be true.
        return _prove_afresh(run, result, report.failures[0].rstrip("."), cancel, progress)
    if result.proved:
        opening = f"It is called {result.status} with no certificate"
        return _prove_afresh(run, result, opening, cancel, progress)
    design = "The design meets every constraint." if result.design else "There is no design to check."
    if result.bound == -result.goal.worst or (result.goal.minimised and result.bound <= 0):
        return result, design
    return _design_alone(run, result), f"{design} {UNCHECKED}"


def _prove_afresh(
    run: SavedRun, result: Result, opening: str, cancel: CancelFlag | None, progress: Report
) -> tuple[Result | None, str]:
    problem = run.problem_of(result)
    try:
        fresh = certified(problem, result, gap=run.gap, time_limit=FRESH_PROOF_SECONDS, cancel=cancel)
    except Refuted as refutation:
        return None, f"{opening}, and {refutation}."
    if fresh is None or not verify(problem, fresh, progress=progress, cancel=cancel).ok:
        ending = (
            "was stopped" if cancel and cancel.is_set() else f"ran out of its {FRESH_PROOF_SECONDS:.0f} s"
        )
        return None, f"{opening}, and its claim is unchecked: a new search {ending}."
    if result.design is None:
        return fresh, f"{opening}. A new certificate confirms it."
    within = percent_up(relative_gap(*problem.goal.bracket(result.value, fresh.bound)))
    return fresh, f"{opening}. A new certificate puts its design within {within} of {optimum_name(fresh)}."
