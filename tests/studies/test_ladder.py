from dataclasses import replace

import pytest

from comp_core import Problem, Scenario
from comp_core.plots import plot_ladder
from comp_core.plots.ladder import ladder_figure
from comp_core.presentation.view import NetworkView
from comp_core.studies.ladder import (
    ALONE,
    COORDINATED,
    DIRTY_PAPER,
    JOINT,
    RUNGS,
    climb_ladder,
    ladder_answer,
    rung_words,
)
from comp_core.studies.trials import Trials
from tests.support import random_problem


def climbed(problem, **options):
    *_, ladder = climb_ladder(problem, Trials(**options))
    return ladder


def heights(ladder):
    return [rung.shown.value for rung in ladder.rungs.values()]


def test_the_papers_network():
    scenario = Scenario.paper()
    ladder = climbed(scenario.problem())
    assert heights(ladder)[1:] == pytest.approx([26.58, 31.48, 39.66, 51.74], rel=2e-3)
    assert ladder.capacity == pytest.approx(55.145, abs=1e-3)
    assert heights(ladder)[0] == pytest.approx(14.84, rel=1e-2)
    assert [len(rung.under_floor) for rung in ladder.rungs.values()] == [3, 0, 0, 0, 0]
    assert ladder.rungs[ALONE].result.design is None
    title, note = ladder_answer(NetworkView.of_scenario(scenario), ladder)
    assert title.startswith("Joint transmission gives 2.68 times the sum rate of no coordination: 396.")
    assert all(f"U{user + 1}" in note for user in ladder.rungs[ALONE].under_floor)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"transport": "compression"},
        {"total_power": 0.5, "antenna_power": 0.2},
        {"max_links": 1},
        {"objective": "max_min"},
    ],
    ids=str,
)
def test_each_rung_is_at_least_as_high_as_the_one_below(changes):
    ladder = climbed(random_problem(3, users=3, min_sinr=0, **changes))
    steps = [*heights(ladder), ladder.capacity]
    assert steps == sorted(steps) and len(steps) == 6
    assert ladder.rungs[JOINT].result.problem.max_links is None


def test_a_rung_that_cannot_meet_the_floors_says_whose():
    problem = Problem([[[9], [8]], [[1], [-7]]], power=1, noise=1, min_sinr=3)
    view, ladder = NetworkView.of_problem(problem), climbed(problem)
    assert ladder.rungs[COORDINATED].under_floor == (1,) and not ladder.rungs[JOINT].under_floor
    assert (
        "“No coordination” and “Coordinated beams” leave U2 under its floor."
        in ladder_answer(view, ladder)[1]
    )
    assert "without the floors" in rung_words(view, ladder, COORDINATED)
    assert ladder_answer(view, climbed(replace(problem, min_sinr=1e4)))[0].startswith("Infeasible")


def test_with_a_channel_error_there_is_no_ceiling_and_it_says_why():
    problem = random_problem(0, channel_error=0.5)
    view, ladder = NetworkView.of_problem(problem), climbed(problem)
    assert ladder.capacity is None and "channel error" in rung_words(view, ladder, DIRTY_PAPER)
    assert ladder_figure(view, ladder).data[0].x[0] == 0


def test_a_ladder_with_no_time_claims_nothing():
    problem = Scenario.paper().problem()
    view, ladder = NetworkView.of_problem(problem), climbed(problem, seconds=0)
    title, note = ladder_answer(view, ladder)
    assert "none ruled out" in title and "ended early" in note
    assert not any("No design can" in rung_words(view, ladder, name) for name in RUNGS)


def test_the_plot_has_a_bar_for_each_rung_in_the_networks_unit():
    bars = plot_ladder(Scenario.paper(stations=2, users=2), bits=True, time_limit=None).data[0]
    per_hertz = plot_ladder(Scenario.paper(stations=2, users=2).problem()).data[0]
    assert list(bars.customdata) == list(RUNGS)[::-1]
    assert list(bars.x) == pytest.approx([14.427 * value for value in per_hertz.x], rel=1e-4)
