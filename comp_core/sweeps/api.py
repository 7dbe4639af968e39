"""`comp_core.compare`, and the means of its table."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from operator import attrgetter
from pathlib import Path
from statistics import median
from typing import Any

import pandas as pd

from comp_core.model.limits import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from comp_core.model.version import __version__
from comp_core.studies.batch_rows import Outcome
from comp_core.studies.batch_summary import Summary
from comp_core.sweeps import report
from comp_core.sweeps.comparison import Cases, Comparison, Designs, Methods
from comp_core.sweeps.formats import COLUMNS, REPAIR_COLUMNS, ComparisonTable
from comp_core.sweeps.journal import open_journal
from comp_core.sweeps.runner import check_place, complete


def compare(
    problems: Cases,
    methods: Methods,
    *,
    over: Mapping[str, Iterable[Any]] | None = None,
    draws: int | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    designs: Designs | None = None,
    repair: bool = False,
    rates: bool = False,
    verify: bool = False,
    same_draws: bool = True,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Each method's share of the optimum on each problem: a row for each draw, value in `over` and method.

    A method that breaks a limit, raises or returns the wrong shape gets a row that says so, with no
    share. `table.attrs["summary"]` is a text with the means and the count of such rows, and
    `table.attrs["latex"]` the same for a paper. `summarise(table)` gives them as a DataFrame.

    Args:
        problems: The draws, such as those from `comp_core.files.load_problems`. Or a function
            `make(seed, **values)` that returns a Problem or a Scenario, such as `Scenario.paper`.
        methods: Names that `solve` takes, or functions from a Problem to its beamformers
            `[station, user, antenna]`. A dict labels them. The optimum is searched for in any case.
        over: From a name to its values. Every combination is passed to `make`, or set in each of the
            problems, and each name becomes a column.
        draws: How many seeds `make` gets, from 0. By default 100.
        gap, time_limit: As for `solve`, for each built-in method on each problem.
        designs: Stored beamformers, one for each problem in the table's order, to score as the method
            "Your design". A dict labels several such lists.
        repair: Turn a design's powers down until its limits hold, and score that in columns of its own.
        rates: Add a column with each row's users' rates.
        verify: Have the checker confirm each optimum from its certificate.
        same_draws: The summary averages only the draws that every method solved.
        out: A CSV file that gets each draw as it ends. The same call resumes from it.
        workers: How many processes; 1 is this one. By default every core, unless the work is quick.
        scheduler: The address of a Dask cluster to run on instead.
        progress: Show a progress bar.

    Example:
        >>> table = compare(Scenario.paper, ["rzf"], over={"antennas": [4, 8]}, draws=2, progress=False)
        >>> bool((table.proved_share <= table.share).all())
        True
    """
    check_place(workers, scheduler)
    options: dict[str, Any] = {"over": over, "draws": draws, "repair": bool(repair), "verify": bool(verify)}
    plan = Comparison(problems, methods, gap, time_limit, designs, **options)
    with open_journal(None if out is None else Path(out), ComparisonTable(plan), rates=rates) as journal:
        complete(journal, workers, scheduler, here=True, progress=progress)
    by_solve = {row.solve: row for row in journal.rows}
    rows, axes = [by_solve[solve] for solve in plan.solves()], plan.layout.axes
    stated = [name for name in ("scope", "hardware") if any(map(attrgetter(name), rows))]
    asked = [*["rates"] * bool(rates), *["verified"] * bool(verify), *REPAIR_COLUMNS * bool(repair)]
    columns = [name for name in (*COLUMNS, *stated, *asked) if name not in axes]
    cells = attrgetter(*columns)
    table = pd.DataFrame(
        [(row.draw, *row.point, *cells(row)) for row in rows], columns=["draw", *axes, *columns]
    )
    summary = plan.summary(rows, same_draws=same_draws)
    # Plain data only: pandas copies and compares these in most of its operations.
    table.attrs = {"summary": report.text(summary), "latex": report.latex(summary)}
    table.attrs |= {"layout": asdict(plan.layout), "version": __version__}
    return table


def summarise(table: pd.DataFrame, *, same_draws: bool = True) -> pd.DataFrame:
    """The means of `compare`'s table, or of some of its rows: a row for each value in `over` and method.

    `value` and `share` are means over `draws` draws, and each `_margin` is half its 95% interval. The
    last columns count the outcomes. With `same_draws`, only the draws that every method solved are averaged.
    """
    summary, lines = Summary.of_table(table, same_draws=same_draws), []
    for point in summary.points:
        for method in summary.layout.methods:
            if not (tally := summary.tally(method, point)).rows:
                continue
            line = dict(zip(summary.layout.axes, point, strict=True)) | {"method": summary.name(method)}
            for column in ("value", "share"):
                mean = tally.mean(column)
                line[column] = mean.mean if mean else math.nan
                line[f"{column}_margin"] = math.nan if mean is None or mean.margin is None else mean.margin
            for column in ("proved_share", *REPAIR_COLUMNS[2:]):
                if column in table:
                    mean = tally.mean(column)
                    line[column] = mean.mean if mean and mean.draws == len(tally.averaged) else math.nan
            line["worst_share"] = min((row.share for row in tally.scored), default=math.nan)
            line |= {"seconds": median(row.seconds for row in tally.rows), "draws": len(tally.averaged)}
            line |= {kind.lower().replace(" ", "_"): tally.counts[kind] for kind in Outcome}
            if summary.scope:
                line["scope"] = "; ".join(dict.fromkeys(row.scope for row in tally.rows))
            lines.append(line)
    means = pd.DataFrame(lines)
    means.attrs["version"] = table.attrs.get("version", __version__)
    return means
