"""A sweep as plain CSV, one line a solve. Every line names its format version and the sweep's settings."""

import csv
import hashlib
import io
import json
import math
from collections.abc import Iterable

from comp_core.files.saved.scenario_format import SETTINGS, scenario_to_dict
from comp_core.model.result import Status
from comp_core.sweeps.plan import Case, Row, Sweep

VERSION = 1
COLUMNS = (
    "draw", "parameter", "value", "method", "status", "lower_bound", "upper_bound", "sum_rate_mnats",
    "stop_reason", "iterations", "seconds", "seed", "message", "format_version", "settings",
)  # fmt: skip
HEADER = (",".join(COLUMNS) + "\n").encode()
MAX_MESSAGE_LENGTH = 500
NOT_A_SWEEP = "It is not a sweep file, or its columns have been changed."


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def settings_of(sweep: Sweep) -> dict[str, str]:
    """All that decides the rows, readable so that a refusal can name what differs."""
    network = sweep.network
    document = scenario_to_dict(network)
    nodes = json.dumps([document["stations"], document["users"]], sort_keys=True)
    return {
        "parameter": sweep.parameter,
        "values": "/".join(map(number_text, sweep.values)),
        "methods": "/".join(sweep.methods),
        "draws": str(sweep.draws),
        "gap": number_text(sweep.gap),
        "time_limit": number_text(sweep.time_limit),
        "random_users": "yes" if sweep.random_users else "no",
        "stations": str(len(network.stations)),
        "users": str(len(network.users)),
        **{
            name: "auto" if (value := getattr(network, name)) is None else number_text(value)
            for name in SETTINGS
            if name != sweep.parameter
        },
        "layout": hashlib.sha256(nodes.encode()).hexdigest()[:12],
    }


def encode_rows(sweep: Sweep, rows: Iterable[Row]) -> bytes:
    """The lines under `HEADER`."""
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, lineterminator="\n")
    settings = _settings_text(sweep)
    for row in rows:
        sum_rate = row.lower_bound * sweep.network.bandwidth_mhz
        writer.writerow(
            {
                "draw": row.case.draw,
                "parameter": sweep.parameter,
                "value": number_text(row.case.value),
                "method": row.case.method,
                "status": row.status,
                "lower_bound": row.lower_bound,
                "upper_bound": row.upper_bound,
                "sum_rate_mnats": sum_rate if math.isfinite(sum_rate) else "",
                "stop_reason": row.stop_reason,
                "iterations": row.iterations,
                "seconds": row.seconds,
                "seed": sweep.seed(row.case.draw),
                # On one line, so that a line break always ends a row.
                "message": " ".join(row.message.split())[:MAX_MESSAGE_LENGTH],
                "format_version": VERSION,
                "settings": settings,
            }
        )
    return text.getvalue().encode(errors="backslashreplace")


def decode_rows(sweep: Sweep, lines: Iterable[bytes]) -> list[Row]:
    """The rows of a file made by `sweep`, header first. Any other content raises ValueError, saying why."""
    records = (_cells(line) for line in lines)
    columns = next(records, [])
    if "format_version" not in columns:
        raise ValueError(NOT_A_SWEEP)
    settings, planned = _settings_text(sweep), set(sweep.cases())
    rows: dict[Case, Row] = {}
    for number, cells in enumerate(records, start=2):
        if not cells:
            continue
        record = dict(zip(columns, cells, strict=False))
        _check_format(columns, record.get("format_version", ""))
        row = _row(record) if len(cells) == len(COLUMNS) and " layout=" in record["settings"] else None
        if row and record["settings"] != settings:
            raise ValueError(f"It was made with other settings: {_differences(record['settings'], sweep)}.")
        if row is None or row.case not in planned:
            raise ValueError(f"Line {number} is damaged. Delete that line to have it solved again.")
        if row.case in rows:
            raise ValueError(f"Line {number} repeats an earlier solve. Delete that line to go on.")
        rows[row.case] = row
    _check_format(columns, "")
    return list(rows.values())


def _settings_text(sweep: Sweep) -> str:
    return " ".join(f"{name}={value}" for name, value in settings_of(sweep).items())


def _cells(line: bytes) -> list[str]:
    try:
        return next(csv.reader([line.decode("utf-8-sig")]), [])
    except (UnicodeDecodeError, csv.Error):
        return ["unreadable"]


def _check_format(columns: list[str], version: str) -> None:
    # The version comes first, since a newer one may well have other columns.
    if version.isdecimal() and float(version) > VERSION:
        raise ValueError(
            f"It has format version {version:.20}, from a newer CoMP Explorer. "
            f"This one reads up to version {VERSION}; please upgrade."
        )
    if tuple(columns) != COLUMNS:
        raise ValueError(NOT_A_SWEEP)


def _row(record: dict[str, str]) -> Row | None:
    try:
        row = Row(
            Case(int(record["draw"]), float(record["value"]), record["method"]),
            Status(record["status"]),
            float(record["lower_bound"]),
            float(record["upper_bound"]),
            record["stop_reason"],
            int(record["iterations"]),
            float(record["seconds"]),
            record["message"],
        )
    except ValueError:
        return None
    return row if row.lower_bound <= row.upper_bound and record["format_version"] == str(VERSION) else None


def _differences(found: str, sweep: Sweep) -> str:
    theirs, ours = dict(part.partition("=")[::2] for part in found.split()), settings_of(sweep)
    names = [name for name in ours if name in theirs and theirs[name] != ours[name]]
    if names != ["layout"] and "layout" in names:
        names.remove("layout")  # It follows from the seed and the counts, which say more.
    described = (
        "its stations or users differ" if name == "layout" else f"{name} {theirs[name]:.80}, not {ours[name]}"
        for name in names
    )
    return "; ".join(described) or f"{found:.300}"
