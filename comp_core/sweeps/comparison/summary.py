"""What a comparison found, for people to read. Every row is in one of its counts."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import fmean, median

from comp_core.model.result import Status, StopReason
from comp_core.presentation.names import UNPROVED, method_label
from comp_core.presentation.numbers import number, percent_up, share_text
from comp_core.presentation.view import RATE_UNITS, NetworkView
from comp_core.sweeps.comparison.plan import Comparison
from comp_core.sweeps.comparison.scoring import BREAKS_LIMIT, REFERENCE, Row
from comp_core.sweeps.faults import ERROR
from comp_core.sweeps.reporting import CONFIDENCE, Estimate, Line, aligned, estimate, latex, value_cells

VALID = "Valid"
_FAULTS = {BREAKS_LIMIT: "Breaks a limit", ERROR: "Error"}
OUTCOMES = (VALID, "Infeasible", "No design", *_FAULTS.values())


@dataclass(frozen=True)
class Tally:
    """One method's rows."""

    method: str
    label: str
    rows: list[Row]

    @property
    def scored(self) -> list[Row]:
        """Those with a share, the worst first."""
        return sorted((row for row in self.rows if not math.isnan(row.share)), key=lambda row: row.share)

    @property
    def share(self) -> Estimate | None:
        return estimate((row.draw, row.share) for row in self.scored)

    @property
    def counts(self) -> Counter[str]:
        return Counter(map(outcome, self.rows))


class Summary:
    def __init__(
        self, comparison: Comparison, rows: Iterable[Row], units: Iterable[str] = RATE_UNITS
    ) -> None:
        self.comparison = comparison
        self.rows = sorted(rows, key=lambda row: row.draw)
        self.optima = Counter({row.draw: row.optimum_status for row in self.rows}.values())
        """How many draws have each status."""
        has_one_goal = {row.objective for row in self.rows} <= {"", comparison.first.objective}
        self._views = [NetworkView.of_problem(comparison.first, unit) for unit in units if has_one_goal]
        self.tallies = [self._tally(name) for name in comparison.methods]

    @property
    def reference(self) -> str:
        """What the shares are of."""
        return "the best design known" if self.optima[Status.FEASIBLE] else "the optimum"

    @property
    def rivals(self) -> list[Tally]:
        """The methods whose shares are worth a chart: the search always has it all."""
        methods = self.comparison.scorer.methods
        return [tally for tally in self.tallies if methods[tally.method] != REFERENCE] or self.tallies

    def table(self, name: Callable[[Tally], str] = lambda tally: tally.label) -> list[Line]:
        """A line for each method. An outcome that no method had gets no column."""
        seen = {VALID, *map(outcome, self.rows)}
        lines = []
        for tally in self.tallies:
            scored, share, counts = tally.scored, tally.share, tally.counts
            line: Line = {"Method": name(tally), "Share (%)": share.text(100) if share else "-"}
            if self.optima[Status.FEASIBLE]:
                proved = [row.proved_share for row in scored]
                line["Proved share"] = share_text(fmean(proved), -1) if proved else "-"
            line["Worst"] = f"{share_text(scored[0].share)} (draw {scored[0].draw})" if scored else "-"
            valid = [(row.draw, row.value) for row in tally.rows if not math.isnan(row.value)]
            line |= value_cells(self._views, estimate(valid))
            timed = tally.rows and self.comparison.scorer.methods[tally.method] is not None
            line["Time (ms)"] = (
                number(1e3 * median(row.seconds for row in tally.rows), 0, 2) if timed else "-"
            )
            lines.append(line | {kind: counts[kind] for kind in OUTCOMES if kind in seen})
        return lines

    def notes(self) -> list[str]:
        """How to read the table."""
        optima, gap = self.optima, percent_up(self.comparison.scorer.gap)
        draws = optima.total()
        notes = [f"The optimum is proved to {gap} in {optima[Status.OPTIMAL]:,} of {draws:,} draws."]
        if infeasible := optima[Status.INFEASIBLE]:
            notes.append(f"Proved infeasible: {infeasible:,}.")
        if unproved := optima[Status.FEASIBLE]:
            notes.append(
                f"In {unproved:,} it is not, so a share is of the best design known. The mean share of the "
                "true optimum is at least the proved share."
            )
        notes.append(
            f"Means are over the valid designs, ± their {CONFIDENCE:.0%} interval. Times are medians."
        )
        return notes

    def warnings(self) -> list[str]:
        """For each method, the first row of each kind that its mean leaves out or that deserves a look."""
        found = []
        for tally in self.tallies:
            kinds = {
                "broke a limit": [row for row in tally.rows if row.status == BREAKS_LIMIT],
                "ended in an error": [row for row in tally.rows if row.status == ERROR],
                "was cut short": [
                    row for row in tally.rows if row.stop_reason not in ("", ERROR, StopReason.COMPLETED)
                ],
            }
            hinted = [row for row in tally.scored if row.message]
            is_own = not isinstance(self.comparison.scorer.methods[tally.method], str)
            if is_own and 2 * len(hinted) > len(tally.scored):  # In a few draws, a hint is only chance.
                kinds["may be misread"] = hinted
            found += [
                f"{tally.label} {verb} in {len(rows):,} of {len(tally.rows):,} draws. Draw {rows[0].draw}: "
                + (rows[0].message or rows[0].stop_reason.replace("_", " ") + ".")
                for verb, rows in kinds.items()
                if rows
            ]
        return found

    def text(self) -> str:
        return "\n".join([*aligned(self.table(lambda tally: tally.method)), *self.notes(), *self.warnings()])

    def latex(self) -> str:
        return latex(self.table(), [*self.notes(), *self.warnings()])

    def _tally(self, name: str) -> Tally:
        method = self.comparison.scorer.methods[name]
        label = UNPROVED if method == REFERENCE and self.optima[Status.FEASIBLE] else method_label(name)
        rows = [row for row in self.rows if row.method == name]
        return Tally(name, name if callable(method) else label, rows)


def outcome(row: Row) -> str:
    if row.status in _FAULTS:
        return _FAULTS[row.status]
    if not math.isnan(row.value):
        return VALID
    return "Infeasible" if row.optimum_status == Status.INFEASIBLE else "No design"
