"""`solve FILE`."""

import json
import math
import os
import signal
import sys
import threading
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from comp_core.cli.inputs import Loaded, add_input_arguments, load_input
from comp_core.cli.main import EXIT_FAILED, EXIT_INTERRUPTED, one_line
from comp_core.files import SavedRun, export, save_run, save_scenario
from comp_core.files.exports.formats import export_suffix
from comp_core.files.plausibility import network_summary
from comp_core.files.saved.run import check_stopping
from comp_core.model.result import Progress, Result, StopReason
from comp_core.solvers.api import solve
from comp_core.solvers.registry import METHODS
from comp_core.studies.scoring import Score, as_result, score_design


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a scenario, run, layout or channel file")
    add("--method", choices=METHODS, default="optimal", metavar="M", help=f"one of {', '.join(METHODS)}")
    add("--gap", type=float, default=1e-3, help="the relative gap to stop at (default: %(default)s)")
    add("--time-limit", type=float, default=60.0, metavar="S", help="in seconds (default: %(default)s)")
    add("--json", action="store_true", help="print one JSON object")
    add("--out", metavar="RUN", help="write a run file, with the certificate")
    add("--export", action="append", default=[], metavar="FILE", help="write .csv, .mat, .npz, .html or .py")
    add("--save-scenario", metavar="FILE", help="write the scenario that a layout and the flags give")
    add_input_arguments(parser)


def run(arguments: Namespace) -> int:
    loaded = load_input(arguments)
    beamformers = loaded.beamformers
    _check_before_solving(arguments, loaded)
    for note in loaded.notes:
        _note(note)
    if not arguments.json:
        print(network_summary(loaded.problem), flush=True)
    elif loaded.scenario is None:
        # Axes named in the wrong order still solve, and only the sizes give that away.
        _note(network_summary(loaded.problem))

    result = _solve(arguments, loaded)
    score = None
    if beamformers is not None:
        score = score_design(loaded.problem, beamformers, result, off_below_db=arguments.off_below_db)
    # Printed first, so that a full disk does not also cost the answer.
    print(
        json.dumps(_as_json(result, score), allow_nan=False)
        if arguments.json
        else _as_text(loaded, result, score)
    )
    results = [result, as_result(loaded.problem, score.design)] if score and score.ok else [result]
    _write(arguments, SavedRun(loaded.problem, results, loaded.scenario, arguments.gap, arguments.time_limit))
    if result.stop_reason == StopReason.CANCELLED:
        return EXIT_INTERRUPTED
    return EXIT_FAILED if score and not score.ok else 0


def _check_before_solving(arguments: Namespace, loaded: Loaded) -> None:
    check_stopping(arguments.gap, arguments.time_limit)
    if arguments.save_scenario and loaded.scenario is None:
        raise ValueError("--save-scenario needs positions, and channels have none. Use --out or --export.")
    for path in arguments.export:
        export_suffix(path)
    taken = [Path(path).resolve() for path in (arguments.file, arguments.user_file, arguments.design) if path]
    for path in (
        Path(each) for each in (arguments.out, arguments.save_scenario, *arguments.export) if each is not None
    ):
        if path.resolve() in taken:
            raise ValueError(f"{path} is also an input or another output. Choose another name.")
        taken.append(path.resolve())
        if path.is_dir():
            raise ValueError(f"{path} is a folder. Give a file's name.")
        if not path.exists() and not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
            raise ValueError(f"{path} cannot be written: its folder is missing or read-only.")


def _solve(arguments: Namespace, loaded: Loaded) -> Result:
    line = tqdm(
        desc="Starting (the first run compiles the solver)", bar_format="{desc}", leave=False, disable=None
    )

    def show(now: Progress) -> None:
        line.set_description_str(
            f"{now.seconds:.0f} s: {now.lower_bound:.6g} to {now.upper_bound:.6g}", False
        )
        line.update()

    with line, _ctrl_c_as_flag() as cancel:
        return solve(
            loaded.problem,
            arguments.method,
            gap=arguments.gap,
            time_limit=arguments.time_limit,
            progress=show,
            cancel=cancel,
            certificate=arguments.out is not None and arguments.method == "optimal",
        )


@contextmanager
def _ctrl_c_as_flag() -> Iterator[threading.Event]:
    """The first Ctrl-C stops the search and keeps its best design; a second one ends the program."""
    cancel = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield cancel
        return

    def stop(*_: object) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, previous)

    previous = signal.signal(signal.SIGINT, stop)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, previous)


def _write(arguments: Namespace, finished: SavedRun) -> None:
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        if arguments.out:
            save_run(arguments.out, finished)
    for warning in caught:
        _note(str(warning.message))
    if arguments.save_scenario and finished.scenario:
        save_scenario(arguments.save_scenario, finished.scenario)
    for path in arguments.export:
        export(path, finished)


def _as_json(result: Result, score: Score | None) -> dict[str, Any]:
    def finite(value: float) -> float | None:
        return float(value) if math.isfinite(value) else None

    design = result.design
    answer = {
        "status": str(result.status),
        "lower_bound": finite(result.lower_bound),
        "upper_bound": finite(result.upper_bound),
        "gap": finite(result.gap),
        "unit": "nats/s/Hz",
        "method": result.method,
        "stop_reason": str(result.stop_reason),
        "seconds": result.seconds,
        "iterations": result.iterations,
        "message": result.message,
        "rates": design.rates.tolist() if design else None,
        "links": design.links.tolist() if design else None,
    }
    if score:
        answer["your_design"] = {
            "ok": score.ok,
            "objective": finite(score.design.objective),
            "share": score.share,
            "proved_share": score.proved_share,
            "violations": [str(violation) for violation in score.violations],
            "hints": list(score.hints),
        }
    return answer


def _as_text(loaded: Loaded, result: Result, score: Score | None) -> str:
    def rate(value: float) -> str:
        if not math.isfinite(value):
            return "none"
        scenario = loaded.scenario
        return f"{value:.7g} nats/s/Hz" + (
            f" ({value * scenario.bandwidth_mhz:.7g} Mnats/s)" if scenario else ""
        )

    stop = result.stop_reason.replace("_", " ")
    lines = [
        f"Status:       {result.status}" + (f", gap {result.gap:.3%}" if math.isfinite(result.gap) else ""),
        f"Best design:  {rate(result.lower_bound)}",
        f"Upper bound:  {rate(result.upper_bound)}",
        f"Method:       {result.method}; {stop} after {result.seconds:.2f} s",
        result.message,
    ]
    if score:
        lines += [f"Your design:  {rate(score.design.objective)}", str(score)]
        lines += [f"  {line}" for line in (*score.violations, *score.hints)]
    return "\n".join(line for line in lines if line)


def _note(text: str) -> None:
    print(f"note: {one_line(text)}", file=sys.stderr)
