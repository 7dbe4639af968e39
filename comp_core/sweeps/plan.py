"""A batch is cases times methods. A kind of batch says only what its cases are."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby, islice, product
from math import prod
from typing import Any, TypeGuard

from comp_core.files.saved.run import check_stopping
from comp_core.model.problem import Problem
from comp_core.network.scenario import Scenario
from comp_core.solvers.run import CancelFlag
from comp_core.solvers.support import refusal
from comp_core.studies.batch_rows import Point, Row, Solve, settled
from comp_core.studies.batch_summary import Layout, Summary, first_exact
from comp_core.studies.networks import Network
from comp_core.studies.widening import with_all_stations
from comp_core.sweeps.executors import Work
from comp_core.sweeps.scoring import Scorer, Task

MAX_SOLVES = 1_000_000


class Plan(ABC):
    """Every method at every point on every draw. Each case follows from the plan alone."""

    def __init__(
        self,
        numbers: Sequence[int],
        axes: Mapping[str, Sequence[Any]],
        scorer: Scorer,
        samples: Sequence[Problem],
        bandwidth_mhz: float | None = None,
    ) -> None:
        """A method that would refuse one of `samples` says so now, and not in every row."""
        check_stopping(scorer.gap, scorer.time_limit)
        self.numbers, self.scorer, self.samples, self.first = numbers, scorer, samples, samples[0]
        built_in = {name: each if isinstance(each, str) else "" for name, each in scorer.methods.items()}
        if not built_in:
            raise ValueError("There must be at least one method.")
        for method, problem in product(filter(None, [*built_in.values(), scorer.reference]), samples):
            if reason := refusal(method, problem):
                raise ValueError(reason)
        exact = scorer.reference or first_exact(built_in.values())
        search = next((name for name, method in built_in.items() if method and method == exact), "")
        weighted = bool((self.first.weights != 1).any())
        self.layout = Layout(
            axes, built_in, search, scorer.gap, weighted, bandwidth_mhz, self.first.objective
        )
        self.size = len(numbers) * prod(map(len, axes.values())) * len(built_in)
        self.steps = self.size // len(built_in) if scorer.reference else self.size
        """How many tasks it takes."""
        self._peers = lru_cache(maxsize=1)(self._cut_scenarios)

    @abstractmethod
    def source(self, draw: int, point: Point) -> Network | ValueError:
        """A case that cannot be made gives its error. Its rows then say so, and it spoils no other."""

    def designs(self, draw: int, point: Point) -> dict[str, Any]:
        """The stored beamformers for a case, by the name of their rows."""
        return {}

    def cases(self) -> Iterator[tuple[int, Point]]:
        """Draw by draw, so that a run stopped early still spans every point."""
        return ((draw, point) for draw in self.numbers for point in product(*self.layout.axes.values()))

    def solves(self) -> Iterator[Solve]:
        return (Solve(*case, method) for case in self.cases() for method in self.layout.methods)

    def step(self, index: int, cancel: CancelFlag | None = None) -> list[Row]:
        return self.scorer(self._task(next(islice(self._groups(self.solves()), index, None))), cancel)

    def work(self, solves: Iterable[Solve], *, widens: bool = True) -> Work[list[Row]]:
        scorer, groups = replace(self.scorer, widens=widens), list(self._groups(solves))
        return Work(scorer, groups, self._task, 4 * self.first.channels.nbytes, scorer.functions)

    def whole(self, rows: Sequence[Row]) -> list[Row]:
        """Those of the cases on which every method has run."""
        counts = Counter((row.draw, row.point) for row in rows)
        return [row for row in rows if counts[row.draw, row.point] == len(self.layout.methods)]

    def summary(self, rows: Sequence[Row], *, same_draws: bool = True, unit: str = "Mnats/s") -> Summary:
        rows = self.whole(rows)
        if not self.scorer.reference:
            cases = groupby(sorted(rows, key=lambda row: row.solve), lambda row: (row.draw, row.point))
            rows = [
                row for _, case in cases for row in settled(list(case), self.layout.search, self.scorer.gap)
            ]
        return Summary(self.layout, rows, same_draws=same_draws, unit=unit)

    def _groups(self, solves: Iterable[Solve]) -> Iterator[list[Solve]]:
        """A task each: a whole case where the scorer sets its rows against each other, and else one solve."""
        parts = 2 if self.scorer.reference else 3
        return (list(group) for _, group in groupby(solves, lambda solve: solve[:parts]))

    def _task(self, solves: Sequence[Solve]) -> Task:
        draw, point, _ = solves[0]
        source = self.source(draw, point)
        peers = self._peers(draw) if _is_cut(source) else ()
        return Task(solves, source, self.designs(draw, point), peers)

    def _cut_scenarios(self, draw: int) -> list[Scenario]:
        return list(filter(_is_cut, (self.source(draw, at) for at in product(*self.layout.axes.values()))))


def _is_cut(source: Network | ValueError) -> TypeGuard[Scenario]:
    """Whether the default leaves its users only their strongest stations."""
    return isinstance(source, Scenario) and with_all_stations(source) is not source
