"""The rows of a run, and their file. Rows are only appended, so a kill costs at most a torn line."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from filelock import lock_descriptor

from comp_core.studies.batch_rows import Row, Solve
from comp_core.sweeps.csv_format import Table


class Journal:
    def __init__(self, table: Table, stream: BinaryIO | None, rows: list[Row]) -> None:
        self.table = table
        self.rows = rows
        self._stream = stream

    def missing(self) -> list[Solve]:
        solved = {row.solve for row in self.rows}
        return [solve for solve in self.table.plan.solves() if solve not in solved]

    def append(self, rows: Sequence[Row]) -> None:
        if self._stream:
            self._stream.write(self.table.encode(rows))
            self._stream.flush()
            os.fsync(self._stream.fileno())
        self.rows += rows


@contextmanager
def open_journal(path: Path | None, table: Table, *, rates: bool = False) -> Iterator[Journal]:
    """Start the file or resume it. One that is not this plan's raises ValueError and is left as it is.

    So is one whose version has no column for the users' rates, if `rates` are wanted.
    """
    if path is None:
        yield Journal(table, None, [])
        return
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a plain file, so a {table.noun} could not resume from it.")
    with path.open("a+b") as stream:
        try:
            # Two runs on one file would repeat each other's rows. The lock ends with the process.
            with suppress(OSError):  # Some cluster file systems have no locks, and must still work.
                if not lock_descriptor(stream.fileno(), blocking=False):
                    raise ValueError(f"Another {table.noun} is writing to it.")
            rows = _recover(stream, table, rates)
        except ValueError as error:
            raise ValueError(
                f"{path} was left as it is. {error} For a new {table.noun}, name another file."
            ) from None
        yield Journal(table, stream, rows)


def _recover(stream: BinaryIO, table: Table, rates: bool) -> list[Row]:
    stream.seek(0)
    start = stream.read(len(table.header) + 1)
    if table.header.startswith(start.removesuffix(b"\n")):  # With no row yet, any version starts anew.
        stream.truncate(0)
        stream.write(table.header)
        stream.flush()
        return []
    if b"draw," not in start:  # Said before reading on: the wrong file may be a very large one.
        raise ValueError(table.foreign)
    stream.seek(0)
    lines = stream.readlines()
    torn = [] if lines[-1].endswith(b"\n") else [len(lines) - 1]
    found = table.decode(lines[: len(lines) - len(torn)])
    if rates and not table.has("rates"):
        raise ValueError(f"Its format, version {table.version}, holds no users' rates.")
    rows = list(found.values())
    # Settled rows count only in whole cases, since any method's design may be the best known.
    usable = {row.solve for row in (table.plan.whole(rows) if table.plan.scorer.reference else rows)}
    if dropped := {*torn, *(index for index, row in found.items() if row.solve not in usable)}:
        first = min(dropped)
        stream.truncate(sum(map(len, lines[:first])))
        stream.writelines(line for index, line in enumerate(lines) if index > first and index not in dropped)
        stream.flush()
    return [row for row in rows if row.solve in usable]
