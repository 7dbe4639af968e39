"""Solves what a journal lacks, wherever it was asked to, with a progress bar."""

import sys
from contextlib import closing

from tqdm import tqdm

from comp_core.model.version import MADE_BY
from comp_core.network.setting import whole_number
from comp_core.sweeps import executors
from comp_core.sweeps.journal import Journal

MAX_WORKERS = 1024
LOG_SECONDS = 10.0
"""Between updates of the progress bar when it goes to a log and not to a terminal or a notebook."""


def check_place(workers: int | None, scheduler: str | None, dashes: str = "") -> None:
    if workers is not None:
        whole_number(f"{dashes}workers", workers, 1, MAX_WORKERS)
        if scheduler is not None:
            raise ValueError("Give workers or a scheduler, not both.")
    if scheduler is not None and not scheduler.strip():
        raise ValueError(f"{dashes}scheduler needs an address, such as tcp://127.0.0.1:8786.")


def complete(
    journal: Journal, workers: int | None, scheduler: str | None, *, here: bool = False, progress: bool = True
) -> None:
    """`here` keeps the work in this process if one worker was asked for, or by default while it is quick."""
    plan = journal.table.plan
    if others := journal.table.makers - {MADE_BY}:
        note(f"Some rows were made by {' and '.join(sorted(others))}. Methods may have changed since.")
    # An older file has no column in which to say that a case had all stations.
    if not (work := plan.work(journal.missing(), widens=journal.table.has("scope"))).cases:
        return
    if scheduler:
        results = executors.solve_on_cluster(work, scheduler, note)
    elif here and workers in (None, 1):
        results = executors.solve_here(work) if workers else executors.solve_soonest(work, note)
    else:
        results = executors.solve_locally(work, workers, note)
    is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    bar = tqdm(
        total=plan.size,
        initial=len(journal.rows),
        unit="solve",
        smoothing=0,  # Rows come in bursts, so only the overall pace predicts the end.
        mininterval=0.2 if is_watched else LOG_SECONDS,
        miniters=1,
        disable=not progress,
    )
    with bar, closing(results):
        for rows in results:
            journal.append(rows)
            bar.update(len(rows))


def note(text: str) -> None:
    tqdm.write(f"note: {text}", file=sys.stderr)
