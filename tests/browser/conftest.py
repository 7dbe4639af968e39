"""A real server and a real Chromium. A test fails on a traceback, a script error or an outside request."""

from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import chromium, headline, link_to, right_answer, serve
from comp_core import Scenario

TIMEOUT_MS = 90_000  # Long enough for a first compilation on a busy machine; a passing test never waits it.
expect.set_options(timeout=TIMEOUT_MS)
SMALL = Scenario.paper(seed=3, stations=2, users=2)


@pytest.fixture(scope="session")
def server():
    with serve() as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def start_server():
    """Starts a server for this test alone, with these environment variables."""
    with ExitStack() as stack:
        yield lambda **environment: stack.enter_context(serve(**environment))


@pytest.fixture
def visit(server, browser, start_server):  # Asks for `start_server`, so that its logs outlive the tabs.
    """`visit("lessons")` opens a page in a new tab. Other keywords go to Playwright's `new_context`."""
    contexts, faults, servers = [], [], {server: len(server.log())}

    def open_page(path="", *, on=server, **options):
        servers.setdefault(on, 0)
        context = browser.new_context(**{"viewport": {"width": 1440, "height": 900}} | options)
        contexts.append(context)
        context.set_default_timeout(TIMEOUT_MS)
        local = (on.url, "data:", "blob:")
        context.on("request", lambda sent: sent.url.startswith(local) or faults.append(f"Fetched {sent.url}"))
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(f"Script error: {error}"))
        page.goto(f"{on.url}/{path}")
        return page

    yield open_page
    for context in contexts:
        for page in context.pages:
            faults += page.get_by_test_id("stException").all_inner_texts()
        context.close()
    faults += [log for each, start in servers.items() if "Traceback" in (log := each.log()[start:])]
    assert not faults


def answer_to(scenario):
    """How the headline begins in a tab that `explore` opened."""
    return right_answer(scenario, "fast")


@pytest.fixture
def explore(visit):
    """Opens a scenario with a quick comparison, and waits for its answer."""

    def opened(scenario=SMALL, **options):
        page = visit(link_to(scenario, comparison="fast"), **options)
        expect(headline(page)).to_contain_text(f"{answer_to(scenario)} The fast heuristic")
        return page

    return opened
