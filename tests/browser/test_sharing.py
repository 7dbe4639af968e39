from dataclasses import replace

from playwright.sync_api import expect

from benchmarks.dashboard import headline, link_to, linked_scenario, right_answer
from comp_core import Scenario
from comp_core.ui.pages.explore.share import qr_code
from comp_core.ui.shell import OTHER_PAGES
from tests.browser.conftest import answer_to

NETWORK = Scenario.paper(seed=5, stations=2, users=3, backhaul_mnats=123.4)
LINK = link_to(NETWORK, comparison="fast")


def test_the_shared_link_and_a_reload_give_the_same_answer(visit):
    page = visit(LINK)
    page.get_by_role("button", name="New fading").click()
    edited = replace(NETWORK, seed=6)
    expect(headline(page)).to_contain_text(answer_to(edited))
    page.get_by_role("button", name="Share").click()
    link = page.get_by_test_id("stCode").inner_text()
    assert page.get_by_alt_text("A QR code of the link").get_attribute("src") == qr_code(link)
    page.reload()
    expect(headline(page)).to_contain_text(answer_to(edited))
    assert link == page.url


def test_a_damaged_link_says_so_and_opens_the_default_network(visit):
    page = visit(LINK[:-20])
    expect(page.get_by_text("This link is damaged")).to_be_visible()
    expect(headline(page)).to_contain_text(right_answer(Scenario.paper()))
    page.goto(page.url.split("?")[0] + "?s=1." + "A" * 20_000)
    expect(page.get_by_text("This link is too long")).to_be_visible()
    expect(headline(page)).to_contain_text(right_answer(Scenario.paper()))


def test_a_deep_link_on_a_cold_server_keeps_its_network_across_every_page(visit, start_server):
    cold = start_server()
    page = visit(f"what_if{LINK}", on=cold)
    expect(page.get_by_role("heading", name="What if")).to_be_visible()
    for path, title in OTHER_PAGES.items():
        page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()
        page.wait_for_url(f"**/{path}?*s=*")
    page.get_by_test_id("stTopNavLink").filter(has_text="Explore").first.click()
    expect(headline(page)).to_contain_text(f"{answer_to(NETWORK)} The fast heuristic")
    assert linked_scenario(page) == NETWORK


def test_explore_also_opens_by_its_name(visit):
    expect(headline(visit(f"explore{LINK}"))).to_contain_text(answer_to(NETWORK))
