"""Means over the draws of a sweep or a comparison. A solve that is in no mean is counted by its cause."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from itertools import product
from numbers import Real
from statistics import fmean, stdev
from typing import TYPE_CHECKING, Any

from scipy.special import stdtrit

from comp_core.model.limits import DEFAULT_GAP
from comp_core.model.objectives import OBJECTIVES
from comp_core.model.problem import Problem
from comp_core.model.result import Status, relative_gap
from comp_core.model.units import rate_unit
from comp_core.network.setting import Setting
from comp_core.network.settings import NETWORK_SETTINGS
from comp_core.presentation.names import UNPROVED, method_label
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import counted
from comp_core.solvers.registry import METHODS
from comp_core.studies.batch_rows import ERROR, REPAIRED, Outcome, Point, Row

if TYPE_CHECKING:
    import pandas as pd

CONFIDENCE = 0.95
AVERAGED = (Outcome.SOLVED, Outcome.REPAIRED)
FEW = 0.2
"""Of the draws that the surest rival solved. One method that seldom works must not ruin every curve."""
_COUNTS = ("antennas", "users", "stations")
_ONE_LINK = Problem([[[1]]], 1, 1)
"""A summary names no station or user, so any problem gives it its units."""


@dataclass(frozen=True)
class Estimate:
    """A mean of independent draws, with Student's interval. One draw gives no interval."""

    mean: float
    margin: float | None
    draws: int

    def text(self, scale: float = 1.0, unit: str = "") -> str:
        """To one decimal, or to three figures if that is more."""
        mean = scale * self.mean
        places = min(max(1, 2 - math.floor(math.log10(abs(mean) or 100))), 15)
        margin = "" if self.margin is None else f" ± {scale * self.margin:.{places}f}"
        return f"{mean:.{places}f}{margin}{unit}"


def estimate(observations: Iterable[tuple[int, float]]) -> Estimate | None:
    """From (draw, number) pairs. A draw's numbers share their channels, so they count as one: their mean."""
    by_draw = defaultdict(list)
    for draw, number in observations:
        if not math.isnan(number):
            by_draw[draw].append(number)
    means = [fmean(numbers) for numbers in by_draw.values()]
    if len(means) < 2:
        return Estimate(means[0], None, 1) if means else None
    quantile = float(stdtrit(len(means) - 1, (1 + CONFIDENCE) / 2))
    return Estimate(fmean(means), quantile * stdev(means) / math.sqrt(len(means)), len(means))


@dataclass(frozen=True)
class Axis:
    """Something that is varied. A setting of a scenario has its label and unit; any other has its name."""

    name: str
    values: Sequence[Any]
    setting: Setting | None

    @property
    def title(self) -> str:
        if self.setting is None:
            return self.name.capitalize() if self.name in _COUNTS else self.name
        return self.setting.title

    def tick(self, value: Any) -> str:
        if self.setting and value in self.setting.words:
            return self.setting.words[value]
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return f"{value * (self.setting.scale if self.setting else 1):g}" if is_number else str(value)

    def text(self, value: Any) -> str:
        """Such as "30 dBm" or "4 antennas"."""
        if self.name in _COUNTS and isinstance(value, int):
            return counted(value, self.name.removesuffix("s"))
        if self.setting and self.setting.unit and value not in self.setting.words:
            return f"{self.tick(value)} {self.setting.unit}"
        return f"{self.name.removesuffix('_db').removesuffix('_mnats').replace('_', ' ')} {self.tick(value)}"


@dataclass(frozen=True)
class Layout:
    """What a summary must know besides the rows. It is plain data, which a DataFrame's `attrs` can carry."""

    axes: Mapping[str, Sequence[Any]]
    methods: Mapping[str, str]
    """From the name in the rows to the built-in method, or to "" for the user's own."""
    search: str
    """The name of the rows that hold the best design known; empty if there are none."""
    gap: float | None = None
    weighted: bool = False
    bandwidth_mhz: float | None = None
    objective: str = "sum_rate"
    """Until there is a row to name it."""


