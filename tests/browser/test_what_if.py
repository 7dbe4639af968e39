import re
from dataclasses import replace

from playwright.sync_api import expect

from benchmarks.dashboard import (
    drag,
    drawn_chart,
    headline,
    link_to,
    linked_scenario,
    pixel_of,
    press,
    right_answer,
)
from comp_core import Scenario, Station, User

# Each station's backhaul is all that limits its own user, so every difference is known in advance.
TWO_CELLS = Scenario(
    (Station("West", -1000, 0), Station("East", 1000, 0)),
    (User("Ada", -1000, 300), User("Bo", 1000, 200)),
    backhaul_mnats=40,
    shadowing_db=0,
)


def test_a_pin_outlasts_a_page_change_and_shows_what_an_edit_does(visit):
    page = visit("what_if" + link_to(TWO_CELLS) + "&question=compare")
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
    page.wait_for_function(
        "maps => new Set(maps.map((map) => map.layout.xaxis.range.map(Math.round).join())).size === 1",
        arg=[drawn_chart(page, key).element_handle() for key in ("what_if_now", "what_if_pinned")],
    )

    page.locator(".st-key-slider_backhaul_mnats").get_by_role("slider").press("ArrowRight")
    expect(story).to_contain_text("(25.0%)")
    expect(page.locator(".st-key-trial_changes")).to_contain_text("Backhaul from 40")
    expect(story).to_contain_text("Backhaul from 40 Mnats/s to 50 Mnats/s")

    press(page, "Back to the pin")
    expect(story).to_contain_text("Pinned. Now change something.")
    assert linked_scenario(page) == TWO_CELLS


def test_upgrades_that_gain_the_same_are_not_ranked(visit):
    page = visit("what_if" + link_to(TWO_CELLS))
    page.get_by_text("Which upgrade pays most?").click()
    verdict = page.locator(".st-key-headline_upgrades")
    expect(verdict).to_contain_text("Too close to call: West backhaul and East backhaul.")
    expect(drawn_chart(page, "upgrade_gains").get_by_text("West power +3 dB", exact=True)).to_be_visible()

    page.reload()
    expect(verdict).to_contain_text("Too close to call: West backhaul and East backhaul.")

    size = page.get_by_label("More power (dB)", exact=True)
    size.fill("6")
    size.press("Enter")
    expect(drawn_chart(page, "upgrade_gains").get_by_text("West power +6 dB", exact=True)).to_be_visible()


def test_upgrades_of_a_larger_network_wait_to_be_asked_for(visit):
    page = visit("what_if" + link_to(Scenario.paper(stations=5, users=5), gap=0.5))
    page.get_by_text("Which upgrade pays most?").click()
    expect(page.locator(".st-key-headline_upgrades")).to_contain_text(re.compile("Optimal.*in turn"))
    press(page, "Rank the upgrades")
    drawn_chart(page, "upgrade_gains")
    page.locator(".st-key-slider_power_dbm").get_by_role("slider").press("ArrowLeft")
    expect(page.locator(".st-key-upgrade_gains")).to_have_count(0)


def test_an_empty_network_can_be_edited_in_place(visit):
    page = visit("what_if" + link_to(replace(TWO_CELLS, users=())) + "&question=compare")
    story = page.locator(".st-key-headline_what_if")
    expect(story).to_contain_text("no users")
    page.get_by_role("radio", name="Add user").click()
    expect(drawn_chart(page, "what_if_now")).to_have_attribute("data-tool", "user")
    drawn_chart(page, "what_if_now").locator(".nsewdrag").click()
    expect(story).to_contain_text("Optimal")


def test_explore_leads_to_each_question_and_each_is_answered(explore):
    page = explore(TWO_CELLS)
    page.get_by_role("tab", name="Is this draw typical?").click()
    expect(page.locator(".st-key-answer_typical")).to_contain_text("draws")
    expect(drawn_chart(page, "typical_draws")).to_contain_text("Fast heuristic")

    press(page, "How much backhaul do I need?")
    expect(page.locator(".st-key-headline_sizing")).to_contain_text(re.compile(r"\d Mnats/s.*95%"))
    drawn_chart(page, "sizing_curve")

    page.get_by_role("link", name="Explore", exact=True).click()
    expect(headline(page)).to_contain_text("Optimal")
    press(page, "Where should a station go?")
    drawn_chart(page, "site_map")
    press(page, "Place it at the star")
    expect(page.get_by_role("button", name="Take it away").first).to_be_enabled()
    assert len(linked_scenario(page).stations) == 3


def test_a_click_on_the_fairness_curve_opens_that_design(explore):
    network = Scenario.paper(seed=1, stations=2, users=3)
    page = explore(network)
    press(page, "What does fairness cost?")
    curve = drawn_chart(page, "fairness_curve")
    expect(page.get_by_role("progressbar")).to_have_count(0)
    dots = "plot => plot.data.find((trace) => trace.customdata?.length > 8)"
    trace = page.wait_for_function(dots, arg=curve.element_handle()).json_value()
    page.mouse.click(*pixel_of(curve, trace["x"][1], trace["y"][1]))
    expect(drawn_chart(page, "fairness_map")).to_have_accessible_name(re.compile("At least"))
    press(page, "Open in Explore")
    expect(headline(page)).to_contain_text("Optimal sum rate")
    assert linked_scenario(page).problem().min_sinr.min() > network.problem().min_sinr.min()
