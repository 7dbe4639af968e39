"""Averages over a sweep's draws, with every solve that is not in an average counted by its cause."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import product

from comp_core.model.objectives import Objective
from comp_core.model.result import Status, StopReason
from comp_core.presentation.view import NetworkView
from comp_core.solvers.registry import METHODS
from comp_core.sweeps.faults import ERROR, refutation
from comp_core.sweeps.plan import PARAMETERS, Case, Row, Sweep
from comp_core.sweeps.reporting import Estimate, Line, estimate, value_cells

PAPER_BAND = (0.7, 0.9)
"""The share of the optimum that the paper reports for the Dai-Yu baseline."""
PAPER_BASELINE = "sparse_wmmse"


class Outcome(StrEnum):
    """What became of a solve. Only the first kind is ever averaged."""

    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    """Some method proved that the draw has no design."""
    NO_DESIGN = "no design"
    LIMIT = "hit a limit"
    ERROR = "error"


@dataclass(frozen=True)
class Sample:
    case: Case
    outcome: Outcome
    message: str
    value: float | None = None
    """Of the objective; None unless it is to be averaged."""
    optimum: float | None = None
    """None unless an exact method proved it."""
    share: float | None = None


@dataclass(frozen=True)
class Tally:
    """One method's samples, at one value or at all."""

    samples: tuple[Sample, ...]

    @property
    def counts(self) -> Counter[Outcome]:
        return Counter(sample.outcome for sample in self.samples)

    @property
    def mean(self) -> Estimate | None:
        return estimate((each.case.draw, each.value) for each in self.samples if each.value is not None)

    @property
    def compared(self) -> list[Sample]:
        """The samples that have a share of the optimum."""
        return [sample for sample in self.samples if sample.share is not None]

    @property
    def shares(self) -> list[float]:
        return [sample.share or 0.0 for sample in self.compared]

    @property
    def share(self) -> Estimate | None:
        return estimate((sample.case.draw, sample.share or 0.0) for sample in self.compared)

    @property
    def against_paper(self) -> tuple[int, int, int]:
        """How many shares lie under, within and over the paper's band."""
        under = sum(share < PAPER_BAND[0] for share in self.shares)
        over = sum(share > PAPER_BAND[1] for share in self.shares)
        return under, len(self.shares) - under - over, over

    @property
    def is_partial(self) -> bool:
        """Whether its average lacks a draw that may have a design."""
        return any(each.value is None and each.outcome != Outcome.INFEASIBLE for each in self.samples)


class Summary:
    """A draw counts at a value once every method has run there, so all methods see the same draws.

    With `common_draws`, it is averaged there only if every method solved it.
    """

    def __init__(
        self, sweep: Sweep, rows: Iterable[Row], *, common_draws: bool = False, unit: str = "Mnats/s"
    ) -> None:
        self.sweep = sweep
        self.view = NetworkView.of_scenario(sweep.network, unit)
        self.parameter = PARAMETERS[sweep.parameter].shown_in(unit)
        groups: dict[tuple[int, float], list[Row]] = defaultdict(list)
        for row in rows:
            groups[row.case.draw, row.case.value].append(row)
        self.samples = [
            sample
            for _, group in sorted(groups.items())
            if len(group) == len(sweep.methods)
            for sample in _samples(group, sweep.goal, common_draws)
        ]
        self._tallied: dict[tuple[str, float | None], list[Sample]] = defaultdict(list)
        for sample in self.samples:
            for value in (None, sample.case.value):
                self._tallied[sample.case.method, value].append(sample)

    @property
    def heuristics(self) -> list[str]:
        """The methods to set against the optimum; none if no method could prove it."""
        inexact = [method for method in self.sweep.methods if not METHODS[method].exact]
        return inexact if len(inexact) < len(self.sweep.methods) else []

    @property
    def tests_the_paper(self) -> bool:
        """Its claim is about the sum rate."""
        return self.sweep.network.objective == "sum_rate"

    def tally(self, method: str, value: float | None = None) -> Tally:
        return Tally(tuple(self._tallied[method, value]))

    def table(self, label: Callable[[str], str] = str, units: Iterable[str] = ()) -> list[Line]:
        """A line for each value and method, for people to read. `label` names a method."""
        lines, views = (
            [],
            [NetworkView.of_scenario(self.sweep.network, unit) for unit in units or [self.view.unit]],
        )
        for value in self.sweep.values:
            for method in self.sweep.methods:
                tally = self.tally(method, value)
                share = tally.share if method in self.heuristics else None
                line: Line = {
                    "Value": self.parameter.number(value, "none"),
                    "Method": label(method),
                    **value_cells(views, tally.mean),
                    "Share (%)": share.text(100) if share else "-",
                }
                lines.append(line | {outcome.capitalize(): tally.counts[outcome] for outcome in Outcome})
        return lines


def _samples(group: Sequence[Row], goal: Objective, common_draws: bool) -> list[Sample]:
    for row, claim in product(group, repeat=2):
        if goal.refutes(row.value(goal), claim.bound(goal)):
            message = refutation(row.case.method, row.value(goal), claim.case.method, claim.bound(goal))
            return [Sample(each.case, Outcome.ERROR, message) for each in group]
    infeasible = any(row.status == Status.INFEASIBLE for row in group)
    samples = [Sample(row.case, _outcome(row, infeasible), row.message) for row in group]
    solved = {sample.case for sample in samples if sample.outcome == Outcome.SOLVED}
    if common_draws and len(solved) < len(group):
        return samples
    # A heuristic may beat the search's design by up to the gap, and is then the best known.
    best = max((row.value(goal) for row in group), key=lambda value: goal.sign * value)
    optimum = best if any(METHODS[case.method].exact for case in solved) else None

    def averaged(sample: Sample, value: float) -> Sample:
        return replace(
            sample, value=value, optimum=optimum, share=goal.share(value, best) if optimum else None
        )

    pairs = zip(samples, group, strict=True)
    return [averaged(sample, row.value(goal)) if row.case in solved else sample for sample, row in pairs]


def _outcome(row: Row, infeasible: bool) -> Outcome:
    if row.stop_reason == ERROR:
        return Outcome.ERROR
    if infeasible:
        return Outcome.INFEASIBLE
    if row.status == Status.OPTIMAL:
        return Outcome.SOLVED
    if row.stop_reason != StopReason.COMPLETED or METHODS[row.case.method].exact:
        return Outcome.LIMIT
    return Outcome.SOLVED if row.status == Status.FEASIBLE else Outcome.NO_DESIGN
