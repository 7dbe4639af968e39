"""What the Explore page says and keeps, with no browser."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.dashboard import right_answer
from comp_core import Scenario, solve
from comp_core.solvers.registry import METHODS
from comp_core.studies.power_model import with_goal
from comp_core.studies.widening import WIDENED, with_all_stations
from comp_core.ui.pages.explore.runs import BEST, OTHER
from comp_core.ui.session.state import OPENED
from tests.ui.driving import NEEDS_ALL_STATIONS, PATIENCE_SECONDS, headline, opened, press, settled

SMALL = Scenario.paper(seed=3, stations=2, users=2)


def text_of(*kinds):
    return re.sub(r"[\\\u2060]", "", " ".join(each.value for kind in kinds for each in kind))


def title(app):
    return re.sub(r"[\\\u2060]|^### (:gray\[)?", "", headline(app))


@pytest.mark.slow
def test_with_solve_on_change_off_an_edit_is_out_of_date_and_its_undo_is_not():
    app = settled(opened(SMALL, comparison="fast"))
    first = title(app)
    app.toggle(key="solve_on_change").set_value(False).run()
    assert title(press(app, "New fading")).startswith(f"Out of date: {right_answer(SMALL, 'fast')}")
    assert title(press(app, "Undo")) == first
    press(app, "New fading")
    assert title(settled(press(app, "Solve"))).startswith(right_answer(replace(SMALL, seed=4), "fast"))
    assert title(press(app, "Undo")) == first


@pytest.mark.slow
def test_stop_claims_no_proof_and_solve_goes_on_with_the_answer_and_the_comparison_in_place():
    app = opened(Scenario.paper(stations=7, users=14), gap=1e-5, time_limit=600, comparison="mrt")
    tasks = app.session_state["tab"].jobs
    try:
        while not (tasks[BEST].progress and tasks[BEST].progress.design and OTHER in tasks):
            tasks[BEST].finished.wait(0.1)
            app.run()
        assert (comparison := tasks[OTHER]).finished.wait(PATIENCE_SECONDS)
        stopped = title(settled(press(app.run(), "Stop")))
        assert stopped.startswith("Best sum rate found over each user's 3 strongest stations")
        assert next(button for button in app.button if button.label == "Check proof").disabled
        assert re.match("Best sum rate so far .* MRT reaches", title(press(app, "Solve")))
        assert tasks[OTHER] is comparison and tasks[BEST].state != "done"
    finally:
        tasks[BEST].cancel.set()


def test_the_default_candidates_never_end_in_infeasible_but_chosen_ones_may():
    app = settled(opened(NEEDS_ALL_STATIONS, comparison="mrt"))
    assert title(app).startswith(right_answer(with_all_stations(NEEDS_ALL_STATIONS), "mrt"))
    assert WIDENED in text_of(app.caption) and app.session_state["tab"].scenario == NEEDS_ALL_STATIONS
    app = settled(opened(replace(NEEDS_ALL_STATIONS, candidates=3), comparison="mrt"))
    assert title(app).startswith("Infeasible over each user's 3 strongest stations")


@pytest.mark.slow
def test_every_method_can_be_the_comparison():
    app = opened(Scenario.paper(seed=3, stations=2, users=1))
    for name, method in METHODS.items():
        next(box for box in app.selectbox if box.label == "Compare with").set_value(name).run()
        assert f"{method.label}: {method.summary} It took" in text_of(settled(app).caption)


@pytest.mark.slow
def test_dbrb_can_be_the_exact_method_and_gives_way_where_it_cannot():
    app = settled(opened(SMALL, method="dbrb", gap=0.05, comparison="optimal"))
    assert re.match("Optimal .*The dual-bound search", title(app))
    assert METHODS["dbrb"].summary in text_of(app.caption)
    app = settled(opened(fair := with_goal(SMALL, "max_min"), method="dbrb", comparison="nearest"))
    assert "DBRB knows only the sum rate" in text_of(app.warning)
    assert title(app).startswith(right_answer(fair, "nearest")) and not app.error


def test_the_proof_is_checked_and_an_edit_withdraws_the_verdict():
    app = settled(press(settled(opened(SMALL, comparison="fast")), "Check proof"))
    rate = re.search(r"[\d.]+ Mnats/s", title(app))[0]
    assert re.match(f"Verified:.*its sum rate is {rate}", text_of(app.success))
    assert not press(app, "New fading").success


def test_an_infeasible_network_names_the_user_out_of_reach():
    app = settled(press(settled(opened(SMALL.edit("U2", x_m=90_000))), "Check proof"))
    assert title(app).startswith("Infeasible") and "U2 is out of reach" in text_of(app.warning)
    assert "Verified:" in text_of(app.success)


def test_the_line_under_the_headline_names_the_hardware():
    app = settled(opened(replace(SMALL, max_links=1), comparison="mrt"))
    assert "With at most 1 station a user. Proved in" in text_of(app.caption)


@pytest.mark.parametrize(("method", "place"), [("optimal", "map_best"), ("mrt", "map_other")])
def test_an_opened_design_is_itself_on_a_map(method, place):
    scenario = with_goal(Scenario.paper(seed=1, stations=2, users=3), "max_min")
    design = solve(scenario.problem(), method, gap=1e-4).design
    app = opened(scenario, comparison="nearest")
    app.session_state["tab"].work = {OPENED: (scenario.problem(), design)}
    maps = [
        json.loads(each.proto.json) for each in settled(app).get("bidi_component") if place in each.proto.id
    ]
    users = next(trace for trace in json.loads(maps[0]["figure"])["data"] if trace.get("meta") == "user")
    shown = [float(text.rpartition(">")[2]) for text in users["text"]]
    assert shown == pytest.approx(np.multiply(design.rates, scenario.bandwidth_mhz), rel=5e-3)
    assert ("The opened design reaches" in title(app)) == (place == "map_other")
