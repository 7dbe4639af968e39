"""The quick checks that a run agrees with itself. They leave its bounds to `verify_run`."""

import math

from comp_core.files.saved.run import SavedRun
from comp_core.model.audit import audit
from comp_core.model.problem import Problem, nearly_equal
from comp_core.model.result import Result, Status, refutes
from comp_core.model.scope import unrestricted
from comp_core.presentation.messages import violation_text
from comp_core.presentation.names import method_label, shown_method
from comp_core.presentation.scope import scoped
from comp_core.solvers.registry import METHODS


def faults_in(run: SavedRun) -> list[str]:
    faults = [f"{title(result)}: {fault}." for result in run.results if (fault := _fault(run, result))]
    if run.scenario and not _same_network(run.scenario.problem(), run.problem):
        faults.append("The scenario does not give the problem that is saved with it.")
    return faults


def title(result: Result) -> str:
    """Which of a run's results a sentence is about, and the links that it speaks of."""
    label = method_label(shown_method(result))
    return label if result.scope.fixed and result.method not in METHODS else scoped(label, result.scope)


def _same_network(first: Problem, second: Problem) -> bool:
    """Their links may differ, since every claim names those of its own problem."""
    return first is second or nearly_equal(unrestricted(first), unrestricted(second))


def _is_refuted(run: SavedRun, result: Result) -> bool:
    """Only a design that keeps to the result's links can show its bound false."""
    problem = run.problem_of(result)
    return any(
        ((problem.required <= other.design.links) & (other.design.links <= problem.allowed_links)).all()
        and refutes(other.value, result)
        for other in run.results
        if other.design
    )


def _fault(run: SavedRun, result: Result) -> str:
    design, problem, worst = result.design, run.problem_of(result), run.problem.goal.worst
    if not _same_network(problem, run.problem):
        return "it was found for other channels, limits or hardware"
    if (design is not None) != (result.status in (Status.OPTIMAL, Status.FEASIBLE)):
        return f"its status is {result.status}, but it has {'a' if design else 'no'} design"
    if (result.status == Status.INFEASIBLE) != (result.bound == worst):
        return f"its status is {result.status}, but its bound is {result.bound}"
    if _is_refuted(run, result):
        side = "lower bound is above" if problem.goal.minimised else "upper bound is below"
        return f"its {side} a design in the same run"
    if design is None:
        return "" if result.value == worst else "it has a value but no design"
    report = audit(problem, design.beamformers, design.links)
    if not report.ok:
        return f"its design fails the audit ({violation_text(run.view(), report.violations[0])})"
    if not math.isclose(report.design.objective, result.value, rel_tol=1e-7, abs_tol=1e-12):
        return f"its design is worth {report.design.objective:.9g}, not {result.value:.9g}"
    if result.status == Status.OPTIMAL and result.gap > run.gap:
        return f"it is called optimal, but its gap of {result.gap:.3g} is over the run's {run.gap:g}"
    return ""
