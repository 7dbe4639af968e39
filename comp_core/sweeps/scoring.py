"""One case: each method's design, audited and set against the best known."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from comp_core.checker.verification import verify
from comp_core.model.audit import leeway
from comp_core.model.design import Design
from comp_core.model.problem import HARDWARE, Problem
from comp_core.model.result import Result, Status, StopReason, result_of_design
from comp_core.model.scope import scope_of
from comp_core.network.scenario import Scenario
from comp_core.presentation.messages import violation_text
from comp_core.presentation.scope import scope_words
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined
from comp_core.solvers.api import solve
from comp_core.solvers.run import CancelFlag
from comp_core.studies.batch_rows import BREAKS_LIMIT, ERROR, REPAIRED, Row, Solve, settled
from comp_core.studies.networks import Network
from comp_core.studies.repair import repair
from comp_core.studies.scoring import Score, score_design
from comp_core.studies.widening import ANY_DESIGN, with_all_stations
from comp_core.sweeps.own_code import error_text, located

Function = Callable[[Problem], Any]

MACHINE_FAULTS = (ImportError, MemoryError, OSError)
"""Not the case's fault, so they get no row: another try may succeed."""
_UNLISTED = "\0"
"""Names the search's row, where no one asked to see it."""


class Task(NamedTuple):
    solves: Sequence[Solve]
    """All of one case."""
    source: Network | ValueError
    designs: Mapping[str, Any]
    """Stored beamformers, or the error that reading them gave."""
    peers: Sequence[Scenario] = ()
    """If the default candidates restrict the case: its draw at every point. A curve needs one rule."""


