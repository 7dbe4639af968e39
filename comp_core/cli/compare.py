"""`compare FILE --methods optimal,rzf,my_module:my_method --out FILE`."""

import sys
from argparse import ArgumentParser, Namespace
from functools import reduce
from importlib import import_module
from pathlib import Path

from comp_core.cli.batch import add_batch_arguments, check_outputs, run_batch
from comp_core.cli.inputs import add_array_arguments, load_data_set
from comp_core.cli.limits import flag_notes
from comp_core.cli.main import note
from comp_core.files.plausibility import network_sizes
from comp_core.model.units import rate_unit
from comp_core.presentation.scope import hardware_line
from comp_core.presentation.view import NetworkView
from comp_core.solvers.registry import METHODS
from comp_core.sweeps.comparison import SEARCH, Comparison
from comp_core.sweeps.own_code import error_text
from comp_core.sweeps.scoring import Function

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
    add("--repair", action="store_true", help="turn down a design that breaks a limit, and score that")
    add("--verify", action="store_true", help="have the checker confirm each optimum from its certificate")
    add_batch_arguments(parser, "the distribution of each method's share")
    add_array_arguments(parser)


def run(arguments: Namespace) -> int:
    check_outputs(arguments, arguments.file, arguments.design)
    data = load_data_set(arguments)
    default = SEARCH if arguments.design else DEFAULT_METHODS
    typed = default if arguments.methods is None else arguments.methods
    comparison = Comparison(
        data.problems,
        [_method(word.strip()) for word in typed.split(",")],
        arguments.gap,
        arguments.time_limit,
        data.designs,
        off_below_db=arguments.off_below_db,
        repair=arguments.repair,
        verify=arguments.verify,
        unit=rate_unit(arguments.bits),
    )
    sizes = f"Draws: {len(data.problems):,}. {network_sizes(comparison.first)}"
    lists = flag_notes(arguments, NetworkView.of_problem(comparison.first))
    note(sizes, hardware_line(comparison.first), *data.notes, *lists)
    return run_batch(arguments, comparison)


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
