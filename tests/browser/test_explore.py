import math
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from PIL import Image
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
from comp_core import Scenario
from comp_core.network.settings import MAX_CANDIDATES
from comp_core.studies.power_model import with_goal
from tests.browser.conftest import ENDLESS, SMALL, answer_to


def markers(page, kind):
    return page.locator(".st-key-map_best .scatterlayer .textpoint").filter(has_text=re.compile(f"^{kind}"))


def click_map(page, x, y, **options):
    page.mouse.click(*pixel_of(drawn_chart(page, "map_best"), x, y), **options)


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).click()


def test_the_first_screen_has_the_papers_network_with_both_answers_and_every_chart(visit):
    page = visit()
    expect(headline(page)).to_contain_text(f"{right_answer(Scenario.paper())} The baseline reaches")
    assert linked_scenario(page) == Scenario.paper()
    for size in ({"width": 1440, "height": 900}, {"width": 1280, "height": 720}):
        page.set_viewport_size(size)
        for key in ("map_best", "map_other", "explore_convergence", "explore_backhaul"):
            expect(drawn_chart(page, key)).to_be_in_viewport(ratio=1)
    expect(drawn_chart(page, "explore_convergence")).to_contain_text("Dai-Yu baseline")
    for name, limit in {"backhaul": "Capacity", "power": "Budget", "rates": "Floor", "sinr": "Floor"}.items():
        expect(drawn_chart(page, f"explore_{name}")).to_contain_text(limit)


def test_with_an_add_tool_a_click_adds_one_node_and_a_pan_adds_none(explore):
    page = explore()
    page.get_by_role("radio", name="Add user").click()
    expect(drawn_chart(page, "map_best")).to_have_attribute("data-tool", "user")
    drag(drawn_chart(page, "map_best"), (0, 350), (60, 300))
    click_map(page, 0, -350, click_count=2)
    expect(markers(page, "U")).to_have_count(3)
    page.get_by_role("radio", name="Add station").click()
    expect(drawn_chart(page, "map_best")).to_have_attribute("data-tool", "station")
    click_map(page, 0, 350)
    expect(markers(page, "BS")).to_have_count(3)
    scenario = linked_scenario(page)
    assert len(scenario.users) == 3
    assert math.dist((scenario.users[2].x_m, scenario.users[2].y_m), (0, -350)) < 20
    expect(headline(page)).to_contain_text(answer_to(scenario))


def test_the_map_holds_still_while_a_network_is_built_from_empty(visit):
    page = visit(link_to(Scenario(), comparison="fast"))
    plot = drawn_chart(page, "map_best")
    corner = pixel_of(plot, -600, 600)
    for tool, prefix, place in (
        ("station", "BS1", (-500, 500)),
        ("user", "U1", (-450, 450)),
        ("user", "U2", (600, -750)),
    ):
        page.get_by_role("radio", name=f"Add {tool}").click()
        expect(plot).to_have_attribute("data-tool", tool)
        click_map(page, *place)
        expect(markers(page, prefix)).to_have_count(1)
        assert pixel_of(plot, -600, 600) == pytest.approx(corner, abs=1)


def test_deleting_every_user_leaves_a_page_that_says_what_to_do(explore):
    page = explore()
    first, second = SMALL.users
    click_map(page, first.x_m, first.y_m, button="right")
    expect(headline(page)).to_contain_text(answer_to(SMALL.remove(first.name)))
    expect(markers(page, "U")).to_have_count(1)
    page.get_by_role("radio", name="Delete").click()
    expect(drawn_chart(page, "map_best")).to_have_attribute("data-tool", "delete")
    click_map(page, second.x_m, second.y_m)
    expect(headline(page)).to_contain_text("There are no users yet.")


def test_a_help_mark_does_not_flip_its_toggle(explore):
    page = explore()
    page.get_by_test_id("stCheckbox").get_by_test_id("stTooltipIcon").click()
    page.get_by_role("slider", name="Backhaul per station").press("ArrowLeft")
    expect(headline(page)).to_contain_text(answer_to(replace(SMALL, backhaul_mnats=190)))
    expect(page.get_by_role("switch")).to_be_checked()


def test_the_table_moves_a_user_by_keyboard(explore):
    page = explore()
    page.get_by_role("tab", name="Table").click()
    grid = page.get_by_test_id("stDataFrame").nth(1)
    expect(grid.get_by_test_id("glide-cell-1-0")).to_have_text("U1")
    grid.scroll_into_view_if_needed()
    grid.get_by_test_id("data-grid-canvas").focus()
    expect(grid.locator("td[aria-selected=true]")).to_have_count(1)
    page.keyboard.press("ArrowRight")
    expect(grid.get_by_test_id("glide-cell-2-0")).to_have_attribute("aria-selected", "true")
    page.keyboard.press("Enter")
    page.locator(".gdg-input").fill("123.5")
    page.keyboard.press("Enter")
    expect(headline(page)).to_contain_text(answer_to(SMALL.edit("U1", x_m=123.5)))
    assert linked_scenario(page) == SMALL.edit("U1", x_m=123.5)


