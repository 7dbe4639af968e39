"""`compare FILE --methods optimal,rzf,my_module:my_method --out FILE`."""

import sys
from argparse import ArgumentParser, Namespace
from functools import partial, reduce
from importlib import import_module
from pathlib import Path

from comp_core.cli.batch import add_batch_arguments, run_batch, shown_units
from comp_core.cli.inputs import add_array_arguments, load_data_set
from comp_core.cli.main import one_line
from comp_core.files.atomic import write_atomically
from comp_core.files.plausibility import network_sizes
from comp_core.solvers.registry import METHODS
from comp_core.sweeps.comparison.figures import FIGURE_FORMATS, distribution_file
from comp_core.sweeps.comparison.plan import Comparison
from comp_core.sweeps.comparison.scoring import Function, Row
from comp_core.sweeps.comparison.summary import Summary
from comp_core.sweeps.comparison.table import ComparisonTable
from comp_core.sweeps.faults import ERROR, error_text
from comp_core.sweeps.runner import note

DEFAULT_METHODS = "optimal,mrt,zero_forcing,rzf"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="channels, with an axis named draw")
    add(
        "--methods",
        metavar="LIST",
        help=f"any of {', '.join(METHODS)}, and your own functions as MODULE:FUNCTION or FILE.py:FUNCTION "
        f"(default: {DEFAULT_METHODS}; with --design, optimal)",
    )
    add("--out", type=Path, metavar="FILE", help="the CSV file to write, or to resume")
    add("--figure", type=Path, metavar="FILE", help=f"the shares' distributions: {', '.join(FIGURE_FORMATS)}")
    add("--latex", type=Path, metavar="FILE", help="the summary, as a LaTeX table")
    add_batch_arguments(parser)
    add_array_arguments(parser)


def run(arguments: Namespace) -> int:
    _check_outputs(arguments)
    data = load_data_set(arguments)
    default = "optimal" if arguments.design else DEFAULT_METHODS
    typed = default if arguments.methods is None else arguments.methods
    methods = [_method(word.strip()) for word in typed.split(",")]
    comparison = Comparison(
        data.problems, methods, arguments.gap, arguments.time_limit, data.designs, arguments.off_below_db
    )
    for text in (f"Draws: {len(data.problems):,}. {network_sizes(data.problems.first)}", *data.notes):
        note(one_line(text))
    table = ComparisonTable(comparison)
    return run_batch(arguments, table, comparison.work, partial(_report, arguments, comparison))


def _check_outputs(arguments: Namespace) -> None:
    """Now, and not after an hour of solves."""
    if arguments.figure and _format(arguments.figure) not in FIGURE_FORMATS:
        raise ValueError(f"--figure must end in one of .{', .'.join(FIGURE_FORMATS)}.")
    taken = [Path(path).resolve() for path in (arguments.file, arguments.design) if path]
    for flag in ("out", "figure", "latex"):
        if path := getattr(arguments, flag):
            if path.resolve() in taken:
                raise ValueError(f"--{flag} {path} would overwrite another of this command's files.")
            if path.is_dir() or not path.resolve().parent.is_dir():
                raise ValueError(f"--{flag} {path} must name a file in a folder that exists.")
            taken.append(path.resolve())


def _method(word: str) -> str | Function:
    """The one place where a name becomes code, and only a name that was typed on the command line."""
    if word in METHODS:
        return word
    module, _, name = word.rpartition(":")
    if not module or not name:
        raise ValueError(f"--methods takes {', '.join(METHODS)} or MODULE:FUNCTION, not {word!r}.")
    file = Path(module) if module.endswith(".py") else None
    sys.path.insert(0, str((file.parent if file else Path()).resolve()))
    try:
        loaded = import_module(file.stem if file else module)
        function = reduce(getattr, name.split("."), loaded)
    except (Exception, SystemExit) as error:
        raise ValueError(f"Could not import {word}. {error_text(error)}") from None
    if file and Path(loaded.__file__ or "").resolve() != file.resolve():
        raise ValueError(f"Could not import {word}: {file.stem} is the name of another module.")
    if not callable(function):
        raise ValueError(f"{word} is not a function.")
    return function


def _report(arguments: Namespace, comparison: Comparison, rows: list[Row]) -> list[str]:
    summary = Summary(comparison, rows, shown_units(arguments))
    print(summary.text())
    if arguments.latex:
        write_atomically(arguments.latex, summary.latex().encode(errors="backslashreplace"))
    if arguments.figure:
        write_atomically(arguments.figure, distribution_file(summary, _format(arguments.figure)))
    # A fault of the user's own method is a finding, and no failure of the command.
    return [row.message for row in rows if row.status == ERROR and row.stop_reason == ERROR]


def _format(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")
