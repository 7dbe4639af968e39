"""Picks the subcommand, and turns every error that a user can cause into one line."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from comp_core import __version__

PROGRAM = "comp-explorer"
COMMANDS = {
    "dashboard": "start the dashboard (the default)",
    "solve": "solve a scenario, layout or channel file",
    "verify": "check the designs and the proof in a run file",
    "sweep": "vary a limit over many random draws, and write a CSV file",
    "compare": "score methods or stored designs against the optimum, on every draw of a channel file",
}
EXIT_FAILED = 1
EXIT_ERROR = 2
EXIT_INTERRUPTED = 130


class _Once(argparse.Action):
    """Stores a flag's value. argparse's own action keeps the last of several, and drops the rest unsaid."""

    def __call__(self, parser: Any, namespace: Any, value: Any, option_string: str | None = None) -> None:
        earlier = parser.typed.get(self.dest, value)
        if isinstance(value, dict) and all(earlier.get(key, part) == part for key, part in value.items()):
            value = earlier | value
        elif value is not earlier and value != earlier:
            raise ValueError(
                f"{option_string} is given more than once, with different values. Give it once; "
                "where it takes several values, put commas between them."
            )
        parser.typed[self.dest] = value
        setattr(namespace, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.typed: dict[str, Any] = {}
        for name in (None, "store"):
            self.register("action", name, _Once)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}. See `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    words = _prepared(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A console's code page may lack a name's letters.
    try:
        arguments = _parser(words[0]).parse_args(words)
        return arguments.run(arguments)
    except BrokenPipeError:
        # Python flushes stdout again as it exits, and would report the closed pipe then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_ERROR
    except OSError as error:
        return fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except (ValueError, ImportError) as error:
        return fail(str(error))
    except KeyboardInterrupt:
        return fail("Interrupted.", EXIT_INTERRUPTED)


def _prepared(argv: Sequence[str]) -> list[str]:
    words: list[str] = []
    for word in argv:
        # argparse would take a value such as -37.8,144.9 for a flag.
        if words and re.fullmatch(r"--[\w-]+", words[-1]) and re.match(r"-(\.?\d|inf)", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    names_no_command = not words or (words[0].startswith("--") and words[0] not in ("--help", "--version"))
    return ["dashboard", *words] if names_no_command else words


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = _Parser(
        prog=PROGRAM,
        description="Proved-optimal beamforming and link selection for CoMP with limited backhaul.",
    )
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # Abbreviated flags would stop working whenever a new flag shared their first letters.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:  # The others' imports would only slow the start.
            module = import_module(f"comp_core.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def fail(message: str, status: int = EXIT_ERROR) -> int:
    print(f"{PROGRAM}: error: {one_line(message)}", file=sys.stderr)
    return status


def note(*texts: str) -> None:
    for text in filter(None, texts):
        print(f"note: {one_line(text)}", file=sys.stderr)


def one_line(text: str) -> str:
    """Messages quote names from files, whose control characters a terminal would obey."""
    return "".join(
        letter if letter.isprintable() else repr(letter)[1:-1] for letter in " ".join(text.split())
    )
