"""What `sweep` and `compare` share: where to run, a run that can be resumed, and its tables and figures."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from comp_core.cli import flags, limits
from comp_core.cli.main import EXIT_FAILED, EXIT_INTERRUPTED, fail, note
from comp_core.files.atomic import write_atomically
from comp_core.model.units import RATE_UNITS
from comp_core.plots.curves import summary_curves
from comp_core.plots.distributions import summary_distribution
from comp_core.plots.saving import FORMATS, figure_format, save_figure
from comp_core.studies.batch_rows import ERROR
from comp_core.studies.batch_summary import Summary
from comp_core.sweeps import report
from comp_core.sweeps.formats import table_of
from comp_core.sweeps.journal import open_journal
from comp_core.sweeps.plan import Plan
from comp_core.sweeps.runner import check_place, complete


def add_batch_arguments(parser: ArgumentParser, figure: str, *, needs_out: bool = False) -> None:
    limits.add_stopping_arguments(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--workers", type=int, metavar="N", help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, such as tcp://127.0.0.1:8786")
    add = parser.add_argument_group("output", f"A figure is one of .{', .'.join(FORMATS)}.").add_argument
    add("--out", required=needs_out, type=Path, metavar="FILE", help="the CSV file to write, or to resume")
    add("--figure", type=Path, metavar="FILE", help=figure)
    add("--rates-figure", type=Path, metavar="FILE", help="the distribution of the users' rates")
    add("--latex", type=Path, metavar="FILE", help="the summary, as a LaTeX table")
    add("--bits", action="store_true", help="show rates in bits only, and not in nats as well")
    add(
        "--own-draws",
        action="store_true",
        help="average each method over all that it solved, not the same draws",
    )


def shown_units(arguments: Namespace) -> list[str]:
    return ["Mbit/s"] if arguments.bits else list(RATE_UNITS)


def check_outputs(arguments: Namespace, *inputs: str | None) -> None:
    check_place(arguments.workers, arguments.scheduler, "--")
    figures = list(filter(None, (arguments.figure, arguments.rates_figure)))
    for path in figures:
        figure_format(path)
    flags.check_writable((arguments.out, *figures, arguments.latex), inputs)


def run_batch(arguments: Namespace, plan: Plan) -> int:
    """Solve what `--out` lacks, and report on all of it. Returns the exit status."""
    with open_journal(arguments.out, table_of(plan), rates=bool(arguments.rates_figure)) as journal:

        def so_far() -> str:
            return f"{arguments.out} holds {len(journal.rows)} of {plan.size} solves"

        def advice() -> str:
            return f"{so_far()}; the same command resumes it." if arguments.out else "--out keeps the rows."

        try:
            if journal.rows:
                note(f"{so_far()} already.")
            complete(journal, arguments.workers, arguments.scheduler)
        except KeyboardInterrupt:
            return fail(f"Interrupted. {advice()}", EXIT_INTERRUPTED)
        except OSError as error:
            return fail(f"{str(error).rstrip('.')}. {advice()}")
    summary = plan.summary(journal.rows, same_draws=not arguments.own_draws, unit=shown_units(arguments)[0])
    _report(arguments, summary)
    # A fault of the user's own method is a finding, and no failure of the command.
    if errors := [row.message for row in summary.rows if row.stop_reason == ERROR]:
        return fail(f"{len(errors)} of the solves ended in an error. The first: {errors[0]}", EXIT_FAILED)
    return 0


def _report(arguments: Namespace, summary: Summary) -> None:
    print(report.text(summary, units := shown_units(arguments)))
    if arguments.latex:
        write_atomically(arguments.latex, report.latex(summary, units).encode())
    if arguments.figure:
        save_figure((summary_curves if summary.axes else summary_distribution)(summary), arguments.figure)
    if arguments.rates_figure:
        save_figure(summary_distribution(summary, "rates"), arguments.rates_figure)
