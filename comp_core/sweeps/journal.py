"""The rows of a run, and their file. Rows are only appended, so a kill costs at most a torn line."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, Generic

from filelock import lock_descriptor

from comp_core.sweeps.csv_format import R, Table


class Journal(Generic[R]):
    def __init__(self, table: Table[R], stream: BinaryIO | None, rows: list[R]) -> None:
        self.table = table
        self.rows = rows
        self._stream = stream

    def missing(self) -> list[Any]:
        solved = {row.case for row in self.rows}
        return [case for case in self.table.cases if case not in solved]

    def append(self, rows: Sequence[R]) -> None:
        if self._stream:
            self._stream.write(self.table.encode(rows))
            self._stream.flush()
            os.fsync(self._stream.fileno())
        self.rows += rows


@contextmanager
def open_journal(path: Path | None, table: Table[R]) -> Iterator[Journal[R]]:
    """Start the file or resume it. One that is not this plan's raises ValueError and is left as it is."""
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
            rows = _recover(stream, table)
        except ValueError as error:
            raise ValueError(
                f"{path} was left as it is. {error} For a new {table.noun}, name another file."
            ) from None
        yield Journal(table, stream, rows)


def _recover(stream: BinaryIO, table: Table[R]) -> list[R]:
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
    usable = {row.case for row in table.usable(list(found.values()))}
    if dropped := {*torn, *(index for index, row in found.items() if row.case not in usable)}:
        first = min(dropped)
        stream.truncate(sum(map(len, lines[:first])))
        stream.writelines(line for index, line in enumerate(lines) if index > first and index not in dropped)
        stream.flush()
    return [row for row in found.values() if row.case in usable]
