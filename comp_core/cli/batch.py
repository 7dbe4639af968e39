"""What `sweep` and `compare` share: the flags that say where to run, and a run that can be resumed."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from typing import Any

from comp_core.cli.main import EXIT_FAILED, EXIT_INTERRUPTED, fail
from comp_core.network.nodes import whole_number
from comp_core.presentation.view import RATE_UNITS
from comp_core.sweeps.csv_format import R, Table
from comp_core.sweeps.executors import Work, solve_locally, solve_on_cluster
from comp_core.sweeps.journal import open_journal
from comp_core.sweeps.plan import Sweep
from comp_core.sweeps.runner import MAX_WORKERS, complete, note


def add_batch_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--gap", type=float, default=Sweep.gap, help="the relative gap to stop at (default: %(default)s)")
    add(
        "--time-limit",
        type=float,
        default=Sweep.time_limit,
        metavar="S",
        help="seconds for each solve (default: %(default)s)",
    )
    add("--bits", action="store_true", help="show rates in bits only, and not in nats as well")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--workers", type=int, metavar="N", help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, such as tcp://127.0.0.1:8786")


def shown_units(arguments: Namespace) -> list[str]:
    return ["Mbit/s"] if arguments.bits else list(RATE_UNITS)


def run_batch(
    arguments: Namespace,
    table: Table[R],
    work_for: Callable[[list[Any]], Work[Sequence[R]]],
    report: Callable[[list[R]], list[str]],
) -> int:
    """Solve what `--out` lacks, then `report`, which returns the errors among the rows. Gives the status."""
    if arguments.workers is not None:
        whole_number("--workers", arguments.workers, 1, MAX_WORKERS)
    if arguments.scheduler is not None and not arguments.scheduler.strip():
        raise ValueError("--scheduler needs an address, such as tcp://127.0.0.1:8786.")
    with open_journal(arguments.out, table) as journal:

        def so_far() -> str:
            return f"{arguments.out} holds {len(journal.rows)} of {len(table.cases)} solves"

        def advice() -> str:
            return f"{so_far()}; the same command resumes it." if arguments.out else "--out keeps the rows."

        try:
            if journal.rows:
                note(f"{so_far()} already.")
            if (work := work_for(journal.missing())).cases:
                if arguments.scheduler:
                    complete(journal, solve_on_cluster(work, arguments.scheduler, note))
                else:
                    complete(journal, solve_locally(work, arguments.workers, note))
        except KeyboardInterrupt:
            return fail(f"Interrupted. {advice()}", EXIT_INTERRUPTED)
        except OSError as error:
            return fail(f"{str(error).rstrip('.')}. {advice()}")
    if errors := report(journal.rows):
        return fail(f"{len(errors)} of the solves ended in an error. The first: {errors[0]}", EXIT_FAILED)
    return 0
