import math
from dataclasses import replace

import numpy as np
import pytest

from comp_core import Scenario, solve
from comp_core.model.objectives import OBJECTIVES
from comp_core.presentation.verdict import verdict
from comp_core.presentation.view import NetworkView
from comp_core.studies.power_model import DEFAULT_CONSUMPTION, with_goal
from comp_core.studies.presets import PRESETS
from comp_core.ui.jobs import preview
from comp_core.ui.jobs.memory import Memory, Request
from comp_core.ui.session.edits import with_setting
from comp_core.ui.session.tabs import Tab

SMALL = Scenario.paper(seed=3, stations=2, users=2)


def previewed(scenario):
    return preview.preview_of(scenario, NetworkView.of_scenario(scenario))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_preview_follows_the_goal_and_claims_no_proof(objective, monkeypatch):
    monkeypatch.setattr(preview, "TIME_LIMIT", None)
    scenario = with_goal(SMALL, objective)
    view, design = NetworkView.of_scenario(scenario), solve(scenario.problem(), "fast").design
    shown = previewed(scenario)
    assert shown["title"] == f"Preview: {view.quantity} {view.value(design.objective)}."
    assert "not proved" in shown["note"]
    assert len(shown["links"]) == design.links.sum() > 0


def test_a_preview_with_no_design_does_not_say_infeasible():
    shown = previewed(SMALL.edit("U1", x_m=90_000))
    assert (shown["title"], shown["links"]) == ("Preview: no design found yet.", [])


def test_a_preview_of_a_setting_with_no_meaning_says_why():
    assert (
        "needs an SINR floor"
        in previewed(replace(SMALL, objective="min_power", min_sinr_db=-math.inf))["note"]
    )


def test_previews_thin_out_when_they_are_slow_or_others_are_waiting():
    assert preview.rest_after(0.02, busy=False) == pytest.approx(0.03)
    assert preview.rest_after(0.05, busy=False) == 0
    assert preview.rest_after(0.25, busy=False) > 0.25
    assert preview.rest_after(0.02, busy=True) >= 1


def test_a_release_is_told_only_what_is_proved_of_the_network_that_the_tab_now_has(monkeypatch):
    monkeypatch.setattr(preview, "PROOF_WAIT_SECONDS", 0.03)
    monkeypatch.setattr(preview, "MEMORY", memory := Memory())
    edit, moved = {"action": "move", "name": "U1", "x": 5, "y": 70}, SMALL.edit("U1", x_m=5, y_m=70)
    request, tab = Request(moved.problem()), Tab(scenario=moved)
    assert preview.await_proof(tab, edit) == {"preview": None}
    memory.remember(request, solve(request.problem, "nearest"))
    assert preview.await_proof(tab, edit) == {"preview": None}
    memory.remember(request, result := solve(request.problem))
    shown = preview.await_proof(tab, edit)["preview"]
    assert shown["title"] == verdict(NetworkView.of_scenario(moved), result)
    assert shown["links"] == np.argwhere(result.design.links).tolist()
    tab.scenario = SMALL  # The edit has not arrived, and another may come first.
    assert preview.await_proof(tab, edit) == {"preview": None}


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
