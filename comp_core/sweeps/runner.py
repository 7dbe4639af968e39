"""Solves what a journal lacks, with a progress bar."""

import sys
from collections.abc import Generator, Sequence
from contextlib import closing

from tqdm import tqdm

from comp_core.sweeps.csv_format import R
from comp_core.sweeps.journal import Journal

MAX_WORKERS = 1024
LOG_SECONDS = 10.0
"""Between updates of the progress bar when it goes to a log and not to a terminal or a notebook."""


def complete(
    journal: Journal[R], results: Generator[Sequence[R], None, None], *, progress: bool = True
) -> None:
    is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    bar = tqdm(
        total=len(journal.table.cases),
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
