"""Picks the subcommand, and turns every error that a user can cause into one line."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

PROGRAM = "comp-explorer"
COMMANDS = {
    "dashboard": "start the dashboard (the default)",
    "solve": "solve a scenario, layout or channel file",
    "verify": "check the designs and the proof in a run file",
    "sweep": "compare methods over many draws, and write a CSV file",
}
EXIT_ERROR = 2
EXIT_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}. See `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv) or ["dashboard"]
    try:
        arguments = _parser(words[0]).parse_args(words)
        return arguments.run(arguments)
    except BrokenPipeError:
        # Python flushes stdout again as it exits, and would report the closed pipe then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_ERROR
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except (ValueError, ImportError) as error:
        return _fail(str(error))
    except KeyboardInterrupt:
        return _fail("Interrupted.", EXIT_INTERRUPTED)


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = _Parser(
        prog=PROGRAM,
        description="Proved-optimal beamforming and link selection for CoMP with limited backhaul.",
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # Abbreviated flags would stop working whenever a new flag shared their first letters.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:  # The others' imports would only slow the start.
            module = import_module(f"comp_core.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _fail(message: str, status: int = EXIT_ERROR) -> int:
    print(f"{PROGRAM}: error: {' '.join(message.split())}", file=sys.stderr)
    return status
