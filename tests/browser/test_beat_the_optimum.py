import numpy as np
from playwright.sync_api import expect

from benchmarks.dashboard import drawn_chart, link_to
from comp_core import Scenario, solve, solve_for_links
from comp_core.files.lessons.catalogue import catalogue

PAGE = "beat_the_optimum"
CROWDED = catalogue().lessons["nearest-is-wrong"].scenario


def score(page):
    return page.locator(".st-key-headline_beat")


def tick(page, station, user):
    page.locator(f"[class*=st-key-link_{station}_{user}_] label").click()


def test_ticking_links_changes_the_score_and_names_the_limit(visit):
    problem, page = CROWDED.problem(), visit(PAGE + link_to(CROWDED))
    limit, best = page.locator(".st-key-beat_limit"), solve(problem)
    links = np.array([[True] * 4, [False] * 4])
    share = solve_for_links(problem, links).lower_bound / best.lower_bound
    expect(score(page)).to_contain_text(f"{share:.1%} of the optimum. The baseline reaches")
    expect(limit).to_contain_text("held back most by backhaul. Full: BS1.")
    expect(drawn_chart(page, "beat_shares")).to_contain_text("Dai-Yu baseline")

    tick(page, 0, 3)
    links[0, 3] = False
    expect(limit).to_contain_text("No station serves U4")
    page.reload()
    expect(limit).to_contain_text("No station serves U4")
    expect(page.locator(".st-key-beat_hint")).to_contain_text("let BS2 serve U4. It takes you to")

    for station, user in np.argwhere(links != best.design.links):
        tick(page, station, user)
    expect(score(page)).to_contain_text("you match the optimum")
    page.get_by_text("Show the optimum's links").click()
    drawn_chart(page, "beat_answer")

    page.get_by_role("button", name="Strongest only").locator("visible=true").click()
    expect(score(page)).to_contain_text(f"{share:.1%} of the optimum")
    expect(page.locator("[class*=st-key-link_0_3_] input")).to_be_checked()


def test_an_infeasible_network_says_why(visit):
    page = visit(PAGE + link_to(catalogue().lessons["impossible-floor"].scenario))
    expect(score(page)).to_contain_text("No choice of links can work")
    expect(page.get_by_text("Far is out of reach")).to_be_visible()


def test_channels_with_no_positions_can_be_played(visit):
    page = visit("your_data" + link_to(Scenario.paper(stations=0)))
    page.get_by_role("button", name="Try an example").locator("visible=true").click()
    drawn_chart(page, "data_snr")
    page.get_by_role("link", name="Beat the optimum").click()
    expect(page.get_by_text("The scenario has no stations")).to_be_visible()
    page.get_by_text("Your channels").click()
    expect(score(page)).to_contain_text("nats/s/Hz")
    drawn_chart(page, "beat_map")
