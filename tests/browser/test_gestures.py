"""The live preview and the selection, by mouse, by keyboard and by finger."""

import math
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import drag, drawn_chart, headline, link_to, linked_scenario, pixel_of, press, serve
from comp_core import solve
from comp_core.plots.network import readings
from comp_core.presentation.view import NetworkView
from comp_core.studies.tidy import tidy
from comp_core.ui.jobs.best import with_better
from comp_core.ui.jobs.preview import ADDRESS
from tests.browser.conftest import SMALL, answer_to

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
USER = SMALL.users[0]
TARGET = (0, 350)
WATCH_THE_HAND = "addEventListener('comp-edit', ({ detail }) => (window.held = detail))"


def preview(page):
    return page.locator(".comp-preview")


def expect_frame_of(page, scenario):
    """The headline, both maps and the loads are those of a network that the page has not been sent."""
    expect(preview(page)).to_be_visible()
    expect(preview(page)).to_contain_text(f"{answer_to(scenario)} The fast heuristic reaches")
    problem, view = scenario.problem(), NetworkView.of_scenario(scenario)
    rival = solve(problem, "fast").design
    best = with_better(tidy(solve(problem), 1e-3, time_limit=60), rival, 1e-3).design
    for key, design in (("map_best", best), ("map_other", rival)):
        sketch = drawn_chart(page, key).locator(".comp-sketch")
        expect(sketch.locator(".comp-link")).to_have_count(int(design.links.sum()))
        rates = zip(view.users, readings(view, design)["user"], strict=True)
        expect(sketch.locator(".traceuser .textpoint")).to_have_text([name + rate for name, rate in rates])
    page.wait_for_function(
        "([plot, total]) => Math.abs(plot.data[0].y.reduce((a, b) => a + b) - total) < 1e-6",
        arg=[drawn_chart(page, "explore_backhaul").element_handle(), best.loads.sum() * view.scale],
    )
    expect(drawn_chart(page, "explore_convergence")).to_have_css("opacity", "1")
    expect(drawn_chart(page, "explore_power")).to_have_css("opacity", "0.35")


def expect_proof_of(page, scenario):
    expect(preview(page)).to_be_hidden()
    expect(page.locator(".comp-sketch")).to_have_count(0)
    expect(headline(page)).to_contain_text(answer_to(scenario))
    assert linked_scenario(page) == scenario


def changed_scenario(page, address):
    page.wait_for_function("old => location.href !== old", arg=address)
    return linked_scenario(page)


def swipe(page, start, end):
    """Real touch input, which the browser may take for a scroll."""
    session = page.context.new_cdp_session(page)
    for kind, share in (("touchStart", 0), *(("touchMove", step / 8) for step in range(1, 9))):
        x, y = np.add(start, share * np.subtract(end, start))
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_a_held_marker_is_followed_and_its_release_is_one_proved_edit(explore):
    page = explore()
    address = page.url
    page.evaluate(WATCH_THE_HAND)
    drag(drawn_chart(page, "map_best"), (USER.x_m, USER.y_m), (200, -200), release=False)
    for place in ((200, -200), TARGET):
        page.mouse.move(*pixel_of(drawn_chart(page, "map_best"), *place))
        page.wait_for_function("([x, y]) => Math.hypot(held.x - x, held.y - y) < 20", arg=place)
        held = page.evaluate("held")
        moved = SMALL.edit(USER.name, x_m=held["x"], y_m=held["y"])
        expect_frame_of(page, moved)
    assert page.url == address
    page.mouse.up()
    expect_proof_of(page, moved)
    press(page, "Undo")
    expect(headline(page)).to_contain_text(answer_to(SMALL))
    expect(page.get_by_role("button", name="Undo").first).to_be_disabled()


def test_under_a_base_path_a_link_keeps_its_scheme_and_frames_and_scripts_arrive(visit, start_server):
    server = start_server(STREAMLIT_SERVER_BASE_URL_PATH="class/comp")
    page = visit(f"class/comp{link_to(SMALL)}", on=server)
    redirect = page.request.get(f"{server.url}/class/comp?s=1", max_redirects=0)
    assert redirect.headers["location"] == "/class/comp/?s=1"
    expect(headline(page)).to_contain_text("The baseline")
    drag(drawn_chart(page, "map_best"), (USER.x_m, USER.y_m), TARGET, release=False)
    expect(preview(page)).to_contain_text("Optimal sum rate")