@dataclass(frozen=True)
class Scorer:
    """All that a worker needs besides the task. Whatever raises gives a row, or no run would get past it."""

    methods: Mapping[str, str | Function | None]
    """By the name of its rows: a built-in method, a function, or None for stored designs."""
    gap: float
    time_limit: float | None
    reference: str = ""
    """A built-in method that runs on every case, to settle its rows. With none, each row stands alone."""
    off_below_db: float | None = None
    repair: bool = False
    verify: bool = False
    unit: str | None = None
    """Of rates, for messages in a page's names and units. With none, they are in the library's."""
    widens: bool = True
    """Whether a draw that the default candidates make infeasible at some point gets all stations."""

    @property
    def functions(self) -> dict[str, Function]:
        return {name: method for name, method in sorted(self.methods.items()) if callable(method)}

    def __call__(self, task: Task, cancel: CancelFlag | None = None) -> list[Row]:
        try:
            if isinstance(task.source, ValueError):
                raise task.source
            problem = self._problem(task.source, task.peers, cancel)
        except MACHINE_FAULTS:
            raise
        except Exception as error:
            text = str(error) if isinstance(error, ValueError) else error_text(error)
            return [Row(*each, ERROR).failed(text) for each in task.solves]
        about: dict[str, Any] = {"scope": scope_words(scope_of(problem)), "hardware": _hardware(problem)}
        blank = Row(*task.solves[0], ERROR, objective=problem.objective, **about)
        built_in = cache(partial(self._built_in, blank, problem, cancel))
        rows, search = [], _UNLISTED
        for _, _, name in task.solves:
            if isinstance(method := self.methods[name], str):
                row = built_in(method)
                search = name if (method, search) == (self.reference, _UNLISTED) else search
            else:
                row = (
                    self._own(blank, problem, method)
                    if method
                    else self._audited(blank, problem, task.designs[name])
                )
            if self.repair and not math.isnan(row.value):
                row = replace(row, repaired_value=row.value, repair_cost=0.0, under_floor=0)
            rows.append(replace(row, method=name))
        if not self.reference:
            return rows
        unlisted = [replace(built_in(self.reference), method=search)] if search == _UNLISTED else []
        return settled(rows + unlisted, search, self.gap)[: len(rows)]

    def _problem(self, network: Network, peers: Sequence[Scenario], cancel: CancelFlag | None) -> Problem:
        if isinstance(network, Problem):
            return network
        flag: Any = cancel  # A flag is hashed by its identity.
        is_wide = self.widens and any(_needs_all_stations(each, self.time_limit, flag) for each in peers)
        return (with_all_stations(network) if is_wide else network).problem()

    def _built_in(self, blank: Row, problem: Problem, cancel: CancelFlag | None, method: str) -> Row:
        checks = self.verify and method == self.reference
        try:
            options: dict[str, Any] = {"gap": self.gap, "time_limit": self.time_limit, "cancel": cancel}
            row = _filled(blank, result := solve(problem, method, certificate=checks, **options))
            check = verify(problem, result) if checks and result.proved else None
        except MACHINE_FAULTS:
            raise
        except Exception as error:
            return blank.failed(error_text(error))
        if check is not None and not check.ok and result.certificate is not None and not check.incomplete:
            return blank.failed(str(check))
        return replace(row, verified=bool(check) if checks else None)

    def _own(self, blank: Row, problem: Problem, function: Function) -> Row:
        started, fault = time.perf_counter(), "It returned no beamformers."
        try:
            output = function(replace(problem))  # A copy, so that nothing it does can reach the audit.
        except (Exception, SystemExit) as error:
            output, fault = None, located(error)
        seconds = round(time.perf_counter() - started, 4)
        output = output.design if isinstance(output, Result) else output
        output = output.beamformers if isinstance(output, Design) else output
        return replace(
            self._audited(blank, problem, ValueError(fault) if output is None else output), seconds=seconds
        )

    def _audited(self, blank: Row, problem: Problem, beamformers: Any) -> Row:
        if isinstance(beamformers, ValueError):
            return replace(blank, message=str(beamformers))
        try:
            unsolved = result_of_design(problem, blank.method, None)
            score = score_design(problem, beamformers, unsolved, off_below_db=self.off_below_db)
        except Exception as error:  # Whatever a foreign array type raises as it is converted.
            return replace(blank, message=str(error))
        if score.ok:
            row = _filled(blank, result_of_design(problem, blank.method, score.design))
            return replace(row, message=joined(*score.hints))
        row = replace(blank, status=BREAKS_LIMIT, message=self._fault(problem, score))
        return self._repaired(row, problem, score.design) if self.repair else row

    def _fault(self, problem: Problem, score: Score) -> str:
        first, *more = score.violations
        text = violation_text(NetworkView.of_problem(problem, self.unit), first) if self.unit else str(first)
        return joined(text + f" (and {len(more)} more)" * bool(more) + ".", *score.hints)

    def _repaired(self, row: Row, problem: Problem, design: Design) -> Row:
        mended = repair(problem, design.beamformers)
        row = replace(row, message=joined(str(mended), f"As given, {row.message}"))
        if mended.unmended:
            return row
        row = replace(row, repair_cost=mended.cost, under_floor=len(mended.under_floor))
        if mended.under_floor and problem.goal.minimised:  # Silence would get full marks.
            return row
        rates = tuple(mended.design.rates.tolist())
        return replace(row, status=REPAIRED, repaired_value=float(mended.design.objective), rates=rates)


@lru_cache(maxsize=256)  # Every task of a draw asks about the same scenarios.
def _needs_all_stations(scenario: Scenario, time_limit: float | None, cancel: CancelFlag | None) -> bool:
    if not (problem := scenario.problem()).min_sinr.any():  # With no floor, silence is a design.
        return False
    trial = solve(problem, gap=ANY_DESIGN, time_limit=time_limit, cancel=cancel)
    if trial.stop_reason == StopReason.CANCELLED:  # Raised, so that it is not remembered.
        raise ValueError("It was stopped.")
    return trial.status == Status.INFEASIBLE


def _filled(row: Row, result: Result) -> Row:
    assert result.problem is not None
    design = result.design
    return replace(
        row,
        status=result.status.value,
        value=float(result.value) if design else math.nan,
        lower_bound=float(result.lower_bound),
        upper_bound=float(result.upper_bound),
        stop_reason=result.stop_reason.value,
        seconds=round(result.seconds, 4),
        message=result.message.strip(),
        iterations=result.iterations,
        rates=tuple(design.rates.tolist()) if design else (),
        leeway=leeway(result.problem, design),
    )


def _hardware(problem: Problem) -> str:
    """Such as "channel_error=0.01 transport=compression", in the names and units of Problem."""

    def span(value: Any) -> str:
        ends = [value] if isinstance(value, str) else [f"{end:.6g}" for end in (np.min(value), np.max(value))]
        return "..".join(dict.fromkeys(ends))

    return " ".join(f"{name}={span(value)}" for name, value in problem.extras.items() if name in HARDWARE)
