"""`verify RUN`."""

from argparse import ArgumentParser, Namespace

from comp_core.cli.main import EXIT_FAILED, fail, one_line
from comp_core.files import verify_run


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="RUN", help="a run file, from `solve --out` or from the dashboard")


def run(arguments: Namespace) -> int:
    report = verify_run(arguments.file)
    if not report.ok:
        return fail(f"{arguments.file} does not verify. {' '.join(report.failures)}", EXIT_FAILED)
    print("\n".join(map(one_line, report.findings)))
    return 0
