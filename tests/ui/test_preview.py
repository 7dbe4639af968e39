import json
import math
from dataclasses import replace

import numpy as np
import pytest

from comp_core import Scenario, solve
from comp_core.model.objectives import OBJECTIVES
from comp_core.presentation.view import NetworkView
from comp_core.studies.power_model import DEFAULT_CONSUMPTION, with_goal
from comp_core.studies.presets import PRESETS
from comp_core.ui.jobs import preview
from comp_core.ui.jobs.best import with_better
from comp_core.ui.jobs.memory import Memory, Request
from comp_core.ui.jobs.solving import page_request
from comp_core.ui.panels import answer_words
from comp_core.ui.session.edits import with_setting
from comp_core.ui.session.settings import Settings
from comp_core.ui.session.tabs import Tab
from tests.ui.driving import NEEDS_ALL_STATIONS

SMALL = Scenario.paper(seed=3, stations=2, users=2)
MOVE = {"action": "move", "name": "U1", "x": 5, "y": 70}
STAY = {"action": "slide", "field": "power_dbm", "step": 0, "edition": None}


@pytest.fixture(autouse=True)
def memory(monkeypatch):
    monkeypatch.setattr(preview, "MEMORY", memory := Memory())
    monkeypatch.setattr(preview, "SOLVE_SECONDS", {"moving": math.inf, "still": math.inf})
    return memory


def frame(tab, edit=MOVE, hand="moving"):
    answer = preview.answer(tab, preview.Ask(edit, hand, True, ["convergence", "backhaul"]))
    return json.loads(json.dumps(answer, allow_nan=False))["frame"]


def words(scenario, comparison="sparse_wmmse"):
    problem = scenario.problem()
    other = solve(problem, comparison)
    best = with_better(solve(problem), other.design, 1e-3)
    return answer_words(NetworkView.of_scenario(scenario), best, other)[0]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_frame_has_the_proof_and_the_baseline_of_the_one_network(objective):
    scenario = with_goal(SMALL, objective)
    moved, shown = scenario.edit("U1", x_m=5, y_m=70), frame(Tab(scenario=scenario))
    assert shown["proved"] and shown["title"] == words(moved)
    assert list(shown["figures"]) == ["convergence", "backhaul"]
    main, other = ({(*link,): only for *link, only in each["links"]} for each in shown["maps"].values())
    assert [*map(list, other)] == np.argwhere(solve(moved.problem(), "sparse_wmmse").design.links).tolist()
    assert all(only == (link not in main) for link, only in other.items())


def test_a_frame_follows_the_channel_errors_slider_and_names_the_hardware():
    tab = Tab(scenario=SMALL, steps={"channel_error_db": [-math.inf, -20.0]})
    shown = frame(tab, {"action": "slide", "field": "channel_error_db", "step": 1, "edition": tab.edition})
    assert shown["title"] == words(replace(SMALL, channel_error_db=-20)) != words(SMALL)
    assert shown["note"].startswith("With a channel error of")


def test_a_proof_that_does_not_fit_is_a_preview_with_no_share(monkeypatch):
    monkeypatch.setattr(preview, "SOLVE_SECONDS", {"moving": 0})
    monkeypatch.setattr(preview, "FIRST_DESIGN_SECONDS", 60)
    shown = frame(Tab(scenario=Scenario.paper(stations=5, users=12)))
    assert shown["title"].startswith("Preview: sum rate ") and shown["note"].startswith("Not proved")
    assert shown["maps"]["main"]["label"] == "Best found" and shown["maps"]["main"]["links"]
    assert not shown["proved"] and "%" not in shown["title"]


def test_a_comparison_that_is_too_slow_is_left_out_and_then_not_tried_for_a_while(monkeypatch):
    tried, real = [], preview.solve

    def slow_comparison(problem, method, **options):
        tried.append(method)
        if method != "optimal":
            options["cancel"].is_set = lambda: True
        return real(problem, method, **options)

    monkeypatch.setattr(preview, "solve", slow_comparison)
    tab = Tab(scenario=SMALL)
    frames = [frame(tab, MOVE | {"x": x}) for x in range(6)]
    assert all(each["proved"] and each["maps"]["other"] is None for each in frames)
    assert tried.count("sparse_wmmse") == preview.MISSES


def test_a_frame_says_infeasible_only_of_all_stations_and_says_why_a_setting_has_no_meaning():
    assert frame(Tab(scenario=NEEDS_ALL_STATIONS), STAY)["title"].startswith("Optimal sum rate ")
    assert frame(Tab(scenario=SMALL), MOVE | {"x": 90_000})["title"].startswith("Infeasible:")
    pointless = replace(SMALL, objective="min_power", min_sinr_db=-math.inf)
    assert "needs an SINR floor" in frame(Tab(scenario=pointless))["note"]


def test_a_still_hand_leaves_the_page_nothing_to_solve(memory):
    frame(Tab(scenario=SMALL), hand="still")
    problem = SMALL.edit("U1", x_m=5, y_m=70).problem()
    assert all(memory.recall(page_request(problem, method, 1e-3)) for method in ("optimal", "sparse_wmmse"))


def test_a_release_is_told_only_what_is_proved_of_the_network_that_the_tab_now_has(monkeypatch, memory):
    monkeypatch.setattr(preview, "PROOF_WAIT", 0.02)
    moved = SMALL.edit("U1", x_m=5, y_m=70)
    problem, tab = moved.problem(), Tab(scenario=moved, settings=Settings(comparison="mrt"))
    request = page_request(problem, "optimal", 1e-3)
    assert frame(tab, hand="released") is None
    memory.remember(request, solve(problem, "nearest"))
    assert frame(tab, hand="released") is None
    memory.remember(request, solve(problem))
    memory.remember(Request(problem, "mrt"), solve(problem, "mrt"))
    assert frame(tab, hand="released")["title"] == words(moved, "mrt")
    tab.scenario = SMALL  # The edit has not arrived, and another may come first.
    assert frame(tab, hand="released") is None


def test_a_change_of_goal_keeps_the_consumption_that_was_typed():
    assert with_setting(SMALL, "objective", "max_min").consumption is None
    typed = with_setting(with_setting(SMALL, "objective", "min_power"), "consumption.sleep", 10)
    assert typed.consumption == replace(DEFAULT_CONSUMPTION, sleep=10)
    for objective in OBJECTIVES:
        assert with_setting(typed, "objective", objective).consumption == typed.consumption


@pytest.mark.parametrize("size", [(0, 0), (1, 1), (32, 64)])
@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_can_be_had_at_any_size(name, size):
    scenario = PRESETS[name].build(*size)
    assert (len(scenario.stations), len(scenario.users)) == size
