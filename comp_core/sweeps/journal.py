"""The file of a running sweep. It only ever grows, so a kill at any moment costs at most a torn line."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from comp_core.sweeps.plan import Case, Row, Sweep
from comp_core.sweeps.table import HEADER, NOT_A_SWEEP, decode_rows, encode_rows


class Journal:
    def __init__(self, sweep: Sweep, stream: BinaryIO, rows: list[Row]) -> None:
        self.sweep = sweep
        self.rows = rows
        self._stream = stream

    def missing(self) -> list[Case]:
        solved = {row.case for row in self.rows}
        return [case for case in self.sweep.cases() if case not in solved]

    def append(self, row: Row) -> None:
        self._stream.write(encode_rows(self.sweep, [row]))
        self._stream.flush()
        os.fsync(self._stream.fileno())
        self.rows.append(row)


@contextmanager
def open_journal(path: Path, sweep: Sweep) -> Iterator[Journal]:
    """Start the file or resume it. One that is not this sweep's raises ValueError and is left as it is."""
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a plain file, so a sweep could not resume from it.")
    with path.open("a+b") as stream:
        try:
            _lock(stream)
            rows = _recover(stream, sweep)
        except ValueError as error:
            raise ValueError(
                f"{path} was left as it is. {error} For a new sweep, name another file."
            ) from None
        yield Journal(sweep, stream, rows)


def _lock(stream: BinaryIO) -> None:
    """Two sweeps on one file would repeat each other's rows. The lock ends with the process."""
    if sys.platform == "win32":
        return
    import fcntl

    try:
        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise ValueError("Another sweep is writing to it.") from None
    except OSError:
        pass  # Some cluster file systems have no locks, and sweeps must still run there.


def _recover(stream: BinaryIO, sweep: Sweep) -> list[Row]:
    stream.seek(0)
    start = stream.read(len(HEADER))
    if len(start) < len(HEADER) and HEADER.startswith(start):
        stream.write(HEADER[len(start) :])
        stream.flush()
        return []
    if b"draw," not in start:  # Said before reading on: the wrong file may be a very large one.
        raise ValueError(NOT_A_SWEEP)
    stream.seek(0)
    lines = stream.readlines()
    torn = b"" if lines[-1].endswith(b"\n") else lines.pop()
    rows = decode_rows(sweep, lines)
    if torn:
        stream.truncate(stream.tell() - len(torn))
    return rows
