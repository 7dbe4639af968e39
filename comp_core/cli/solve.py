"""`solve FILE`."""

import json
import signal
import threading
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from tqdm import tqdm

from comp_core.cli.answer import Answer
from comp_core.cli.flags import check_writable
from comp_core.cli.inputs import Loaded, add_input_arguments, load_input
from comp_core.cli.limits import add_stopping_arguments, flag_notes
from comp_core.cli.main import EXIT_FAILED, EXIT_INTERRUPTED, note
from comp_core.files import SavedRun, export, save_run, save_scenario
from comp_core.files.exports.formats import export_suffix
from comp_core.files.plausibility import network_summary
from comp_core.files.saved.run import check_stopping
from comp_core.model.problem import Problem
from comp_core.model.result import Progress, Result, Status, StopReason, result_of_design
from comp_core.model.units import rate_unit
from comp_core.network.setting import whole_number
from comp_core.presentation.view import NetworkView
from comp_core.solvers.api import MAX_THREADS, solve
from comp_core.solvers.registry import METHODS
from comp_core.solvers.support import refusal
from comp_core.studies.diagnosis import diagnose
from comp_core.studies.scoring import OWN_METHOD, score_design, with_own_design
from comp_core.studies.widening import solve_widening


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a scenario, run, layout or channel file")
    add("--method", choices=METHODS, default="optimal", metavar="M", help=f"one of {', '.join(METHODS)}")
    add_stopping_arguments(parser)
    add("--threads", type=int, default=1, metavar="N", help="cores for the search (default: %(default)s)")
    add("--bits", action="store_true", help="show rates in bits, not nats")
    add("--json", action="store_true", help="print one JSON object")
    add("--out", metavar="RUN", help="write a run file, with the certificate")
    add("--export", action="append", default=[], metavar="FILE", help="write .csv, .mat, .npz, .html or .py")
    add("--save-scenario", metavar="FILE", help="write the scenario that a layout and the flags give")
    add_input_arguments(parser)


def run(arguments: Namespace) -> int:
    loaded = load_input(arguments)
    _check_before_solving(arguments, loaded)
    view = NetworkView.of(loaded.problem, loaded.scenario, rate_unit(arguments.bits))
    note(*loaded.notes, *flag_notes(arguments, view, loaded.scenario))
    if not arguments.json:
        print(network_summary(loaded.problem), flush=True)
    elif loaded.scenario is None:
        # Axes named in the wrong order still solve, and only the sizes give that away.
        note(network_summary(loaded.problem))

    with _ctrl_c_as_flag() as cancel:
        answer = _answer(arguments, loaded, cancel)
    result, score = answer.result, answer.score
    # Printed first, so that a full disk does not also cost the answer.
    print(json.dumps(answer.as_json(), allow_nan=False) if arguments.json else answer.as_text())
    own = [result_of_design(answer.problem, OWN_METHOD, score.design)] if score and score.ok else []
    finished = SavedRun(answer.problem, [result, *own], answer.scenario, arguments.gap, arguments.time_limit)
    _write(arguments, finished)
    if result.stop_reason == StopReason.CANCELLED:
        return EXIT_INTERRUPTED
    return EXIT_FAILED if score and not score.ok else 0


def _check_before_solving(arguments: Namespace, loaded: Loaded) -> None:
    check_stopping(arguments.gap, arguments.time_limit)
    if reason := refusal(arguments.method, loaded.problem):
        raise ValueError(reason.replace("Use method", "Use --method").replace('"', ""))
    whole_number("--threads", arguments.threads, 1, MAX_THREADS)
    if arguments.save_scenario and loaded.scenario is None:
        raise ValueError("--save-scenario needs positions, and channels have none. Use --out or --export.")
    for path in arguments.export:
        export_suffix(path)
    outputs = (arguments.out, arguments.save_scenario, *arguments.export)
    check_writable(outputs, (arguments.file, arguments.user_file, arguments.design))


def _answer(arguments: Namespace, loaded: Loaded, cancel: threading.Event) -> Answer:
    wider = loaded.wider or loaded
    result = solve_widening(loaded.problem, wider.problem, lambda problem: _solve(arguments, problem, cancel))
    loaded = loaded if result.problem == loaded.problem else wider
    problem = loaded.problem
    answer = Answer(problem, loaded.scenario, result, rate_unit(arguments.bits))
    if loaded.beamformers is not None:
        score = score_design(problem, loaded.beamformers, answer.result, off_below_db=arguments.off_below_db)
        answer = replace(answer, score=score)
        if METHODS[arguments.method].exact:
            answer = replace(answer, result=with_own_design(answer.result, score, arguments.gap))
    if answer.result.status == Status.INFEASIBLE:
        answer = replace(
            answer, diagnosis=diagnose(problem, answer.view, scenario=loaded.scenario, cancel=cancel)
        )
    return answer


def _solve(arguments: Namespace, problem: Problem, cancel: threading.Event) -> Result:
    view = NetworkView.of_problem(problem, rate_unit(arguments.bits))
    line = tqdm(
        desc="Starting (the first run compiles the solver)", bar_format="{desc}", leave=False, disable=None
    )

    def show(now: Progress) -> None:
        bounds = f"{view.value(now.lower_bound, -1, 6)} to {view.value(now.upper_bound, 1, 6)}"
        line.set_description_str(f"{now.seconds:.0f} s: {bounds}", False)
        line.update()

    with line:
        return solve(
            problem,
            arguments.method,
            gap=arguments.gap,
            time_limit=arguments.time_limit,
            progress=show,
            cancel=cancel,
            certificate=arguments.out is not None and METHODS[arguments.method].certifies,
            threads=arguments.threads,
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
    note(*(str(warning.message) for warning in caught))
    if arguments.save_scenario and finished.scenario:
        save_scenario(arguments.save_scenario, finished.scenario)
    for path in arguments.export:
        export(path, finished, bits=arguments.bits)
