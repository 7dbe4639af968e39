"""One draw: every method's design, audited and set against the best known."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status, result_of_design, shares, with_best_design
from comp_core.solvers.api import solve
from comp_core.solvers.run import CancelFlag
from comp_core.studies.scoring import OWN_METHOD, score_design
from comp_core.sweeps.faults import ERROR, MACHINE_FAULTS, error_text, refutation

Function = Callable[[Problem], Any]

REFERENCE = "optimal"
BREAKS_LIMIT = "breaks_limit"

STATUSES = (*Status, BREAKS_LIMIT, ERROR)


class Draw(NamedTuple):
    number: int
    problem: Problem | ValueError
    """The error, where the file's numbers make no problem."""
    design: Any = None
    """The stored beamformers, or the error that reading them gave."""


@dataclass(frozen=True, slots=True)
class Row:
    """One method on one draw. The fields are the table's columns, and NaN is an empty cell."""

    draw: int
    method: str
    status: str
    value: float = math.nan
    lower_bound: float = -math.inf
    upper_bound: float = math.inf
    """These two bracket the draw's optimum."""
    share: float = math.nan
    proved_share: float = math.nan
    optimum_status: str = Status.UNKNOWN.value
    objective: str = ""
    stop_reason: str = ""
    """Empty if the user's method failed, and "error" if one of ours did or the draw is unreadable."""
    seconds: float = 0.0
    message: str = ""

    @property
    def case(self) -> tuple[int, str]:
        return self.draw, self.method


class Failure(NamedTuple):
    status: str
    message: str
    seconds: float = 0.0
    stop_reason: str = ""


@dataclass(frozen=True)
class Scorer:
    """All that a worker needs besides the draw."""

    methods: Mapping[str, str | Function | None]
    """By the name of its rows: a built-in method, a function, or None for the stored design."""
    gap: float
    time_limit: float | None
    off_below_db: float | None = None

    def __call__(self, draw: Draw, cancel: CancelFlag | None = None) -> list[Row]:
        problem = draw.problem
        if not isinstance(problem, Problem):
            return [
                Row(draw.number, name, ERROR, stop_reason=ERROR, message=str(problem))
                for name in self.methods
            ]
        search = self._built_in(problem, REFERENCE, cancel)
        answers: dict[str, Result | Failure] = {}
        for name, method in self.methods.items():
            if isinstance(method, str):
                answers[name] = search if method == REFERENCE else self._built_in(problem, method, cancel)
            else:
                answers[name] = self._own(problem, method) if method else self._audited(problem, draw.design)
        best = self._best_known(search, answers)
        if isinstance(best, Failure):
            failed = Row(
                draw.number, "", ERROR, objective=problem.objective, stop_reason=ERROR, message=best.message
            )
            return [replace(failed, method=name) for name in answers]
        return [
            _row(draw.number, name, best if each is search else each, best) for name, each in answers.items()
        ]

    def _built_in(self, problem: Problem, method: str, cancel: CancelFlag | None) -> Result | Failure:
        try:
            return solve(problem, method, gap=self.gap, time_limit=self.time_limit, cancel=cancel)
        except MACHINE_FAULTS:
            raise
        except Exception as error:
            return Failure(ERROR, error_text(error), stop_reason=ERROR)

    def _own(self, problem: Problem, function: Function) -> Result | Failure:
        started = time.perf_counter()
        try:
            output = function(replace(problem))  # A copy, so that nothing it does can reach the audit.
        except (Exception, SystemExit) as error:
            return Failure(ERROR, error_text(error), time.perf_counter() - started)
        seconds = time.perf_counter() - started
        output = output.design if isinstance(output, Result) else output
        if output is None:
            return Failure(ERROR, "It returned no beamformers.", seconds)
        return self._audited(problem, output.beamformers if isinstance(output, Design) else output, seconds)

    def _audited(self, problem: Problem, beamformers: Any, seconds: float = 0.0) -> Result | Failure:
        if isinstance(beamformers, ValueError):
            return Failure(ERROR, str(beamformers))
        unsolved = result_of_design(problem, OWN_METHOD, None)
        try:
            score = score_design(problem, beamformers, unsolved, off_below_db=self.off_below_db)
        except Exception as error:  # Whatever a foreign array type raises as it is converted.
            return Failure(ERROR, str(error), seconds)
        if not score.ok:
            more = f" (and {len(score.violations) - 1} more)" * (len(score.violations) > 1)
            return Failure(BREAKS_LIMIT, " ".join([f"{score.violations[0]}{more}.", *score.hints]), seconds)
        return replace(
            result_of_design(problem, OWN_METHOD, score.design),
            seconds=seconds,
            message=" ".join(score.hints),
        )

    def _best_known(
        self, search: Result | Failure, answers: Mapping[str, Result | Failure]
    ) -> Result | Failure:
        if isinstance(search, Failure):
            return Failure(ERROR, f"The search for the optimum failed. {search.message}")
        best = search
        results = {name: answer for name, answer in answers.items() if isinstance(answer, Result)}
        for name, result in results.items():
            for claim in (search, *results.values()):
                if claim.goal.refutes(result.value, claim.bound):
                    return Failure(ERROR, refutation(name, result.value, claim.method, claim.bound))
            if (better := with_best_design(best, [result.design], self.gap)) is not best:
                best = replace(better, message=f"The best design known is that of {name}. {search.message}")
        return best


def _row(draw: int, name: str, answer: Result | Failure, best: Result) -> Row:
    assert best.problem is not None
    row = Row(
        draw,
        name,
        str(answer.status),
        lower_bound=float(best.lower_bound),
        upper_bound=float(best.upper_bound),
        optimum_status=best.status.value,
        objective=best.problem.objective,
        stop_reason=str(answer.stop_reason),
        seconds=round(answer.seconds, 4),
        message=answer.message.strip(),
    )
    if isinstance(answer, Failure) or answer.design is None:
        return row
    share, proved = shares(answer.value, best) if best.value > 0 else (math.nan, math.nan)
    return replace(row, value=float(answer.value), share=share, proved_share=proved)