def test_the_browser_keeps_the_scripts(server, browser):
    page, sizes = browser.new_page(), []
    for _ in range(2):
        page.goto(f"{server.url}/{link_to(SMALL)}")
        drawn_chart(page, "map_best")
        fetched = (
            "performance.getEntriesByType('resource').filter(({ name }) => name.includes('comp_scripts'))"
        )
        sizes.append(page.evaluate(f"{fetched}.map((each) => each.transferSize)"))
    page.close()
    assert 1e6 < sum(sizes[0]) < 2e6 and sizes[1] == [0, 0]


def test_a_move_and_a_slide_outlast_a_restart_of_the_server(visit):
    with serve() as first:
        page = visit(link_to(SMALL, comparison="fast"), on=first)
        expect(headline(page)).to_contain_text("The fast heuristic")
        page.evaluate(WATCH_THE_HAND)
        drag(drawn_chart(page, "map_best"), (USER.x_m, USER.y_m), TARGET, release=False)
    page.mouse.up()
    held = page.evaluate("held")
    expect(preview(page)).to_contain_text("Waiting for the server")
    with serve(port=first.port):
        expect_proof_of(page, moved := SMALL.edit(USER.name, x_m=held["x"], y_m=held["y"]))
        tighter = replace(moved, backhaul_mnats=hold_the_backhaul(page))
    page.mouse.up()
    with serve(port=first.port):
        expect_proof_of(page, tighter)
        page.close()


def test_a_move_outlasts_a_lost_connection(visit):
    page, line = visit("_stcore/health"), {"up": True}

    def relay(socket):
        if not line["up"]:
            return socket.close()
        line["socket"] = socket
        socket.connect_to_server()

    page.route_web_socket("**/stream", relay)
    page.goto(page.url.replace("_stcore/health", link_to(SMALL, comparison="fast")))
    expect(headline(page)).to_contain_text("The fast heuristic")
    page.evaluate(WATCH_THE_HAND)
    drag(drawn_chart(page, "map_other"), (USER.x_m, USER.y_m), TARGET, release=False)
    line["up"] = False
    line["socket"].close()
    page.mouse.up()
    held = page.evaluate("held")
    expect(preview(page)).to_contain_text("Waiting for the server")
    line["up"] = True
    expect_proof_of(page, SMALL.edit(USER.name, x_m=held["x"], y_m=held["y"]))


def test_a_marker_stays_on_the_map_and_leaving_a_page_in_mid_slide_is_no_error(explore):
    page = explore()
    plot = drawn_chart(page, "map_best")
    area = plot.locator(".nsewdrag").bounding_box()
    drag(plot, (USER.x_m, USER.y_m), (1500, 0), release=False)
    for part in (".point", ".textpoint"):
        box = plot.locator(f".comp-sketch .traceuser {part}").first.bounding_box()
        assert area["x"] + area["width"] - 40 < box["x"] + box["width"] <= area["x"] + area["width"] + 2
    page.mouse.up()
    hold_the_backhaul(page)
    page.get_by_role("link", name="Lessons").evaluate("link => link.click()")
    drawn_chart(page, "lesson_best_map")
    page.mouse.up()
    expect(page.locator("body")).not_to_have_attribute("data-editing", "")


def test_the_previews_address_refuses_what_no_tab_sent(server, window):
    def status(body):
        return window.request.post(f"{server.url}/{ADDRESS}", data=body).status

    stranger = {"token": "guess", "edit": {}, "hand": "moving", "compare": True, "panels": []}
    assert [status(body) for body in (stranger, b"{", b"[" * 4000, b"0" * 5000)] == [403, 400, 400, 413]
    assert "This Streamlit lacks" not in server.log()


def hold_the_backhaul(page):
    slider = page.get_by_role("slider", name="Backhaul per station")
    x, y = middle_of(slider.locator(".."))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 40, y)
    expect(slider).not_to_have_attribute("aria-valuetext", "200 Mnats/s")
    return float(slider.get_attribute("aria-valuetext").split()[0])


def middle_of(element):
    box = element.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def test_a_held_slider_is_followed(explore):
    page = explore()
    tighter = replace(SMALL, backhaul_mnats=hold_the_backhaul(page))
    expect_frame_of(page, tighter)
    assert linked_scenario(page) == SMALL
    page.mouse.up()
    expect_proof_of(page, tighter)


