"""Means with their intervals, and tables of them as text or LaTeX."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from scipy.special import stdtrit

from comp_core.presentation.view import NetworkView

Line = dict[str, str | int]
"""A line of a table, by the titles of its columns."""

CONFIDENCE = 0.95
_LATEX = str.maketrans(
    {letter: f"\\{letter}" for letter in "&%$#_{}"}
    | {"±": r"$\pm$", "<": "$<$", ">": "$>$", "~": r"\~{}", "^": r"\^{}", "\\": r"$\backslash$"}
)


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
        by_draw[draw].append(number)
    means = [fmean(numbers) for numbers in by_draw.values()]
    if len(means) < 2:
        return Estimate(means[0], None, 1) if means else None
    quantile = float(stdtrit(len(means) - 1, (1 + CONFIDENCE) / 2))
    return Estimate(fmean(means), quantile * stdev(means) / math.sqrt(len(means)), len(means))


def value_cells(views: Iterable[NetworkView], mean: Estimate | None) -> Line:
    """The mean of the objective in each view's unit. Watts are the same in all, so they appear once."""
    cells: Line = {}
    for view in views:
        title = view.value_unit if cells else f"{view.quantity.capitalize()} ({view.value_unit})"
        if not cells or view.goal.dimension != "power":
            cells[f"({title})" if cells else title] = mean.text(view.value_scale) if mean else "-"
    return cells


def aligned(table: Sequence[Line]) -> list[str]:
    lines = _texts(table)
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]


def latex(table: Sequence[Line], comments: Iterable[str]) -> str:
    """A tabular that needs no package."""
    header, *body = (" & ".join(cell.translate(_LATEX) for cell in line) + r" \\" for line in _texts(table))
    begin = rf"\begin{{tabular}}{{l{'r' * (len(table[0]) - 1)}}}"
    remarks = (f"% {' '.join(comment.split())}" for comment in comments)
    return "\n".join([*remarks, begin, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


def _texts(table: Sequence[Line]) -> list[list[str]]:
    return [list(table[0]), *([str(cell) for cell in line.values()] for line in table)]
