"""The live preview and the selection, by mouse, by keyboard and by finger."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import drag, drawn_chart, headline, link_to, linked_scenario, pixel_of, press
from comp_core import solve
from comp_core.plots.network import readings
from comp_core.presentation.view import NetworkView
from comp_core.ui.jobs.preview import ADDRESS
from tests.browser.conftest import SMALL, answer_to

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
USER = SMALL.users[0]
TARGET = (0, 350)


def preview(page):
    return page.locator(".comp-preview")


def expect_preview_of(page, scenario):
    design, view = solve(scenario.problem(), "fast").design, NetworkView.of_scenario(scenario)
    expect(preview(page)).to_be_visible()
    expect(preview(page)).to_contain_text(f"Preview: sum rate {view.value(design.objective)}.")
    assert not re.search("Optimal|Proved", headline(page).inner_text())
    sketch = drawn_chart(page, "map_best").locator(".comp-sketch")
    expect(sketch.locator(".comp-link")).to_have_count(int(design.links.sum()))
    rates = zip(view.users, readings(view, design)["user"], strict=True)
    expect(sketch.locator(".traceuser .textpoint")).to_have_text([name + rate for name, rate in rates])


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


def test_a_held_marker_is_previewed_and_its_release_is_one_proved_edit(explore):
    page = explore()
    address = page.url
    page.evaluate("addEventListener('comp-edit', ({ detail }) => (window.held = detail))")
    drag(drawn_chart(page, "map_best"), (USER.x_m, USER.y_m), (200, -200), release=False)
    for place in ((200, -200), TARGET):
        page.mouse.move(*pixel_of(drawn_chart(page, "map_best"), *place))
        page.wait_for_function("([x, y]) => Math.hypot(held.x - x, held.y - y) < 20", arg=place)
        held = page.evaluate("held")
        moved = SMALL.edit(USER.name, x_m=held["x"], y_m=held["y"])
        expect_preview_of(page, moved)
    assert page.url == address
    page.mouse.up()
    expect_proof_of(page, moved)
    press(page, "Undo")
    expect(headline(page)).to_contain_text(answer_to(SMALL))
    expect(page.get_by_role("button", name="Undo").first).to_be_disabled()


def test_previews_reach_a_dashboard_under_a_base_path(visit, start_server):
    page = visit(f"class/comp/{link_to(SMALL)}", on=start_server(STREAMLIT_SERVER_BASE_URL_PATH="class/comp"))
    expect(headline(page)).to_contain_text("Optimal")
    drag(drawn_chart(page, "map_best"), (USER.x_m, USER.y_m), TARGET, release=False)
    expect(preview(page)).to_contain_text("Preview: sum rate")


def test_the_previews_address_refuses_what_no_tab_sent(server, window):
    def status(body):
        return window.request.post(f"{server.url}/{ADDRESS}", data=body).status

    stranger = {"token": "guess", "edit": {}, "released": False}
    assert [status(body) for body in (stranger, b"{", b"[" * 4000, b"0" * 5000)] == [403, 400, 400, 413]
    assert "This Streamlit lacks" not in server.log()


def test_a_held_slider_is_previewed(explore):
    page = explore()
    slider = page.get_by_role("slider", name="Backhaul per station")
    box = slider.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 55, y, steps=3)
    expect(slider).not_to_have_attribute("aria-valuetext", "200 Mnats/s")
    tighter = replace(SMALL, backhaul_mnats=float(slider.get_attribute("aria-valuetext").split()[0]))
    expect_preview_of(page, tighter)
    assert linked_scenario(page) == SMALL
    page.mouse.up()
    expect_proof_of(page, tighter)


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
    expect(page.get_by_text(f"Why does {USER.name} have these links?")).to_be_visible()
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
