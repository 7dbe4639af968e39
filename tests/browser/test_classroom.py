from playwright.sync_api import expect

from benchmarks.dashboard import headline, link_to, right_answer
from comp_core import Scenario

SMALL = Scenario.paper(seed=3, stations=2, users=2)
ENDLESS = link_to(Scenario.paper(stations=7, users=14), gap=1e-5, time_limit=600, comparison="fast")


def test_a_full_server_queues_a_tab_until_the_one_ahead_closes_or_leaves_its_page(visit, start_server):
    full = start_server(COMP_MAX_SOLVES="1")
    ahead = visit(ENDLESS, on=full)
    expect(headline(ahead)).to_contain_text("Best so far")
    waiting = visit(link_to(SMALL, comparison="fast"), on=full)
    expect(headline(waiting)).to_contain_text("Queued: number 1 in line")
    ahead.close()
    expect(headline(waiting)).to_contain_text(right_answer(SMALL))

    waiting.goto(f"{full.url}/{ENDLESS}")
    expect(headline(waiting)).to_contain_text("Best so far")
    waiting.get_by_test_id("stTopNavLink").filter(has_text="Lessons").first.click()
    expect(waiting.locator(".st-key-headline_lesson")).to_contain_text("Optimal")
