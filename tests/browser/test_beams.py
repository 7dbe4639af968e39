import math
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import drawn_chart, headline, linked_scenario, press
from comp_core import Scenario, solve
from comp_core.model.units import to_db

FADED = Scenario.paper(seed=3, stations=2, users=3)


def test_the_map_at_the_chosen_user_shows_the_power_that_the_solver_gives_it(explore):
    page = explore(FADED, comparison="mrt")
    page.get_by_role("tab", name="Beams").click()
    press(page, "Switch to pure line of sight")
    plot = drawn_chart(page, "beam_field")
    page.get_by_role("combobox", name="Stream to draw").click()
    page.get_by_role("option", name="U2").click()
    page.wait_for_function("plot => plot.data[2].marker.symbol[1] === 'star'", arg=plot.element_handle())

    scenario = replace(FADED, k_factor=math.inf)
    problem, user = scenario.problem(), scenario.users[1]
    received = abs(np.sum(problem.channels[:, 1] * solve(problem).design.beamformers[:, 1])) ** 2
    drawn = plot.evaluate(
        "({_fullData: [map]}, [x, y]) => map.z[map.y.indexOf(y)][map.x.indexOf(x)]", [user.x_m, user.y_m]
    )
    assert drawn == pytest.approx(to_db(received / problem.noise[1]), abs=1e-3)
    expect(drawn_chart(page, "beam_nulls")).to_contain_text("Not steered")


HOLD_REQUESTS = """() => {
    const send = WebSocket.prototype.send;
    window.held = [];
    WebSocket.prototype.send = function (message) {
        held.push(() => send.call(this, message));
    };
}"""


def test_a_request_that_was_sent_before_the_page_redrew_does_not_take_the_edit_back(explore):
    """As on a busy machine. The late request still holds the old slider of the line of sight."""
    page = explore(FADED)
    page.get_by_role("tab", name="Beams").click()
    drawn_chart(page, "beam_reception")
    page.get_by_text("Advanced").click()
    expect(page.get_by_role("slider", name="Time limit")).to_be_attached()
    page.evaluate(HOLD_REQUESTS)
    press(page, "Switch to pure line of sight")
    page.wait_for_function("held.length === 1")
    page.get_by_role("radio", name="Mbit/s").click()
    page.wait_for_function("held.length === 2")
    page.evaluate("held[0]()")
    expect(page.get_by_role("button", name="Switch to pure line of sight")).to_have_count(0)
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    page.evaluate("held[1]()")
    expect(headline(page)).to_contain_text("Mbit/s")
    assert linked_scenario(page).k_factor == math.inf
