"""Rows as plain CSV, one line each. Every line names its format version and its plan's settings."""

import csv
import io
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, Generic, Protocol, TypeVar

MAX_MESSAGE_LENGTH = 500
STAMP = ("format_version", "settings")


class HasCase(Protocol):
    @property
    def case(self) -> Hashable: ...


R = TypeVar("R", bound=HasCase)


class Table(ABC, Generic[R]):
    """The file of one plan. It writes the newest version, or else that of the file that it has read."""

    noun: ClassVar[str]
    versions: ClassVar[Mapping[int, tuple[str, ...]]]
    """The columns of each."""
    digests: ClassVar[Mapping[str, str]]
    """The settings that no one can read, with what a difference in each means."""

    def __init__(self, cases: Iterable[Hashable], settings: Mapping[str, str]) -> None:
        """`settings` are all that decides the rows, readable so that a refusal can name what differs."""
        self.cases = list(cases)
        self.settings = settings
        self.version = max(self.versions)

    @abstractmethod
    def cells(self, row: R) -> dict[str, Any]: ...

    @abstractmethod
    def row(self, cells: Mapping[str, str]) -> R:
        """Raises ValueError if the cells are damaged."""

    def usable(self, rows: Sequence[R]) -> Sequence[R]:
        """Those of a file's rows that need not be solved again."""
        return rows

    def implied_settings(self) -> Mapping[str, str]:
        """Those that this version does not write, with the only values that it can hold."""
        return {}

    @property
    def header(self) -> bytes:
        return (",".join(self.versions[self.version]) + "\n").encode()

    @property
    def foreign(self) -> str:
        return f"It is not a {self.noun} file, or its columns have been changed."

    def encode(self, rows: Iterable[R]) -> bytes:
        """The lines under `header`."""
        text = io.StringIO()
        writer = csv.DictWriter(text, self.versions[self.version], extrasaction="ignore", lineterminator="\n")
        implied = self.implied_settings()
        settings = " ".join(f"{name}={value}" for name, value in self.settings.items() if name not in implied)
        for row in rows:
            cells = self.cells(row)
            # On one line, so that a line break always ends a row.
            message = " ".join(cells["message"].split())[:MAX_MESSAGE_LENGTH]
            writer.writerow(
                cells | {"message": message, "format_version": self.version, "settings": settings}
            )
        return text.getvalue().encode(errors="backslashreplace")

    def content(self, rows: Iterable[R]) -> bytes:
        return self.header + self.encode(rows)

    def decode(self, lines: Iterable[bytes]) -> dict[int, R]:
        """A file's rows by their line's index, the header being 0. Anything else raises ValueError."""
        records = map(_cells, lines)
        columns = tuple(next(records, []))
        version = next((version for version, known in self.versions.items() if known == columns), None)
        self.version = version or self.version
        planned, rows = set(self.cases), {}
        for index, cells in enumerate(records, start=1):
            if cells:
                record = dict(zip(columns, cells, strict=False))
                self._refuse_newer(record.get("format_version", ""))
                if version is None:
                    break
                row = self._checked_row(record) if len(cells) == len(columns) else None
                if row is None or row.case not in planned:
                    if row and row.case in self.cases:
                        raise ValueError(
                            f"Line {index + 1} repeats an earlier solve. Delete that line to go on."
                        )
                    raise ValueError(
                        f"Line {index + 1} is damaged. Delete that line to have it solved again."
                    )
                planned.remove(row.case)
                rows[index] = row
        if version is None:
            raise ValueError(self.foreign)
        return rows

    def _refuse_newer(self, version: str) -> None:
        if version.isdecimal() and float(version) > max(self.versions):
            raise ValueError(
                f"It has format version {version:.20}, from a newer CoMP Explorer. "
                f"This one reads up to version {max(self.versions)}; please upgrade."
            )

    def _checked_row(self, record: Mapping[str, str]) -> R | None:
        found = dict(part.partition("=")[::2] for part in record["settings"].split())
        found |= self.implied_settings()
        if record["format_version"] != str(self.version) or not self.digests.keys() <= found.keys():
            return None
        if found != self.settings:
            raise ValueError(f"It was made with other settings: {self._differences(found)}.")
        try:
            return self.row(record)
        except ValueError:
            return None

    def _differences(self, theirs: Mapping[str, str]) -> str:
        names = [name for name, ours in self.settings.items() if theirs.get(name, ours) != ours]
        # A digest often follows from the other settings, which say more.
        readable = [name for name in names if name not in self.digests]
        described = [f"{name} {theirs[name]:.80}, not {self.settings[name]}" for name in readable]
        return "; ".join(described or [self.digests[name] for name in names]) or f"{theirs!r:.300}"


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def _cells(line: bytes) -> list[str]:
    try:
        return next(csv.reader([line.decode("utf-8-sig")]), [])
    except (UnicodeDecodeError, csv.Error):
        return ["unreadable"]
