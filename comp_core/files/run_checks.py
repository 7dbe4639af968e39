"""The quick checks that a run agrees with itself. They leave its upper bounds to `verify_run`."""

import math
from dataclasses import fields

import numpy as np

from comp_core.files.saved_run import SavedRun
from comp_core.model.audit import TOLERANCE, audit
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status


def faults_in(run: SavedRun) -> list[str]:
    faults = [f"{result.method}: {fault}." for result in run.results if (fault := _fault(run, result))]
    best = max(result.lower_bound for result in run.results)
    for result in run.results:
        if beats(best, result.upper_bound):
            faults.append(f"{result.method}: its upper bound is below a design in the same run.")
    if run.scenario and not _close(run.scenario.problem(), run.problem):
        faults.append("The scenario does not give the problem that is saved with it.")
    return faults


def beats(objective: float, upper_bound: float) -> bool:
    """By more than the audit's tolerance can explain."""
    return objective > -math.inf and upper_bound < objective - 10 * TOLERANCE * abs(objective) - 1e-9


def _fault(run: SavedRun, result: Result) -> str:
    design = result.design
    if (design is not None) != (result.status in (Status.OPTIMAL, Status.FEASIBLE)):
        return f"its status is {result.status}, but it has {'a' if design else 'no'} design"
    if (result.status == Status.INFEASIBLE) != (result.upper_bound == -math.inf):
        return f"its status is {result.status}, but its upper bound is {result.upper_bound}"
    if design is None:
        return "" if result.lower_bound == -math.inf else "it has a lower bound but no design"
    report = audit(run.problem, design.beamformers, design.links)
    if not report.ok:
        return f"its design fails the audit ({report.violations[0]})"
    if not math.isclose(report.design.objective, result.lower_bound, rel_tol=1e-7, abs_tol=1e-12):
        return f"its design is worth {report.design.objective:.9g}, not {result.lower_bound:.9g}"
    if result.status == Status.OPTIMAL and result.gap > run.gap:
        return f"it is called optimal, but its gap of {result.gap:.3g} is over the run's {run.gap:g}"
    return ""


def _close(first: Problem, second: Problem) -> bool:
    """Not equal, because the last digit of a logarithm differs between machines."""
    pairs = ((getattr(first, each.name), getattr(second, each.name)) for each in fields(Problem))
    return all(np.allclose(mine, theirs, rtol=1e-7, atol=0) for mine, theirs in pairs)
