"""Writes a run in the format that a file's extension names."""

from pathlib import Path
from pkgutil import resolve_name

from comp_core.files.atomic import Destination, write_atomically
from comp_core.files.saved.run import SavedRun

# `module:function`, imported on first use because Plotly is slow to load.
_WRITERS = {
    ".csv": "table:csv_bytes",
    ".mat": "arrays:mat_bytes",
    ".npz": "arrays:npz_bytes",
    ".html": "report:report_bytes",
    ".py": "script:script_bytes",
}


def export(path: Destination, run: SavedRun, *, bits: bool = False) -> None:
    """Write tables (.csv), the problem and beamformers (.mat, .npz), a report (.html) or a script (.py).

    `bits` shows a report's rates in bits. The others are for programs, and are always in nats.
    """
    suffix = export_suffix(path)
    writer = resolve_name(f"comp_core.files.exports.{_WRITERS[suffix]}")
    write_atomically(path, writer(run, "Mbit/s") if bits and suffix == ".html" else writer(run))


def export_suffix(path: Destination) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise ValueError(f"{Path(path).name}: an export's name must end in one of {', '.join(_WRITERS)}.")
    return suffix
