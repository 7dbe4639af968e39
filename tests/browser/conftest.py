"""A real server and a real Chromium. A test fails on a traceback, a script error or an outside request."""

from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import chromium, drawn_chart, headline, link_to, right_answer, serve
from comp_core import Scenario
from comp_core.solvers.registry import METHODS

TIMEOUT_MS = 90_000  # Long enough for a first compilation on a busy machine; a passing test never waits it.
expect.set_options(timeout=TIMEOUT_MS)
DESKTOP = {"width": 1440, "height": 900}
SMALL = Scenario.paper(seed=3, stations=2, users=2)
ENDLESS = link_to(Scenario.paper(stations=7, users=14), gap=1e-5, time_limit=600, comparison="fast")


@pytest.fixture(scope="session")
def server():
    with serve() as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def window(browser):
    """Most tabs share it, so that the scripts of Streamlit and Plotly are fetched and compiled once."""
    return browser.new_context(viewport=DESKTOP)


@pytest.fixture
def start_server():
    """Starts a server for this test alone, with these environment variables."""
    with ExitStack() as stack:
        yield lambda **environment: stack.enter_context(serve(**environment))


@pytest.fixture
def visit(server, browser, window, start_server):  # `start_server`, so that its logs outlive the tabs.
    """`visit("lessons")` opens a page in a new tab. Other keywords go to Playwright's `new_context`."""
    contexts, faults, servers = [window], [], {server: len(server.log())}

    def open_page(path="", *, on=server, **options):
        servers.setdefault(on, 0)
        context = window
        if options or on is not server or window.pages:  # Tabs of one window would hold each other up.
            contexts.append(context := browser.new_context(**{"viewport": DESKTOP} | options))
        context.set_default_timeout(TIMEOUT_MS)
        local = (on.url, "data:", "blob:")
        page = context.new_page()
        page.on("request", lambda sent: sent.url.startswith(local) or faults.append(f"Fetched {sent.url}"))
        page.on("pageerror", lambda error: faults.append(f"Script error: {error}"))
        page.goto(f"{on.url}/{path}")
        return page

    yield open_page
    for context in contexts:
        for page in context.pages:
            faults += page.get_by_test_id("stException").all_inner_texts()
            page.close()
        if context is not window:
            context.close()
    faults += [log for each, start in servers.items() if "Traceback" in (log := each.log()[start:])]
    assert not faults


def answer_to(scenario):
    """How the headline begins in a tab that `explore` opened."""
    return right_answer(scenario, "fast")


@pytest.fixture
def explore(visit):
    """Opens a scenario with a quick comparison, and waits for its answer."""

    def opened(scenario=SMALL, comparison="fast", **options):
        page = visit(link_to(scenario, comparison=comparison), **options)
        expect(headline(page)).to_contain_text(right_answer(scenario, comparison))
        expect(page.get_by_text(f"{METHODS[comparison].summary} It took")).to_be_attached()
        drawn_chart(page, "map_best")
        return page

    return opened
