"""A class on one server, on loopback: `python -m benchmarks.classroom`. Exits non-zero if a check fails."""

import argparse
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import psutil
from playwright.sync_api import Browser, Page, expect

from benchmarks.dashboard import Server, chromium, headline, link_to, right_answer, serve
from comp_core import Scenario

PATIENCE_SECONDS = 600
SOLVES_AT_ONCE = 2
MEMORY_CAP_MB = 1000
SETTLING_SECONDS = 30
"""After the last tab closes. It covers the grace that a dropped connection is given."""


@dataclass
class Gauge:
    """The server's memory and threads, sampled in the background."""

    process: psutil.Process
    peak_mb: float = 0.0
    peak_threads: int = 0
    done: threading.Event = field(default_factory=threading.Event)

    def megabytes(self) -> float:
        return self.process.memory_info().rss / 2**20

    def sample(self) -> None:
        while not self.done.wait(0.1):
            self.peak_mb = max(self.peak_mb, self.megabytes())
            self.peak_threads = max(self.peak_threads, self.process.num_threads())


def open_tabs(browser: Browser, server: Server, links: list[str]) -> list[Page]:
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(1000 * PATIENCE_SECONDS)
    tabs = [context.new_page() for _ in links]
    for tab, link in zip(tabs, links, strict=True):
        tab.goto(f"{server.url}/{link}", wait_until="commit")
    return tabs


def await_answers(tabs: list[Page], answers: list[str]) -> None:
    for tab, answer in zip(tabs, answers, strict=True):
        expect(headline(tab)).to_contain_text(f"{answer} The baseline")


def solve_rounds(browser: Browser, server: Server, gauge: Gauge, count: int, rounds: int) -> None:
    """Each tab opens a network of its own, and then draws new fading once a round."""
    networks = [Scenario.paper(seed=100 * tab) for tab in range(count)]
    tabs: list[Page] = []
    for number in range(rounds):
        answers = [
            right_answer(replace(network, seed=network.seed + number), "sparse_wmmse") for network in networks
        ]
        started = time.monotonic()
        for tab in tabs:
            tab.get_by_role("button", name="New fading").dispatch_event("click")
        tabs = tabs or open_tabs(browser, server, [link_to(network) for network in networks])
        await_answers(tabs, answers)
        print(
            f"Round {number + 1}: {count} tabs right ({len(set(answers))} different answers) "
            f"in {time.monotonic() - started:.0f} s; server memory {gauge.megabytes():.0f} MB"
        )
    tabs[0].context.close()


def crowd_and_leave(browser: Browser, server: Server, count: int) -> None:
    """Every tab asks for a ten-minute search, and then closes."""
    networks = [Scenario.paper(seed, stations=7, users=14) for seed in range(count)]
    links = [link_to(each, gap=1e-5, time_limit=600, comparison="fast") for each in networks]
    tabs = open_tabs(browser, server, links)

    def saying(words: str) -> int:
        return sum(words in headline(tab).inner_text() for tab in tabs)

    queued = count - SOLVES_AT_ONCE
    if not eventually(lambda: (saying("Searching"), saying("in line")) == (SOLVES_AT_ONCE, queued)):
        raise SystemExit(f"{saying('Searching')} tabs are searching and {saying('in line')} are queued.")
    print(f"Long searches: {SOLVES_AT_ONCE} tabs running, {queued} shown their place in the queue")
    tabs[0].context.close()


def eventually(holds: Callable[[], bool], seconds: float = PATIENCE_SECONDS) -> bool:
    deadline = time.monotonic() + seconds
    while not holds():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.2)
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tabs", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=4)
    arguments = parser.parse_args()
    expect.set_options(timeout=1000 * PATIENCE_SECONDS)
    with serve(COMP_MAX_SOLVES=str(SOLVES_AT_ONCE)) as server, chromium() as browser:
        gauge = Gauge(psutil.Process(server.pid))
        # One visit first, so that the libraries' own thread pools count towards the idle server.
        first = open_tabs(browser, server, [""])
        await_answers(first, [right_answer(Scenario.paper())])
        first[0].context.close()
        time.sleep(SETTLING_SECONDS)
        idle = gauge.process.num_threads()
        print(f"Idle after one visit: {gauge.megabytes():.0f} MB, {idle} threads")

        threading.Thread(target=gauge.sample, daemon=True).start()
        solve_rounds(browser, server, gauge, arguments.tabs, arguments.rounds)
        crowd_and_leave(browser, server, arguments.tabs)
        time.sleep(SETTLING_SECONDS)
        gauge.done.set()
        left, load = gauge.process.num_threads(), gauge.process.cpu_percent(interval=2)
        print(f"Peak: {gauge.peak_mb:.0f} MB, {gauge.peak_threads} threads")
        print(f"After the tabs closed: {gauge.megabytes():.0f} MB, {left} threads, {load:.0f}% of a core")
        if left > idle:
            raise SystemExit(f"{left - idle} threads outlived their tabs.")
        if gauge.peak_mb > MEMORY_CAP_MB:
            raise SystemExit(f"Memory passed {MEMORY_CAP_MB} MB.")
        if "Traceback" in server.log():
            raise SystemExit(server.log())


if __name__ == "__main__":
    main()
