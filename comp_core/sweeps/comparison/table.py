"""A comparison's CSV file: one line for each draw and method."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, ClassVar
from urllib.parse import quote

from comp_core.model.result import Status
from comp_core.sweeps.comparison.plan import Comparison
from comp_core.sweeps.comparison.scoring import STATUSES, Row
from comp_core.sweeps.csv_format import STAMP, Table, number_text

COLUMNS = tuple(field.name for field in fields(Row))
_NUMBERS = tuple(field.name for field in fields(Row) if field.type is float)


class ComparisonTable(Table[Row]):
    noun = "comparison"
    versions: ClassVar = {1: (*COLUMNS, *STAMP)}
    digests: ClassVar = {
        "code": "a method's code has been edited since",
        "data": "its channels, limits or stored designs differ",
    }

    def __init__(self, comparison: Comparison) -> None:
        scorer = comparison.scorer
        settings = {
            "methods": "/".join(sorted(quote(name, safe="<>") for name in comparison.methods)),
            "draws": f"{comparison.numbers[0]}-{comparison.numbers[-1]}",
            "objective": comparison.first.objective,
            "gap": number_text(scorer.gap),
            "time_limit": number_text(math.inf if scorer.time_limit is None else scorer.time_limit),
            "off_below_db": "none" if scorer.off_below_db is None else number_text(scorer.off_below_db),
            "code": comparison.code_digest(),
            "data": comparison.data_digest(),
        }
        super().__init__(comparison.cases(), settings)
        self._methods = len(comparison.methods)

    def cells(self, row: Row) -> dict[str, Any]:
        cells = {name: getattr(row, name) for name in COLUMNS}
        return cells | {name: None for name in _NUMBERS if math.isnan(cells[name])}

    def row(self, cells: Mapping[str, str]) -> Row:
        values: dict[str, Any] = {name: cells[name] for name in COLUMNS}
        values |= {name: float(cells[name] or "nan") for name in _NUMBERS} | {"draw": int(cells["draw"])}
        row = Row(**values)
        if row.status not in STATUSES or row.share > 1 or not row.lower_bound <= row.upper_bound:
            raise ValueError("The row contradicts itself.")
        Status(row.optimum_status)
        return row

    def usable(self, rows: Sequence[Row]) -> Sequence[Row]:
        """Only whole draws, since any method's design may be the best known."""
        counts = Counter(row.draw for row in rows)
        return [row for row in rows if counts[row.draw] == self._methods]
