import csv
import re
from urllib.parse import parse_qs, urlparse

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import drawn_chart, pixel_of
from comp_core import Scenario
from comp_core.ui.session.share_link import LINK_PARAMETER, decode_link


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def enter(page, label, text):
    field = page.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")


def traces_once(page, key, condition):
    """The chart's named traces, once `condition`, in JavaScript, holds for one of them."""
    plot = drawn_chart(page, key)
    page.wait_for_function(f"plot => plot.data.some(trace => {condition})", arg=plot.element_handle())
    return {trace.get("name"): trace for trace in plot.evaluate("plot => plot.data")}


def test_figure_1_overlays_both_searches_and_can_be_stopped(visit):
    page = visit("paper")
    page.get_by_text("Advanced").click()
    page.get_by_role("slider", name="Time limit").press("End")  # So that DBRB is still running at the Stop.
    expect(page.locator(".st-key-headline_figure1_0")).to_contain_text(
        re.compile("Optimal.*baseline reaches")
    )
    page.get_by_text("Overlay DBRB").click()
    drawn = traces_once(page, "figure1_chart_0", "trace.name == 'DBRB UB' && trace.y.length")
    best = drawn["Dual-bound search LB"]["y"][-1]
    assert drawn["Dai-Yu baseline"]["y"][0] <= drawn["Dual-bound search UB"]["y"][-1] <= 1.001 * best
    assert best < drawn["DBRB UB"]["y"][-1]
    press(page, "Stop")
    expect(page.get_by_text("Stopped after").first).to_be_visible()
    expect(page.get_by_text("Two channel draws")).to_be_visible()


def test_a_sweep_fills_in_stops_downloads_and_opens_a_case(visit):
    page = visit("paper")
    page.get_by_text("Figure 2: average sum rate").click()
    enter(page, "Values (Mnats/s)", "5, lots")
    expect(page.get_by_text("not 'lots'")).to_be_visible()
    enter(page, "Values (Mnats/s)", "5, 300")
    enter(page, "Draws", "300")
    expect(page.get_by_text("300 draws from seed 0")).to_be_visible()
    press(page, "Run sweep")
    expect(page.locator(".st-key-headline_sweep")).to_contain_text("Dai-Yu baseline:")
    expect(page.locator(".st-key-sweep_counts")).to_contain_text("Proved infeasible")

    for _ in range(3):  # Each poll replaces the button's file.
        with page.expect_download() as download:
            press(page, "Download CSV")
        assert download.value.path().read_text().startswith("draw,")
    press(page, "Stop")
    solved = int(page.get_by_text("of 3000 solves. Stopped.").inner_text().split()[0])
    with page.expect_download() as download:
        press(page, "Download CSV")
    rows = list(csv.DictReader(download.value.path().read_text().splitlines()))
    assert len(rows) == solved >= 10
    assert [row["status"] for row in rows[:10] if row["method"] == "optimal"] == ["infeasible", "optimal"]

    press(page, "Continue")
    expect(page.get_by_text("of 3000 solves. Solving")).to_be_visible()
    dots = traces_once(page, "sweep_shares", "trace.name == 'Fast heuristic' && trace.y.length > 1")
    x, y = (dots["Fast heuristic"][axis][0] for axis in "xy")
    rates = {row["method"]: float(row["lower_bound"]) for row in rows[5:10]}
    assert y == pytest.approx(100 * rates["fast"] / rates["optimal"])
    page.mouse.click(*pixel_of(drawn_chart(page, "sweep_shares"), x, y))
    expect(page.get_by_text("The fast heuristic reaches")).to_be_visible()
    scenario, settings = decode_link(parse_qs(urlparse(page.url).query)[LINK_PARAMETER][0])
    assert (scenario, settings.comparison) == (Scenario.paper(scenario.seed, backhaul_mnats=300), "fast")

    page.get_by_role("link", name="Paper").click()
    expect(page.get_by_text("of 3000 solves. Solving")).to_be_visible()
