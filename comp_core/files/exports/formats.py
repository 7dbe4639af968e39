"""Writes a run in the format that a file's extension names."""

from importlib import import_module
from pathlib import Path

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


def export(path: Destination, run: SavedRun) -> None:
    """Write tables (.csv), the problem and beamformers (.mat, .npz), a report (.html) or a script (.py)."""
    module, function = _WRITERS[export_suffix(path)].split(":")
    write_atomically(path, getattr(import_module(f"comp_core.files.exports.{module}"), function)(run))


def export_suffix(path: Destination) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise ValueError(f"{Path(path).name}: an export's name must end in one of {', '.join(_WRITERS)}.")
    return suffix
