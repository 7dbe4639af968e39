"""`comp_core.compare`."""

import os
from collections.abc import Iterable, Sequence
from operator import attrgetter
from pathlib import Path

import pandas as pd
from numpy.typing import ArrayLike

from comp_core.model.problem import Problem
from comp_core.network.nodes import whole_number
from comp_core.sweeps import executors
from comp_core.sweeps.comparison.plan import Comparison
from comp_core.sweeps.comparison.scoring import Function
from comp_core.sweeps.comparison.summary import Summary
from comp_core.sweeps.comparison.table import COLUMNS, ComparisonTable
from comp_core.sweeps.journal import open_journal
from comp_core.sweeps.runner import MAX_WORKERS, complete, note


def compare(
    problems: Iterable[Problem],
    methods: Iterable[str | Function],
    *,
    gap: float = 1e-3,
    time_limit: float | None = 60.0,
    designs: Sequence[ArrayLike] | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Each method's share of the optimum on each problem: one row for each draw and method.

    A method that breaks a limit, raises or returns the wrong shape gets a row that says so, with no
    share. `table.attrs["summary"]` is a text with the mean shares and the count of such rows.

    Args:
        problems: The draws, such as those from `comp_core.files.load_problems`.
        methods: Names that `solve` takes, or functions from a Problem to its beamformers
            `[station, user, antenna]`. The optimum is searched for whether or not "optimal" is among them.
        gap, time_limit: As for `solve`, for each built-in method on each draw.
        designs: Stored beamformers, one for each problem, to score as the method "Your design".
        out: A CSV file that gets each draw as it ends. The same call resumes from it.
        workers: How many processes; 1 is this one. By default every core, unless the work is quick.
        scheduler: The address of a Dask cluster to run on instead.
        progress: Show a progress bar.

    Example:
        >>> table = compare([Scenario.paper(seed).problem() for seed in range(3)], ["rzf"], progress=False)
        >>> bool((table.proved_share <= table.share).all())
        True
    """
    if workers is not None:
        whole_number("workers", workers, 1, MAX_WORKERS)
        if scheduler is not None:
            raise ValueError("Give workers or a scheduler, not both.")
    comparison = Comparison(problems, methods, gap, time_limit, designs)
    with open_journal(None if out is None else Path(out), ComparisonTable(comparison)) as journal:
        if (work := comparison.work(journal.missing())).cases:
            if scheduler is not None:
                results = executors.solve_on_cluster(work, scheduler, note)
            elif workers is None:
                results = executors.solve_soonest(work, note)
            else:
                results = (
                    executors.solve_locally(work, workers, note)
                    if workers > 1
                    else executors.solve_here(work)
                )
            complete(journal, results, progress=progress)
    by_case = {row.case: row for row in journal.rows}
    table = pd.DataFrame(
        [attrgetter(*COLUMNS)(by_case[case]) for case in comparison.cases()], columns=COLUMNS
    )
    table.attrs["summary"] = Summary(comparison, journal.rows).text()
    return table
