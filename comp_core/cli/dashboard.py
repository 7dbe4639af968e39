"""`dashboard`: Streamlit on this package's app, from any folder."""

import os
import runpy
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from comp_core.files.lessons.catalogue import FOLDER_VARIABLE, catalogue

PACKAGE = Path(__file__).resolve().parents[1]
LOOPBACK = "127.0.0.1"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, help="by default 8501, or the next one that is free")
    add(
        "--address",
        default=os.environ.get("STREAMLIT_SERVER_ADDRESS", LOOPBACK),
        help="where to listen (default: %(default)s)",
    )
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--embedded", action="store_true", help="let uploads work inside another site's frame; needs HTTPS")
    add("--lessons", type=Path, metavar="FOLDER", help="add the .toml lessons in this folder")


def run(arguments: Namespace) -> int:
    if arguments.lessons:
        if faults := catalogue(arguments.lessons).faults:
            raise ValueError(" ".join(faults))
        os.environ[FOLDER_VARIABLE] = str(arguments.lessons.resolve())
    sys.argv = ["streamlit", *streamlit_arguments(arguments)]
    runpy.run_module("streamlit", run_name="__main__")
    return 0


def streamlit_arguments(arguments: Namespace) -> list[str]:
    """Streamlit reads the other settings from the .streamlit folder beside the app."""
    if arguments.port is not None and not 1 <= arguments.port <= 65535:
        raise ValueError(f"--port must be from 1 to 65535, not {arguments.port}.")
    # The wheel has a copy of the app inside the package; a checkout has it alongside.
    packaged = PACKAGE / "dashboard" / "app.py"
    words = ["run", str(packaged if packaged.exists() else PACKAGE.parent / "app.py")]
    words += [f"--server.address={arguments.address}", "--browser.gatherUsageStats=false"]
    if arguments.port is not None:
        words.append(f"--server.port={arguments.port}")
    if arguments.embedded:  # The token against forged uploads stays. Its cookie now reaches a frame.
        words += ["--server.xsrfCookieSameSite=none", "--server.xsrfCookiePartitioned=true"]
    if arguments.no_browser:
        words.append("--server.headless=true")
    return words
