"""Start the dashboard on loopback and drive it in Chromium. The benchmarks and browser tests share this."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import Browser, Locator, Page, sync_playwright

from comp_core import Scenario, solve
from comp_core.presentation.verdict import verdict
from comp_core.presentation.view import NetworkView
from comp_core.studies.tidy import tidy
from comp_core.ui.jobs.best import with_better
from comp_core.ui.session.settings import Settings
from comp_core.ui.session.share_link import LINK_PARAMETER, decode_link, encode_link

ROOT = Path(__file__).resolve().parents[1]
QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@dataclass(frozen=True)
class Server:
    url: str
    pid: int
    log_file: Path

    @property
    def port(self) -> int:
        return int(self.url.rpartition(":")[2])

    def log(self) -> str:
        """Empty once the server has been stopped."""
        return self.log_file.read_text(errors="replace") if self.log_file.exists() else ""


@contextmanager
def serve(port: int = 0, options: Sequence[str] = (), **environment: str) -> Iterator[Server]:
    """`streamlit run app.py` on this port or a free one, with these options and environment variables."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = port or probe.getsockname()[1]
    command = [sys.executable, "-m", "streamlit", "run", "app.py", f"--server.port={port}"]
    command += ["--server.address=127.0.0.1", "--server.headless=true", *options]
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "server.log").open("w") as log:
        process = subprocess.Popen(command, cwd=ROOT, env=os.environ | environment, stdout=log, stderr=log)
        try:
            server = Server(f"http://127.0.0.1:{port}", process.pid, Path(log.name))
            deadline = time.monotonic() + 120
            # Its own announcement, not an open port, which another process might have taken.
            while server.url not in server.log():
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The dashboard did not start:\n{server.log()}")
                time.sleep(0.1)
            yield server
        finally:
            process.kill()
            process.wait()


@contextmanager
def chromium() -> Iterator[Browser]:
    """The browser that CHROMIUM names, or the one on PATH, or else Playwright's own."""
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    path = os.environ.get("CHROMIUM") or next(filter(None, found), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def drawn_chart(page: Page, key: str) -> Locator:
    """The chart with this key, once Plotly has drawn it. `evaluate("plot => plot.data")` reads its traces."""
    plot = page.locator(f".st-key-{key} .comp-chart[data-draws]")
    plot.wait_for()
    return plot


def pixel_of(plot: Locator, x: float, y: float) -> tuple[float, float]:
    """Where a point of a chart is in the window, for `page.mouse`."""
    plot.scroll_into_view_if_needed()
    left, top = plot.evaluate(
        """(plot, [x, y]) => {
            const box = plot.querySelector(".nsewdrag").getBoundingClientRect();
            return [box.left + plot._fullLayout.xaxis.d2p(x), box.top + plot._fullLayout.yaxis.d2p(y)];
        }""",
        [x, y],
    )
    return left, top


def drag(
    plot: Locator, start: tuple[float, float], end: tuple[float, float], *, release: bool = True
) -> None:
    """Drag from one point of a chart to another."""
    grab, drop, mouse = pixel_of(plot, *start), pixel_of(plot, *end), plot.page.mouse
    mouse.move(*grab)
    mouse.down()
    mouse.move(*drop, steps=4)
    if release:
        mouse.up()


def glide(page: Page, start: tuple[float, float], end: tuple[float, float], seconds: float) -> None:
    """Move the mouse between two pixels at a steady speed, as a hand would."""
    began, share = time.monotonic(), 0.0
    while share < 1:
        time.sleep(0.01)
        share = min((time.monotonic() - began) / seconds, 1)
        page.mouse.move(*(first + share * (last - first) for first, last in zip(start, end, strict=True)))


def press(page: Page, name: str | re.Pattern[str]) -> None:
    """Click a button. Streamlit draws one that has help twice, and hides one of the two."""
    page.get_by_role("button", name=name).locator("visible=true").click()


def link_to(scenario: Scenario, **settings: Any) -> str:
    """The query string that opens `scenario`."""
    return f"?{LINK_PARAMETER}={encode_link(scenario, Settings(**settings))}"


def linked_scenario(page: Page) -> Scenario:
    """The scenario in the tab's address bar."""
    query = parse_qs(urlsplit(page.evaluate("location.href")).query)
    return decode_link(query[LINK_PARAMETER][0])[0]


def headline(page: Page) -> Locator:
    """The answer at the top of Explore, with the line under it."""
    return page.locator(".st-key-headline_explore")


def right_answer(scenario: Scenario, comparison: str | None = None) -> str:
    """How the headline must begin, from solves in this process. A comparison's design counts if better."""
    problem, gap = scenario.problem(), Settings().gap
    rival = solve(problem, comparison, time_limit=None).design if comparison else None
    best = with_better(tidy(solve(problem, time_limit=None), gap, time_limit=60), rival, gap)
    return verdict(NetworkView.of_scenario(scenario), best)
