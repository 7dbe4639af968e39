import re
from dataclasses import replace

from playwright.sync_api import expect

from benchmarks.dashboard import drag, drawn_chart, link_to, linked_scenario, right_answer
from comp_core import Scenario, Station, User

# Each station's backhaul is all that limits its own user, so every difference is known in advance.
TWO_CELLS = Scenario(
    (Station("West", -1000, 0), Station("East", 1000, 0)),
    (User("Ada", -1000, 300), User("Bo", 1000, 200)),
    backhaul_mnats=40,
    shadowing_db=0,
)


def press(page, name):
    page.get_by_role("button", name=name).locator("visible=true").click()


def test_a_pin_outlasts_a_page_change_and_shows_what_an_edit_does(visit):
    page = visit("what_if" + link_to(TWO_CELLS))
    story = page.locator(".st-key-headline_what_if")
    expect(story).to_contain_text(right_answer(TWO_CELLS))
    press(page, "Pin this result")
    expect(story).to_contain_text("Pinned. Now change something.")
    page.get_by_role("link", name="Lessons").click()
    drawn_chart(page, "lesson_best_map")
    page.get_by_role("link", name="What if").click()

    drawn_chart(page, "what_if_rates")
    drag(drawn_chart(page, "what_if_now"), (-1000, 300), (-700, 300))
    expect(story).to_contain_text("No difference beyond the gap.")
    expect(story).to_contain_text("Ada moved")

    page.locator(".st-key-slider_backhaul_mnats").get_by_role("slider").press("ArrowRight")
    expect(story).to_contain_text("(25.0%)")
    expect(story).to_contain_text("Backhaul from 40 Mnats/s to 50 Mnats/s")

    press(page, "Back to the pin")
    expect(story).to_contain_text("Pinned. Now change something.")
    assert linked_scenario(page) == TWO_CELLS


def test_upgrades_that_gain_the_same_are_not_ranked(visit):
    page = visit("what_if" + link_to(TWO_CELLS))
    page.get_by_text("Which upgrade pays most?").click()
    verdict = page.locator(".st-key-headline_upgrades")
    expect(verdict).to_contain_text("Too close to call: West backhaul and East backhaul.")
    expect(drawn_chart(page, "upgrade_gains")).to_contain_text("– West power +3 dB")

    size = page.get_by_label("More power (dB)", exact=True)
    size.fill("6")
    size.press("Enter")
    expect(drawn_chart(page, "upgrade_gains")).to_contain_text("– West power +6 dB")


def test_upgrades_of_a_larger_network_wait_to_be_asked_for(visit):
    page = visit("what_if" + link_to(Scenario.paper(stations=5, users=5), gap=0.5))
    page.get_by_text("Which upgrade pays most?").click()
    expect(page.locator(".st-key-headline_upgrades")).to_contain_text(re.compile("Optimal.*in turn"))
    press(page, "Rank the upgrades")
    drawn_chart(page, "upgrade_gains")
    page.locator(".st-key-slider_power_dbm").get_by_role("slider").press("ArrowLeft")
    expect(page.locator(".st-key-upgrade_gains")).to_have_count(0)


def test_an_empty_network_can_be_edited_in_place(visit):
    page = visit("what_if" + link_to(replace(TWO_CELLS, users=())))
    story = page.locator(".st-key-headline_what_if")
    expect(story).to_contain_text("no users")
    drawn_chart(page, "what_if_now").locator(".nsewdrag").click()
    expect(story).to_contain_text("Optimal")
