"""`sweep --backhaul 100,200,300 --out FILE`."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from comp_core.cli import flags
from comp_core.cli.main import EXIT_FAILED, EXIT_INTERRUPTED, fail
from comp_core.files import load_scenario
from comp_core.files.source import ChoiceNeeded
from comp_core.network.nodes import whole_number
from comp_core.network.scenario import Scenario
from comp_core.solvers.registry import METHODS
from comp_core.sweeps.executors import solve_locally, solve_on_cluster, usable_cores
from comp_core.sweeps.journal import Journal, open_journal
from comp_core.sweeps.plan import ERROR, PARAMETERS, Sweep
from comp_core.sweeps.summary import CONFIDENCE, Summary

MAX_WORKERS = 1024
LOG_SECONDS = 10.0
"""Between updates of the progress bar when it goes to a log and not to a terminal."""


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "limits", "Give one a list, to vary it; the others, one value."
    ).add_argument
    for name, parameter in PARAMETERS.items():
        add(
            parameter.flag,
            dest=name,
            type=flags.numbers(parameter.no_limit),
            metavar="LIST",
            help=f"{parameter.label}, in {parameter.unit} (the paper's: {getattr(Scenario(), name):g})",
        )

    add = parser.add_argument_group("network", "The paper's, with random users, unless changed.").add_argument
    add("--scenario", metavar="FILE", help="a saved network; each draw renews its shadowing and fading")
    add("--random-users", action="store_true", help="each draw also moves the scenario's users")
    add("--stations", type=int, metavar="N", help="sites 1 km apart (default: 3)")
    add("--users", type=int, metavar="N", help="placed at random in each draw (default: 6)")
    add("--antennas", type=int, metavar="N", help="at each station (default: 4, or the scenario's)")
    add("--seed", type=int, metavar="N", help="names the set of draws (default: 0, or the scenario's)")

    add = parser.add_argument
    add("--out", required=True, type=Path, metavar="FILE", help="the CSV file to write, or to resume")
    add("--draws", type=int, default=100, metavar="N", help="channel draws (default: %(default)s)")
    add(
        "--methods",
        default="optimal,sparse_wmmse",
        metavar="LIST",
        help=f"any of {', '.join(METHODS)} (default: %(default)s)",
    )
    add("--gap", type=float, default=Sweep.gap, help="the relative gap to stop at (default: %(default)s)")
    add(
        "--time-limit",
        type=float,
        default=Sweep.time_limit,
        metavar="S",
        help="seconds for each solve (default: %(default)s)",
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add("--workers", type=int, metavar="N", help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, such as tcp://127.0.0.1:8786")


def run(arguments: Namespace) -> int:
    sweep = plan(arguments)
    if arguments.workers is not None:
        whole_number("--workers", arguments.workers, 1, MAX_WORKERS)
    if arguments.scheduler is not None and not arguments.scheduler.strip():
        raise ValueError("--scheduler needs an address, such as tcp://127.0.0.1:8786.")
    with open_journal(arguments.out, sweep) as journal:
        try:
            _complete(journal, arguments)
        except KeyboardInterrupt:
            return fail(f"Interrupted. {_how_to_resume(journal, arguments.out)}", EXIT_INTERRUPTED)
        except OSError as error:
            return fail(f"{str(error).rstrip('.')}. {_how_to_resume(journal, arguments.out)}")
    print(_as_text(Summary(sweep, journal.rows)))
    if errors := [row for row in journal.rows if row.stop_reason == ERROR]:
        return fail(
            f"{len(errors)} of the solves raised an error. The first: {errors[0].message}", EXIT_FAILED
        )
    return 0


def plan(arguments: Namespace) -> Sweep:
    given = {name: values for name in PARAMETERS if (values := getattr(arguments, name)) is not None}
    lists = [name for name, values in given.items() if len(values) > 1]
    if len(lists) > 1:
        named = " and ".join(PARAMETERS[name].flag for name in lists)
        raise ValueError(f"A sweep varies one limit, but {named} each have a list. Run a sweep for each.")
    if not given:
        named = ", ".join(parameter.flag for parameter in PARAMETERS.values())
        raise ValueError(f"Say what to vary with one of {named}, as in --backhaul 100,200,300.")
    varied = (lists or list(given))[0]
    return Sweep(
        replace(_network(arguments), **{name: values[0] for name, values in given.items()}),
        varied,
        tuple(given[varied]),
        tuple(method.strip() for method in arguments.methods.split(",")),
        arguments.draws,
        random_users=arguments.random_users or arguments.scenario is None,
        gap=arguments.gap,
        time_limit=arguments.time_limit,
    )


def _network(arguments: Namespace) -> Scenario:
    names = ("stations", "users", "antennas", "seed")
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    if arguments.scenario is None:
        return Scenario.paper(**given)
    if "stations" in given or "users" in given:
        raise ValueError("--scenario brings its own stations and users. Leave out --stations and --users.")
    try:
        return replace(load_scenario(arguments.scenario), **given)
    except ChoiceNeeded:
        raise ValueError(
            f"{arguments.scenario} is a layout that needs choices. Make a scenario file of it first, "
            "with `solve FILE --save-scenario SCENARIO`."
        ) from None


def _complete(journal: Journal, arguments: Namespace) -> None:
    sweep, cases = journal.sweep, journal.missing()
    if journal.rows:
        _note(f"{arguments.out} already holds {len(journal.rows)} of {sweep.solves} solves.")
    if not cases:
        return
    rows = (
        solve_on_cluster(sweep, cases, arguments.scheduler, _note)
        if arguments.scheduler
        else solve_locally(sweep, cases, arguments.workers or usable_cores())
    )
    bar = tqdm(
        total=sweep.solves,
        initial=len(journal.rows),
        unit="solve",
        smoothing=0,  # Rows come in bursts, so only the overall pace predicts the end.
        mininterval=0.1 if sys.stderr.isatty() else LOG_SECONDS,
        miniters=1,
    )
    with bar, closing(rows):
        for row in rows:
            journal.append(row)
            bar.update()


def _how_to_resume(journal: Journal, path: Path) -> str:
    return f"{path} holds {len(journal.rows)} of {journal.sweep.solves} solves; the same command resumes it."


def _as_text(summary: Summary) -> str:
    table, parameter = summary.table(), PARAMETERS[summary.sweep.parameter]
    lines = [list(table[0]), *([str(cell) for cell in line.values()] for line in table)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        [
            *("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines),
            f"Value: {parameter.label}, in {parameter.unit}. Means are over the solved draws, "
            f"± their {CONFIDENCE:.0%} interval. A share is of the proved optimum of the same draw.",
        ]
    )


def _note(text: str) -> None:
    tqdm.write(f"note: {text}", file=sys.stderr)