def test_on_a_phone_a_swipe_scrolls_the_sidebar_and_a_slider_leaves_the_answer_in_sight(explore):
    page = explore(**PHONE)
    page.get_by_test_id("stExpandSidebarButton").tap()
    sheet, slider = (
        page.get_by_test_id("stSidebarContent"),
        page.get_by_role("slider", name="Backhaul per station"),
    )
    expect(sheet).to_be_in_viewport(ratio=0.99)
    assert sheet.bounding_box()["y"] > middle_of(headline(page))[1] + 200
    slider.evaluate("slider => slider.scrollIntoView({ block: 'center' })")
    before, track = sheet.evaluate("sheet => sheet.scrollTop"), np.add(middle_of(slider), (120, 0))
    swipe(page, track, track - (4, 70))
    page.wait_for_function(
        "([sheet, top]) => sheet.scrollTop > top + 30", arg=[sheet.element_handle(), before]
    )
    expect(slider).to_have_attribute("aria-valuetext", "200 Mnats/s")
    address = page.url
    page.wait_for_timeout(500)  # The scroll's momentum.
    slider.evaluate("slider => slider.scrollIntoView({ block: 'center' })")
    knob = middle_of(slider.locator(".."))
    swipe(page, knob, knob - (60, 0))
    assert changed_scenario(page, address).backhaul_mnats < 200


def test_a_click_selects_and_edits_nothing(explore):
    page = explore()
    plot, station = drawn_chart(page, "map_best"), SMALL.stations[1]
    page.mouse.click(*pixel_of(plot, USER.x_m, USER.y_m))
    expect(page.locator(".st-key-answer_why")).to_contain_text(USER.name)
    expect(plot.get_by_role("button", pressed=True)).to_have_accessible_name(f"User {USER.name}")
    page.mouse.click(*pixel_of(plot, station.x_m, station.y_m))
    expect(page.get_by_text(f"What fills {station.name}'s backhaul?")).to_be_visible()
    page.mouse.click(*pixel_of(plot, *TARGET))
    drawn_chart(page, "map_other")
    expect(plot.get_by_role("button", pressed=True)).to_have_count(0)
    assert linked_scenario(page) == SMALL


def test_the_keyboard_selects_moves_and_deletes_a_marker(explore):
    page = explore()
    plot, address = drawn_chart(page, "map_best"), page.url
    plot.get_by_role("button", name="Station BS2").focus()
    page.keyboard.press("Tab")
    handle = plot.get_by_role("button", name=f"User {USER.name}")
    expect(handle).to_be_focused()
    expect(handle).to_have_css("outline-style", "solid")
    page.keyboard.press("Enter")
    expect(page.get_by_text(f"Why does {USER.name} have these links?")).to_be_visible()
    page.keyboard.press("ArrowUp")
    moved = changed_scenario(page, address).users[0]
    assert moved.y_m > USER.y_m + 10
    assert moved.x_m == pytest.approx(USER.x_m, abs=2)
    expect(handle).to_be_focused()
    page.keyboard.press("Delete")
    expect_proof_of(page, SMALL.remove(USER.name))


def test_on_a_phone_a_finger_drags_a_marker_a_tap_tells_and_a_swipe_scrolls(explore):
    page = explore(**PHONE)
    plot, address, main = drawn_chart(page, "map_best"), page.url, page.get_by_test_id("stMain")
    swipe(page, pixel_of(plot, USER.x_m, USER.y_m), pixel_of(plot, *TARGET))
    moved = changed_scenario(page, address)
    assert math.dist((moved.users[0].x_m, moved.users[0].y_m), TARGET) < 20
    assert main.evaluate("main => main.scrollTop") == 0
    expect_proof_of(page, moved)
    expect(headline(page)).to_contain_text("The fast heuristic")

    bars = drawn_chart(page, "explore_rates")
    bars.evaluate("plot => plot.scrollIntoView({ block: 'center' })")
    page.touchscreen.tap(*pixel_of(bars, -0.2, 3))
    expect(bars.locator(".hoverlayer")).to_contain_text(f"{USER.name}: ")

    page.touchscreen.tap(*pixel_of(plot, *TARGET))
    expect(page.get_by_text(f"Why does {USER.name} have these links?")).to_be_in_viewport()
    expect(page.locator(".st-key-answer_why")).to_be_in_viewport()
    expect(plot.locator(".hoverlayer")).to_contain_text("SINR")

    for chart, point in ((plot, (0, -350)), (bars, (0.5, 3))):
        chart.evaluate("plot => plot.scrollIntoView({ block: 'center' })")
        x, y = pixel_of(chart, *point)
        before, axes = main.evaluate("main => main.scrollTop"), "plot => plot.layout.yaxis.range"
        shown = chart.evaluate(axes)
        swipe(page, (x, y), (x, y - 120))
        page.wait_for_function(
            "([main, top]) => main.scrollTop > top + 60", arg=[main.element_handle(), before]
        )
        assert chart.evaluate(axes) == shown
    assert linked_scenario(page) == moved