def test_an_edit_cancels_the_search_that_is_running(visit):
    page = visit(ENDLESS)
    expect(headline(page)).to_contain_text("so far")
    press(page, "New network")
    press(page, "Create")
    expect(headline(page)).to_contain_text("Optimal")
    assert linked_scenario(page) == Scenario.paper()


def test_a_user_on_top_of_a_station_is_solved_and_its_beam_is_drawn(explore):
    station = SMALL.stations[0]
    page = explore(SMALL.edit("U1", x_m=station.x_m, y_m=station.y_m))
    page.get_by_role("tab", name="Beams").click()
    press(page, "Switch to pure line of sight")
    drawn_chart(page, "beam_field")
    assert linked_scenario(page).k_factor == math.inf


@pytest.mark.parametrize("name", ["<b>A</b> %{x}", "**$a$** :red[b] :smile: [c](d) www.e.org"])
def test_a_name_stays_text_on_the_map_and_in_messages(visit, name):
    page = visit(link_to(SMALL.edit("U2", name=name, x_m=90_000), comparison="fast"))
    expect(drawn_chart(page, "map_best")).to_contain_text(name[:8])
    message = page.get_by_role("alert").filter(has_text="out of reach")
    assert f"{name} is out of reach" in message.inner_text().replace("\u2060", "")
    assert message.locator("a, .katex").count() == 0


def test_the_page_follows_the_goal_and_a_setting_with_no_meaning_loses_nothing(visit):
    page = visit(link_to(SMALL))
    choose(page, "Goal", "Most data per joule")
    green = with_goal(SMALL, "energy_efficiency")
    expect(headline(page)).to_contain_text(right_answer(green))
    expect(headline(page)).to_contain_text(re.compile("Mnats/J.*aims at the sum rate"))
    expect(drawn_chart(page, "explore_convergence")).to_contain_text("Energy efficiency")
    expect(drawn_chart(page, "explore_watts")).to_contain_text("Amplifier")

    page.get_by_test_id("stSidebar").get_by_text("Power drawn").click()
    asleep = page.get_by_role("spinbutton", name="Asleep (W)")
    asleep.fill("500")
    asleep.press("Enter")
    expect(page.get_by_text("must not be more than Awake")).to_be_visible()
    expect(asleep).to_have_value("56")
    assert linked_scenario(page) == green

    choose(page, "Goal", "Least power")
    expect(headline(page)).to_contain_text(right_answer(with_goal(green, "min_power")))
    page.get_by_role("slider", name="SINR floor").press("Home")
    expect(headline(page)).to_contain_text("Least power needs an SINR floor")
    press(page, "Undo")
    expect(headline(page)).to_contain_text(right_answer(with_goal(green, "min_power")))


def test_a_new_cell_free_network_lets_every_station_serve_every_user(explore):
    page = explore()
    press(page, "New network")
    page.get_by_role("radio", name="Cell-free").click()
    expect(page.get_by_role("spinbutton", name="Stations")).to_have_value("16")
    press(page, "Create")
    expect(markers(page, "BS")).to_have_count(16)
    scenario = linked_scenario(page)
    assert (scenario.antennas, scenario.candidates, len(scenario.users)) == (1, MAX_CANDIDATES, 4)


def test_the_navigation_stays_put_on_a_page_with_no_sidebar(explore):
    page = explore()
    link = page.get_by_role("link", name="Lessons")
    before = link.bounding_box()["x"]
    link.click()
    drawn_chart(page, "lesson_best_map")
    expect(page.get_by_test_id("stSidebar")).to_have_count(0)
    assert link.bounding_box()["x"] == pytest.approx(before, abs=2)


def test_a_chart_taken_from_dark_mode_is_large_light_and_titled(explore):
    page = explore(color_scheme="dark")
    plot = drawn_chart(page, "explore_backhaul")
    files = {}
    for kind in ("SVG", "PNG"):
        plot.hover()
        with page.expect_download() as download:
            plot.get_by_role("button", name=f"Download as {kind}").click()
        files[kind] = download.value.path()
    words = "".join(ElementTree.parse(files["SVG"]).getroot().itertext())
    assert all(text in words for text in ("Backhaul per station", "Fast heuristic", "Capacity"))
    picture = Image.open(files["PNG"])
    assert picture.width >= 1600
    assert picture.getpixel((2, 2)) == (255, 255, 255, 255)
    darkest_of_title, _ = picture.convert("L").crop((0, 0, picture.width, 120)).getextrema()
    assert darkest_of_title < 80
