"""A class on one server, on loopback: `python -m benchmarks.classroom`. Exits non-zero if a check fails."""

import argparse
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

import psutil
from playwright.sync_api import Browser, expect

from benchmarks.bare_tab import PATIENCE_SECONDS, BareTab
from benchmarks.dashboard import Server, chromium, headline, link_to, right_answer, serve
from comp_core import Scenario

SOLVES_AT_ONCE = 2
BROWSER_TABS = 2
ROUND_SECONDS = 10
DRAGGERS, DRAG_SECONDS, LEAST_ANSWERS_A_SECOND = 10, 8, 3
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

    def processor_seconds(self) -> float:
        return sum(self.process.cpu_times()[:2])

    def sample(self) -> None:
        while not self.done.wait(0.1):
            self.peak_mb = max(self.peak_mb, self.megabytes())
            self.peak_threads = max(self.peak_threads, self.process.num_threads())


def at_once(action: Callable[..., Any], *arguments: list[Any]) -> list[Any]:
    with ThreadPoolExecutor(len(arguments[0])) as threads:
        return list(threads.map(action, *arguments))


def solve_rounds(browser: Browser, server: Server, gauge: Gauge, count: int, rounds: int) -> list[str]:
    """Each tab opens a network of its own, and draws new fading once a round. Then some of them drag."""
    networks, faults = [Scenario.paper(seed=100 * (tab + 1)) for tab in range(count)], []
    tabs: list[Any] = []
    links = [link_to(network) for network in networks]
    pages = [browser.new_page(viewport={"width": 1280, "height": 720}) for _ in range(BROWSER_TABS)]
    # Ahead of the clock: a page's load is the browser's work.
    for page, link in zip(pages, links, strict=False):
        page.goto(f"{server.url}/{link}")
        expect(headline(page)).to_contain_text("The baseline")
    for number in range(rounds + 1):
        drawn = (replace(network, seed=network.seed + number) for network in networks)
        answers = [right_answer(network, "sparse_wmmse") for network in drawn]
        answers = [answer if "Infeasible" in answer else f"{answer} The baseline" for answer in answers]
        started, worked = time.monotonic(), gauge.processor_seconds()
        if number:
            at_once(lambda tab: tab.press("New fading"), tabs)
            for page in pages:
                page.get_by_role("button", name="New fading").dispatch_event("click")
        else:
            tabs = at_once(lambda link: BareTab(server.url, link), links[BROWSER_TABS:])
        at_once(lambda tab, answer: tab.await_text(lambda text: answer in text), tabs, answers[BROWSER_TABS:])
        for page, answer in zip(pages, answers, strict=False):
            expect(headline(page)).to_contain_text(answer)
        seconds = time.monotonic() - started
        print(
            f"{f'Round {number}' if number else 'Opening'}: {count} tabs right in {seconds:.1f} s, "
            f"for {gauge.processor_seconds() - worked:.1f} s of the server's processor time; "
            f"{gauge.megabytes():.0f} MB"
        )
        faults += [f"A round took {seconds:.1f} s."] * (seconds > ROUND_SECONDS)
    for page in pages:
        page.close()
    worked = gauge.processor_seconds()
    rates = at_once(proofs_a_second, tabs[:DRAGGERS])
    cost = (gauge.processor_seconds() - worked) / (sum(rates) * DRAG_SECONDS)
    print(
        f"{len(rates)} dragging at once: {min(rates):.1f} to {max(rates):.1f} proved answers a second each, "
        f"for {1000 * cost:.0f} ms of processor time an answer"
    )
    at_once(BareTab.close, tabs)
    return faults + ["A drag got too few answers."] * (min(rates) < LEAST_ANSWERS_A_SECOND)


def proofs_a_second(tab: BareTab) -> float:
    """Drag a user round a circle, and ask as often as a browser would."""
    began, proofs = time.monotonic(), 0
    while (asked := time.monotonic()) < began + DRAG_SECONDS:
        answer = tab.frame(
            {"action": "move", "name": "U1", "x": 400 * math.cos(asked), "y": 400 * math.sin(asked)}
        )
        proofs += bool(answer["frame"] and answer["frame"]["proved"])
        time.sleep(max(asked + answer["period"] - time.monotonic(), 0))
    return proofs / (time.monotonic() - began)


def crowd_and_leave(server: Server, count: int, seconds: float) -> None:
    """Every tab asks for a ten-minute search, and closes after `seconds`."""
    networks = [Scenario.paper(seed, stations=7, users=14) for seed in range(count)]
    links = [link_to(each, gap=1e-5, time_limit=600, comparison="fast") for each in networks]
    tabs = at_once(lambda link: BareTab(server.url, link), links)
    at_once(lambda tab: tab.await_text(lambda text: "Searching" in text or "in line" in text), tabs)
    searching = sum("Searching" in tab.text for tab in tabs)
    if not 1 <= searching <= SOLVES_AT_ONCE:
        raise SystemExit(f"{searching} tabs are searching.")
    print(f"Long searches: {searching} tabs running, {count - searching} shown their place in the queue")
    time.sleep(seconds)
    at_once(BareTab.close, tabs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tabs", type=int, default=60)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--megabytes", type=int, default=1024, help="the server's budget, and its cap")
    parser.add_argument("--search-seconds", type=float, default=60, help="how long the long searches run")
    arguments = parser.parse_args()
    expect.set_options(timeout=1000 * PATIENCE_SECONDS)
    with serve(COMP_MAX_SOLVES=str(SOLVES_AT_ONCE), COMP_MEMORY_MB=str(arguments.megabytes)) as server:
        gauge = Gauge(psutil.Process(server.pid))
        # One visit first, so that the libraries' own thread pools count towards the idle server.
        first = BareTab(server.url, "")
        first.await_text(lambda text: "The baseline reaches" in text)
        first.close()
        idle = gauge.process.num_threads()
        print(f"Idle after one visit: {gauge.megabytes():.0f} MB, {idle} threads")

        threading.Thread(target=gauge.sample, daemon=True).start()
        with chromium() as browser:
            faults = solve_rounds(browser, server, gauge, arguments.tabs, arguments.rounds)
        crowd_and_leave(server, arguments.tabs, arguments.search_seconds)
        time.sleep(SETTLING_SECONDS)
        BareTab(server.url, "").close()  # Starlette drops its idle workers only at the next request.
        time.sleep(5)
        gauge.done.set()
        left, load = gauge.process.num_threads(), gauge.process.cpu_percent(interval=2)
        print(f"Peak: {gauge.peak_mb:.0f} MB, {gauge.peak_threads} threads")
        print(f"After the tabs closed: {gauge.megabytes():.0f} MB, {left} threads, {load:.0f}% of a core")
        faults += [f"{left - idle} threads outlived their tabs."] * (left > idle)
        faults += [f"Memory passed {arguments.megabytes} MB."] * (gauge.peak_mb > arguments.megabytes)
        faults += [server.log()] * ("Traceback" in server.log())
    if faults:
        raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    main()
