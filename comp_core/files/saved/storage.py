"""Scenario files and run files: JSON, versioned, and written atomically."""

import json
import math
import warnings
from dataclasses import fields, replace

from comp_core.files.atomic import Destination, write_atomically
from comp_core.files.documents import Document, header
from comp_core.files.layouts.selection import load_layout
from comp_core.files.saved.consistency import faults_in
from comp_core.files.saved.run import SavedRun
from comp_core.files.saved.run_format import run_from_dict, run_to_dict
from comp_core.files.saved.scenario_format import scenario_from_dict, scenario_to_dict
from comp_core.files.source import MEGABYTE, InputFile, Source, reading
from comp_core.files.text import json_value
from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.presentation.wording import joined

MAX_CERTIFICATE_BYTES = 100 * MEGABYTE
"""With this, a run file stays under the size limit for reading."""
EDITED = "The file has been changed since it was saved: its checksum does not match."


def save_scenario(path: Destination, scenario: Scenario) -> None:
    write_atomically(path, scenario_bytes(scenario))


def load_scenario(source: Source) -> Scenario:
    """The scenario in a scenario file, a run file, or a layout that needs no choices."""
    with reading(source) as file:
        if file.kind != "json":
            return load_layout(file)
        opened = open_saved(file)
        scenario = opened.scenario if isinstance(opened, SavedRun) else opened
        if scenario is None:
            raise ValueError("This run was made from channels, so it holds no scenario.")
        return scenario


def save_run(path: Destination, run: SavedRun) -> None:
    """Everything in `run` but the search traces, which are for replay only."""
    write_atomically(path, run_bytes(run))


def load_run(source: Source) -> SavedRun:
    """Reopen a run. Its designs are audited again; `verify_run` also checks its bounds."""
    with reading(source) as file:
        return _sound_run(read_document(file))


def open_saved(file: InputFile) -> Scenario | SavedRun:
    document = read_document(file)
    is_run = isinstance(document, dict) and document.get("format") == header("run", 1)["format"]
    return _sound_run(document) if is_run else scenario_from_dict(document)


def scenario_bytes(scenario: Scenario) -> bytes:
    text = json.dumps(scenario_to_dict(scenario), indent=2, ensure_ascii=False, allow_nan=False)
    return (text + "\n").encode("utf-8", errors="backslashreplace")


def run_bytes(run: SavedRun) -> bytes:
    if faults := faults_in(run):  # Such a file could never be opened again.
        raise ValueError(f"The results are not those of this problem and gap. {faults[0]}")
    run, loss = fitting_a_file(run)
    if loss:
        warnings.warn(loss, stacklevel=3)
    return (_one_field_a_line(run_to_dict(run)) + "\n").encode("ascii")


def fitting_a_file(run: SavedRun) -> tuple[SavedRun, str]:
    """The run without certificates that are too large, and a sentence that says so. The run keeps it too."""
    size = sum(map(_certificate_bytes, run.results))
    if size <= MAX_CERTIFICATE_BYTES:
        return run, ""
    loss = (
        f"The certificate has {math.ceil(size / MEGABYTE)} MB, which is over "
        f"{MAX_CERTIFICATE_BYTES // MEGABYTE} MB, so the run is saved without it. Its bound is unchecked."
    )
    results = [
        replace(each, certificate=None, message=joined(each.message, loss)) if each.certificate else each
        for each in run.results
    ]
    return replace(run, results=results), loss


def read_document(file: InputFile) -> object:
    if file.kind != "json":
        raise ValueError("This is not a scenario or run file, which are JSON.")
    return json_value(file.data)


def _sound_run(document: object) -> SavedRun:
    run, intact = run_from_dict(document)
    faults = faults_in(run) + ([] if intact else [EDITED])
    if faults:
        raise ValueError(faults[0])
    return run


def _certificate_bytes(result: Result) -> int:
    proof = result.certificate
    return sum(getattr(getattr(proof, each.name), "nbytes", 0) for each in fields(proof)) if proof else 0


def _one_field_a_line(document: Document, indent: str = "") -> str:
    """`json.dumps(indent=...)` would give every number of every array its own line."""

    def dumped(value: object) -> str:
        if isinstance(value, dict):
            return _one_field_a_line(value, indent + "  ")
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return f"[{', '.join(map(dumped, value))}]"
        return json.dumps(value, allow_nan=False)

    lines = (f"{indent}  {json.dumps(name)}: {dumped(value)}" for name, value in document.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
