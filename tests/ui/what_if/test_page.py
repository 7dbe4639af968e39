"""What is shown is what opens, and each piece of advice gives what it promised."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from comp_core import Scenario, solve
from comp_core.presentation.markdown import markdown_text
from comp_core.ui.pages.explore import screen
from comp_core.ui.widgets.questions import menu
from tests.ui.driving import PATIENCE_SECONDS, headline, opened, press, settled

SMALL = Scenario.paper(1, stations=2, users=3, backhaul_mnats=100)


def asked(scenario, question, **settings):
    app = opened(scenario, page="what_if", **settings)
    app.session_state["asked_question"] = question
    return settled(app.run())


def said(app):
    return (
        " ".join(each.value for each in (*app.markdown, *app.caption)).replace("\\", "").replace("\u2060", "")
    )


def tab(app):
    return app.session_state["tab"]


def apply(app, place=0):
    return settled([each for each in app.button if each.label.startswith("Apply")][place].click().run())


def test_the_url_keeps_the_open_question():
    app = asked(SMALL, menu.UPGRADES)
    reloaded = AppTest.from_file(Path(__file__).parents[3] / "app.py", default_timeout=PATIENCE_SECONDS)
    reloaded.query_params.update(app.query_params)
    reloaded.switch_page("pages/what_if.py").run()
    assert (reloaded.session_state["what_if_question"], tab(reloaded).scenario) == (menu.UPGRADES, SMALL)


@pytest.mark.parametrize("resource", ["backhaul", "power"])
def test_the_level_that_is_needed_is_applied_shown_and_undone(resource):
    mixed = SMALL.edit("BS1", backhaul_mnats=60, power_dbm=30)
    app = asked(mixed, menu.SIZING, unit="Mbit/s")
    app.session_state["sizing_resource"] = resource
    settled(app.run())
    assert f"own {resource} of BS1" in said(app)
    unlimited = float(re.search(r"the sum rate is ([\d.]+) Mbit/s", said(app))[1])
    apply(app)
    assert solve(tab(app).scenario.problem()).bound * 10 / math.log(2) >= 0.95 * unlimited
    assert f"Changed here, and so in Explore: {resource.capitalize()} from" in said(app)
    assert tab(press(app, "Undo")).scenario == mixed
    assert "Changed here" not in said(app)


def test_the_best_upgrade_gains_what_was_promised():
    app = asked(SMALL.edit("BS1", backhaul_mnats=1000), menu.UPGRADES)
    promised = float(re.search(r"raises the sum rate by ([\d.]+)", said(app))[1])
    before = solve(tab(app).scenario.problem()).value
    assert 10 * (solve(tab(apply(app)).scenario.problem()).value - before) == pytest.approx(
        promised, rel=0.01
    )
    assert len(tab(app).undo_steps) == 1


def test_each_cure_is_one_step_to_a_network_with_a_design():
    broken = SMALL.edit("U3", x_m=-9_000)
    app = settled(opened(broken, comparison="fast"))
    count = sum(each.label == "Apply" for each in app.button)
    assert count >= 3
    for place in range(count):
        assert "Optimal" in headline(apply(app, place))
        assert tab(settled(press(app, "Undo"))).scenario == broken


def test_a_sixth_station_is_compared_with_the_pin_on_one_rule():
    five = Scenario.paper(stations=5, users=2, antennas=1, backhaul_mnats=math.inf)
    app = press(asked(five, menu.COMPARE), "Pin this result")
    tab(app).scenario = five.add_station(50_000, 50_000)
    assert headline(settled(app.run())) == f"### {markdown_text('No difference beyond the gap.')}"
    assert "Both are solved with all stations" in said(app)


def test_a_station_placed_beside_five_is_no_loss():
    five = Scenario.paper(stations=5, users=2, antennas=1, backhaul_mnats=math.inf)
    app = settled(press(asked(five, menu.SITING), "Place it at the star"))
    assert "BS6 is placed. The sum rate rises by" in said(app)
    assert tab(app).scenario.problem().allowed_links.all()
    assert tab(press(app, "Take it away")).scenario == five


def test_a_deleted_and_a_new_user_are_not_one_that_moved():
    app = press(asked(SMALL, menu.COMPARE), "Pin this result")
    tab(app).undo_steps = ((SMALL, {}), (SMALL.remove("U3"), {}))
    tab(app).scenario = SMALL.remove("U3").add_user(100, 100)
    assert "Since the pin: A new U3 added. Old U3 removed." in said(settled(app.run()))
    tab(app).undo_steps = ()  # As after a reload.
    assert "Since the pin: A new U3 added." in said(app.run())


@pytest.mark.parametrize("question", [menu.COMPARE, menu.UPGRADES])
def test_no_question_ends_on_infeasible_for_want_of_candidates(question):
    scenario = Scenario.paper(stations=6, users=1)
    for station in np.flatnonzero(scenario.problem().allowed_links):
        scenario = scenario.edit(f"BS{station + 1}", backhaul_mnats=0)
    assert "Optimal sum rate " in said(asked(scenario, question))
    chosen = said(asked(replace(scenario, candidates=3), question))
    assert "Infeasible over each user's 3 strongest stations" in chosen


@pytest.mark.slow
def test_every_dot_and_bar_of_fairness_opens_the_design_that_it_shows(monkeypatch):
    drawn, show = [], screen.show_screen
    monkeypatch.setattr(screen, "show_screen", lambda runs, tool: drawn.append(runs) or show(runs, tool))
    app = asked(Scenario.paper(backhaul_mnats=100, stations=2, users=4), menu.FAIRNESS, comparison="nearest")
    designs = tab(app).jobs[menu.FAIRNESS].progress[0].designs
    assert len(designs) == 15
    for name, shown in designs.items():
        app.session_state["fairness_opened"] = name
        settled(app.switch_page("pages/what_if.py").run())
        app.session_state["shell_redirected"] = (
            True  # AppTest enters each run cold, which would lose the click.
        )
        settled(press(app, "Open in Explore").switch_page("pages/explore.py").run())
        answer = drawn[-1]
        assert answer.best.problem == shown.problem, name
        assert np.array_equal(answer.best.design.beamformers, shown.design.beamformers), name
        assert "Optimal" in headline(app), name
        press(app, "Undo")
        app.session_state["asked_question"] = menu.FAIRNESS