@dataclass(frozen=True)
class Tally:
    """One method's rows, at one point or at all."""

    method: str
    rows: Sequence[Row]
    averaged: Sequence[Row]
    """A repaired row is here with its repaired value and share."""
    counts: Counter[Outcome]

    def mean(self, column: str) -> Estimate | None:
        if column == "value" and len({row.objective for row in self.averaged}) > 1:
            return None
        return estimate((row.draw, getattr(row, column)) for row in self.averaged)

    @property
    def scored(self) -> list[Row]:
        """The averaged rows that have a share, the worst first."""
        return sorted((row for row in self.averaged if not math.isnan(row.share)), key=lambda row: row.share)

    @property
    def is_partial(self) -> bool:
        """Whether its means lack a draw that may have a design."""
        return len(self.averaged) + self.counts[Outcome.INFEASIBLE] < len(self.rows)


class Summary:
    """Of settled rows. With `same_draws`, the means at a point are over the draws that every method solved.

    A method that solved few there has no mean, and costs the others no draw.
    """

    def __init__(
        self, layout: Layout, rows: Iterable[Row], *, same_draws: bool = True, unit: str = "Mnats/s"
    ) -> None:
        self.layout, self.unit, self.same_draws = layout, unit, same_draws
        self.axes = [
            Axis(name, values, NETWORK_SETTINGS[name].shown_in(unit) if name in NETWORK_SETTINGS else None)
            for name, values in layout.axes.items()
        ]
        self.points: list[Point] = list(product(*layout.axes.values()))
        self.rows = sorted(rows, key=lambda row: row.draw)
        self.cases = {(row.draw, row.point): row for row in self.rows}
        """A row of each, for what all its rows share."""
        self.optima = Counter(row.optimum_status for row in self.cases.values())
        self._rows: dict[tuple[str, Point | None], list[Row]] = defaultdict(list)
        solved: dict[Point, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
        for row in self.rows:
            for point in (None, row.point):
                self._rows[row.method, point].append(row)
            if self.outcome(row) in AVERAGED:
                solved[row.point][row.method].add(row.draw)
        self.tally = cache(self._tally)
        self._kept = {point: self._same(draws) if same_draws else draws for point, draws in solved.items()}

    @classmethod
    def of_table(
        cls, table: pd.DataFrame, *, same_draws: bool = True, bits: bool = False, by: str | None = None
    ) -> Summary:
        """Of what `compare` returned or wrote, or of some of its rows. The column `by` is an axis too."""
        columns = list(getattr(table, "columns", ()))
        if not {"draw", "method", "status", "share", "optimum_status"} <= set(columns) or table.empty:
            raise ValueError("This needs the table that compare() returns, with its columns and some rows.")
        if table["method"].isna().any():
            raise ValueError(
                'Some rows have no method: pandas reads a label such as "NA" or "None" as missing. '
                'Read the file with pd.read_csv(path, keep_default_na=False, na_values="").'
            )
        known = table.attrs.get("layout", {})
        names = columns[columns.index("draw") + 1 : columns.index("method")]
        if by is not None and by not in names:
            if by not in columns:
                raise ValueError(
                    f"The table has no column {by!r}. It varies {', '.join(names) or 'nothing'}."
                )
            names.append(by)
        rows = [_row_of(cells, names) for cells in table.to_dict("records")]
        for solve, count in Counter(row.solve for row in rows).items():
            if count > 1:
                raise ValueError(
                    f"The table has {count} rows of {solve.method} in draw {solve.draw}. "
                    'Put the column that tells them apart between "draw" and "method".'
                )
        built_in = known.get("methods", {name: name for name in METHODS})
        methods = {row.method: built_in.get(row.method, "") for row in rows}
        search = known.get("search", first_exact(METHODS))
        axes = {
            name: list(dict.fromkeys(row.point[index] for row in rows)) for index, name in enumerate(names)
        }
        layout = Layout(axes, methods, search, known.get("gap"), known.get("weighted", False))
        return cls(layout, rows, same_draws=same_draws, unit=rate_unit(bits))

    def _same(self, solved: Mapping[str, set[int]]) -> dict[str, set[int]]:
        most = max(len(solved.get(method, ())) for method in self.rivals)
        steady = {method: draws for method, draws in solved.items() if len(draws) >= FEW * most}
        return dict.fromkeys(steady, set.intersection(*steady.values()))

    def outcome(self, row: Row) -> Outcome:
        return row.outcome(self.layout.search)

    def _tally(self, method: str, point: Point | None = None) -> Tally:
        rows = self._rows[method, point]
        averaged = [
            replace(row, value=row.repaired_value, share=row.repaired_share)
            if row.status == REPAIRED
            else row
            for row in rows
            if row.draw in self._kept.get(row.point, {}).get(method, ())
        ]
        return Tally(method, rows, averaged, Counter(map(self.outcome, rows)))

    @property
    def rivals(self) -> list[str]:
        """The methods whose shares are worth a chart: the search always has it all."""
        return [name for name in self.layout.methods if name != self.layout.search] or [self.layout.search]

    @cached_property
    def scopes(self) -> Counter[str]:
        """How many cases are under each restriction on the links; "" is none."""
        return Counter(row.scope for row in self.cases.values() if row.stop_reason != ERROR)

    @property
    def scope(self) -> str:
        """Words that hold for every case."""
        return "over the allowed links" if len(scopes := self.scopes) > 1 else next(iter(scopes), "")

    @cached_property
    def is_sharp(self) -> bool:
        """Whether every search came so close that its design may be called the optimum with no caveat."""
        proved = (row for row in self.cases.values() if row.optimum_status == Status.OPTIMAL)
        gaps = (relative_gap(row.lower_bound, row.upper_bound) for row in proved)
        return not self.optima[Status.FEASIBLE] and all(gap <= DEFAULT_GAP for gap in gaps)

    @property
    def best(self) -> str:
        return "the optimum" if self.is_sharp else "the best design known"

    @property
    def reference(self) -> str:
        """What the shares are of."""
        return f"{self.best} {self.scope}".rstrip()

    def has_too_few(self, row: Row) -> bool:
        """Whether it is sound, but its method has no mean at its point."""
        return self.outcome(row) in AVERAGED and row.method not in self._kept[row.point]

    def name(self, method: str) -> str:
        """As in the rows. A repaired design is never shown as the method's own."""
        return method + " (repaired)" * any(row.status == REPAIRED for row in self._rows[method, None])

    def label(self, method: str) -> str:
        if self.layout.methods[method] != method:
            return self.name(method)
        is_unproved = method == self.layout.search and self.optima[Status.FEASIBLE]
        return UNPROVED if is_unproved else method_label(method)

    def where(self, point: Point) -> str:
        """Such as " at 30 dBm, 4 antennas". Empty if nothing is varied."""
        return " at " * bool(point) + ", ".join(map(Axis.text, self.axes, point))

    def view(self, unit: str | None = None) -> NetworkView:
        """For the units, and the objective of the first row."""
        goal = OBJECTIVES[next((row.objective for row in self.rows if row.objective), self.layout.objective)]
        view = NetworkView.of_problem(_ONE_LINK, unit or self.unit, self.layout.bandwidth_mhz)
        return replace(view, goal=goal, weighted=self.layout.weighted)

    @cached_property
    def has_one_goal(self) -> bool:
        return len({row.objective for row in self.rows} - {""}) <= 1


def first_exact(methods: Iterable[str]) -> str:
    """The built-in method among these whose bounds the shares rest on. Empty if none can close a gap."""
    return next((name for name, method in METHODS.items() if method.exact and name in methods), "")


def _row_of(cells: Mapping[str, Any], axes: Sequence[str]) -> Row:
    """pandas reads an empty cell or "None" as NaN, and a file's rates as one text."""
    given = {each.name: cells[each.name] for each in fields(Row) if each.name in cells}
    given = {name: cell for name, cell in given.items() if cell == cell}
    if isinstance(rates := given.get("rates", ()), str | float):
        rates = map(float, str(rates).split())
    point = tuple(cells[name] if cells[name] == cells[name] else "None" for name in axes)
    given |= {"point": point, "rates": tuple(rates)}
    return Row(**given)
