"""Rows as plain CSV, one line each. Every line names its format version and its plan's settings."""

import csv
import io
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar

from comp_core.model.objectives import find_objective
from comp_core.model.result import Status
from comp_core.model.version import MADE_BY
from comp_core.studies.batch_rows import STATUSES, Row
from comp_core.sweeps.plan import Plan

MAX_MESSAGE_LENGTH = 500
STAMP = ("format_version", "settings")
RESERVED = (*STAMP, "made_by")
_NUMBERS = (
    "value",
    "share",
    "proved_share",
    "repaired_value",
    "repaired_share",
    "repair_cost",
    "under_floor",
)
_READERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("method", "status", "objective", "stop_reason", "message", "scope", "hardware"), str),
    **dict.fromkeys(("lower_bound", "upper_bound", "seconds"), float),
    **dict.fromkeys(_NUMBERS, lambda text: float(text) if text else math.nan),
    **dict.fromkeys(("draw", "iterations"), int),
    "optimum_status": lambda text: Status(text).value,
    "rates": lambda text: tuple(map(float, text.split())),
    "verified": {"True": True, "False": False, "": None}.__getitem__,
}


class Table(ABC):
    """The file of one plan. It writes the newest version, or else that of the file that it has read."""

    noun: ClassVar[str]
    digests: ClassVar[Mapping[str, str]]
    """The settings that no one can read, with what a difference in each means."""

    def __init__(self, plan: Plan, versions: Mapping[int, tuple[str, ...]]) -> None:
        """`versions` has the columns of each."""
        self.plan, self.versions, self.version = plan, versions, max(versions)
        self.makers: set[str] = set()
        """The releases that wrote the rows that it has read."""
        self._axes = {
            name: {value_text(each): each for each in values} for name, values in plan.layout.axes.items()
        }

    @abstractmethod
    def settings(self) -> Mapping[str, str]:
        """All that decides the rows, readable so that a refusal can name what differs."""

    @abstractmethod
    def implied_settings(self) -> Mapping[str, str]:
        """What a file of this version means by leaving a setting out."""

    def cells(self, row: Row) -> dict[str, Any]:
        cells = {name: getattr(row, name) for name in _READERS}
        return cells | {
            **{name: None for name in _NUMBERS if math.isnan(cells[name])},
            **dict(zip(self._axes, map(value_text, row.point), strict=True)),
            "rates": " ".join(map(repr, row.rates)),
            # On one line, so that a line break always ends a row.
            "message": " ".join(row.message.split())[:MAX_MESSAGE_LENGTH],
            "format_version": self.version,
            "made_by": MADE_BY,
        }

    def row(self, cells: Mapping[str, str]) -> Row:
        """Raises ValueError or KeyError if the cells are damaged."""
        point = tuple(values[cells[name]] for name, values in self._axes.items())
        row = Row(
            point=point, **{name: read(cells[name]) for name, read in _READERS.items() if name in cells}
        )
        if row.objective:
            find_objective(row.objective)
        if row.status not in STATUSES or row.share > 1 or not row.lower_bound <= row.upper_bound:
            raise ValueError("The row contradicts itself.")
        return row

    def has(self, column: str) -> bool:
        return column in self.versions[self.version]

    @property
    def header(self) -> bytes:
        return (",".join(self.versions[self.version]) + "\n").encode()

    @property
    def foreign(self) -> str:
        return f"It is not a {self.noun} file, or its columns have been changed."

    def encode(self, rows: Iterable[Row]) -> bytes:
        """The lines under `header`."""
        text = io.StringIO()
        writer = csv.DictWriter(text, self.versions[self.version], extrasaction="ignore", lineterminator="\n")
        implied = self.implied_settings()
        settings = " ".join(
            f"{name}={value}" for name, value in self.settings().items() if implied.get(name) != value
        )
        writer.writerows(self.cells(row) | {"settings": settings} for row in rows)
        return text.getvalue().encode(errors="backslashreplace")

    def content(self, rows: Iterable[Row]) -> bytes:
        return self.header + self.encode(rows)

    def decode(self, lines: Iterable[bytes]) -> dict[int, Row]:
        """A file's rows by their line's index, the header being 0. Anything else raises ValueError."""
        records = map(_cells, lines)
        columns = tuple(next(records, []))
        version = next((version for version, known in self.versions.items() if known == columns), None)
        self.version = version or self.version
        planned, rows = set(self.plan.solves()), {}
        for index, cells in enumerate(records, start=1):
            if cells:
                record = dict(zip(columns, cells, strict=False))
                self._refuse_newer(record.get("format_version", ""))
                row = self._checked_row(record) if len(cells) == len(columns) else None
                if version is None:
                    break
                if row is None or row.solve not in planned:
                    if row and row.solve in self.plan.solves():
                        raise ValueError(
                            f"Line {index + 1} repeats an earlier solve. Delete that line to go on."
                        )
                    raise ValueError(
                        f"Line {index + 1} is damaged. Delete that line to have it solved again."
                    )
                planned.remove(row.solve)
                rows[index] = row
                self.makers.add(record.get("made_by", "an earlier release"))
        if version is None:
            raise ValueError(self.foreign)
        return rows

    def _refuse_newer(self, version: str) -> None:
        if version.isdecimal() and float(version) > max(self.versions):
            raise ValueError(
                f"It has format version {version:.20}, from a newer CoMP Explorer. "
                f"This one reads up to version {max(self.versions)}; please upgrade."
            )

    def _checked_row(self, record: Mapping[str, str]) -> Row | None:
        written = (part.partition("=")[::2] for part in record.get("settings", "").split())
        found = {**self.implied_settings(), **dict(written)}
        if record.get("format_version") != str(self.version) or not self.digests.keys() <= found.keys():
            return None
        if found != self.settings():
            raise ValueError(f"It was made with other settings: {self._differences(found)}.")
        try:
            return self.row(record)
        except (ValueError, KeyError):
            return None

    def _differences(self, theirs: Mapping[str, str]) -> str:
        settings = self.settings()
        names = [name for name, ours in settings.items() if theirs.get(name, ours) != ours]
        # A digest often follows from the other settings, which say more.
        readable = [name for name in names if name not in self.digests]
        described = [f"{name} {theirs[name]:.80}, not {settings[name]}" for name in readable]
        return "; ".join(described or [self.digests[name] for name in names]) or f"{theirs!r:.300}"


def value_text(value: float | str) -> str:
    """The shortest text that reads back as the same number."""
    return str(value) if isinstance(value, str | bool) else repr(float(value)).removesuffix(".0")


def _cells(line: bytes) -> list[str]:
    try:
        return next(csv.reader([line.decode("utf-8-sig")]), [])
    except (UnicodeDecodeError, csv.Error):
        return ["unreadable"]
