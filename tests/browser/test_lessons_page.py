from dataclasses import replace

from playwright.sync_api import expect

from benchmarks.dashboard import drawn_chart, headline, linked_scenario, right_answer
from comp_core import Scenario
from comp_core.files.lessons.catalogue import catalogue

LESSONS = catalogue().lessons


def answer(page):
    return page.locator(".st-key-headline_lesson")


def test_the_knob_solves_again_and_the_answer_waits_for_a_click(visit):
    lesson = LESSONS["scarce-backhaul"]
    page = visit("lessons")
    expect(answer(page)).to_contain_text(f"{right_answer(lesson.scenario)} Full cooperation reaches 33.3%")
    drawn_chart(page, "lesson_other_map")

    page.get_by_role("slider").press("ArrowRight")
    turned = replace(lesson.scenario, backhaul_mnats=60)
    expect(answer(page)).to_contain_text(right_answer(turned))
    expect(page.locator(".katex annotation").first).to_contain_text(r"\boxed{60\ \text{Mnats/s}}")

    expect(page.get_by_text("times as much")).to_have_count(0)
    page.get_by_text("Show the answer").click()
    expect(page.get_by_text("times as much")).to_be_visible()

    page.get_by_role("button", name="Open in Explore").click()
    drawn_chart(page, "map_best")
    assert linked_scenario(page) == turned
    page.get_by_role("button", name="Undo").locator("visible=true").click()
    expect(headline(page)).to_contain_text(f"{right_answer(Scenario.paper())} The baseline reaches")


def test_a_link_names_its_lesson_and_follows_the_readers_choice(visit):
    page = visit("lessons?lesson=impossible-floor")
    expect(answer(page)).to_contain_text("Infeasible")
    expect(page.get_by_text("Far is out of reach")).to_be_visible()

    page.get_by_text("The cell-edge user").click()
    expect(answer(page)).to_contain_text("from 3 of the 3 stations")
    page.wait_for_url("**lesson=cell-edge*")
    page.get_by_text("See the beams").click()
    expect(drawn_chart(page, "beam_nulls")).to_contain_text("Edge")


def test_an_unknown_lesson_gives_the_first(visit):
    page = visit("lessons?lesson=nonesuch")
    expect(page.get_by_role("heading", name="Scarce backhaul forces single links")).to_be_visible()
    expect(answer(page)).to_contain_text("Optimal")
    expect(page.get_by_text("There is no lesson called")).to_be_visible()


def test_the_lessons_on_other_goals_fit_a_phone(visit):
    page = visit("lessons?lesson=price-of-fairness", viewport={"width": 390, "height": 844})
    expect(answer(page)).to_contain_text("“Most data in total” gives 0 Mnats/s.")
    page.get_by_text("When a station should sleep").click()
    expect(answer(page)).to_contain_text(right_answer(LESSONS["sleeping-stations"].scenario))
    expect(answer(page)).to_contain_text("Asleep: BS1 and BS2.")
    expect(page.locator(".katex annotation").first).to_contain_text("W_b")  # The widest of the models.
    page.evaluate("document.fonts.ready")
    formula = page.locator(".katex-display .base").first
    expect(formula).to_be_visible()
    box = formula.bounding_box()
    assert 0 < box["x"] < box["x"] + box["width"] < 390
