"""Averages over a sweep's draws, with every solve that is not in an average counted by its cause."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean, stdev

from scipy.special import stdtrit

from comp_core.model.result import Status, StopReason
from comp_core.solvers.registry import METHODS
from comp_core.sweeps.plan import ERROR, Case, Row, Sweep

CONFIDENCE = 0.95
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
    rate: float | None
    """Mnats/s; None unless it is to be averaged."""
    optimum: float | None
    """Mnats/s; None unless an exact method proved it."""

    @property
    def share(self) -> float | None:
        return self.rate / self.optimum if self.rate is not None and self.optimum else None


@dataclass(frozen=True)
class Estimate:
    """A mean of independent draws, with Student's interval. One draw gives no interval."""

    mean: float
    margin: float | None
    draws: int

    def text(self, scale: float = 1.0, unit: str = "") -> str:
        margin = "" if self.margin is None else f" ± {scale * self.margin:.1f}"
        return f"{scale * self.mean:.1f}{margin}{unit}"


@dataclass(frozen=True)
class Tally:
    """One method's samples, at one value or at all."""

    samples: tuple[Sample, ...]

    @property
    def counts(self) -> Counter[Outcome]:
        return Counter(sample.outcome for sample in self.samples)

    @property
    def rate(self) -> Estimate | None:
        return estimate((each.case.draw, each.rate) for each in self.samples if each.rate is not None)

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
        return any(each.rate is None and each.outcome != Outcome.INFEASIBLE for each in self.samples)


class Summary:
    """A draw counts at a value once every method has run there, so all methods see the same draws.

    With `common_draws`, it is averaged there only if every method solved it.
    """

    def __init__(self, sweep: Sweep, rows: Iterable[Row], *, common_draws: bool = False) -> None:
        self.sweep = sweep
        groups: dict[tuple[int, float], list[Row]] = defaultdict(list)
        for row in rows:
            groups[row.case.draw, row.case.value].append(row)
        self.samples = [
            sample
            for _, group in sorted(groups.items())
            if len(group) == len(sweep.methods)
            for sample in _samples(group, sweep.network.bandwidth_mhz, common_draws)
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

    def tally(self, method: str, value: float | None = None) -> Tally:
        return Tally(tuple(self._tallied[method, value]))

    def table(self, label: Callable[[str], str] = str) -> list[dict[str, str | int]]:
        """A line for each value and method, for people to read. `label` names a method."""
        lines = []
        for value in self.sweep.values:
            for method in self.sweep.methods:
                tally = self.tally(method, value)
                rate, share = tally.rate, tally.share if method in self.heuristics else None
                line: dict[str, str | int] = {
                    "Value": f"{value:g}" if math.isfinite(value) else "none",
                    "Method": label(method),
                    "Sum rate (Mnats/s)": rate.text() if rate else "-",
                    "Share (%)": share.text(100) if share else "-",
                }
                lines.append(line | {outcome.capitalize(): tally.counts[outcome] for outcome in Outcome})
        return lines


def estimate(observations: Iterable[tuple[int, float]]) -> Estimate | None:
    """From (draw, number) pairs. A draw's numbers share their channels, so they count as one: their mean."""
    by_draw = defaultdict(list)
    for draw, number in observations:
        by_draw[draw].append(number)
    means = [fmean(numbers) for numbers in by_draw.values()]
    if len(means) < 2:
        return Estimate(means[0], None, 1) if means else None
    quantile = float(stdtrit(len(means) - 1, (1 + CONFIDENCE) / 2))
    return Estimate(fmean(means), quantile * stdev(means) / math.sqrt(len(means)), len(means))


def _samples(group: Sequence[Row], bandwidth_mhz: float, common_draws: bool) -> list[Sample]:
    infeasible = any(row.status == Status.INFEASIBLE for row in group)
    outcomes = {row.case: _outcome(row, infeasible) for row in group}
    rates = {
        row.case: row.lower_bound * bandwidth_mhz for row in group if outcomes[row.case] == Outcome.SOLVED
    }
    if common_draws and len(rates) < len(group):
        rates = {}
    optimum = max((rate for case, rate in rates.items() if METHODS[case.method].exact), default=None)
    return [Sample(case, outcome, rates.get(case), optimum) for case, outcome in outcomes.items()]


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
