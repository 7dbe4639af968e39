"""The quick checks that a run agrees with itself. They leave its bounds to `verify_run`."""

import math

from comp_core.files.saved.run import SavedRun
from comp_core.model.audit import audit
from comp_core.model.problem import nearly_equal
from comp_core.model.result import Result, Status


def faults_in(run: SavedRun) -> list[str]:
    faults = [f"{result.method}: {fault}." for result in run.results if (fault := _fault(run, result))]
    for result in run.results:
        if any(run.problem.goal.refutes(other.value, result.bound) for other in run.results):
            side = "lower bound is above" if run.problem.goal.minimised else "upper bound is below"
            faults.append(f"{result.method}: its {side} a design in the same run.")
    if run.scenario and not nearly_equal(run.scenario.problem(), run.problem):
        faults.append("The scenario does not give the problem that is saved with it.")
    return faults


def _fault(run: SavedRun, result: Result) -> str:
    design, worst = result.design, run.problem.goal.worst
    if (design is not None) != (result.status in (Status.OPTIMAL, Status.FEASIBLE)):
        return f"its status is {result.status}, but it has {'a' if design else 'no'} design"
    if (result.status == Status.INFEASIBLE) != (result.bound == worst):
        return f"its status is {result.status}, but its bound is {result.bound}"
    if design is None:
        return "" if result.value == worst else "it has a value but no design"
    report = audit(run.problem, design.beamformers, design.links)
    if not report.ok:
        return f"its design fails the audit ({report.violations[0]})"
    if not math.isclose(report.design.objective, result.value, rel_tol=1e-7, abs_tol=1e-12):
        return f"its design is worth {report.design.objective:.9g}, not {result.value:.9g}"
    if result.status == Status.OPTIMAL and result.gap > run.gap:
        return f"it is called optimal, but its gap of {result.gap:.3g} is over the run's {run.gap:g}"
    return ""
