from dataclasses import replace

import pytest

from comp_core import Scenario, Status, solve
from comp_core.plots.draws import spread_figure
from comp_core.presentation.view import NetworkView
from comp_core.studies.draws import Draw, Spread, fresh_draws
from comp_core.studies.power_model import with_goal
from comp_core.studies.trials import Trials
from comp_core.ui.widgets.questions.sentences import typical_answer
from tests.results import INFEASIBLE, bounded

SMALL = Scenario.paper(4, stations=2, users=2)
VIEW = NetworkView.of_scenario(SMALL)


@pytest.mark.parametrize("objective", ["sum_rate", "min_power"])
def test_the_draws_are_the_next_seeds_and_better_follows_the_goal(objective):
    scenario = replace(with_goal(SMALL, objective), consumption=None)
    base = solve(scenario.problem())
    spread = list(fresh_draws(scenario, base, "nearest", Trials(seconds=600), count=5))[-1]
    values = [solve(replace(scenario, seed=seed).problem()).value for seed in range(5, 10)]
    assert [draw.best.value for draw in spread.fresh] == values
    better = sum(base.goal.better(value, base.value) for value in values)
    assert spread.standing == (5 - better, better)
    view = NetworkView.of_scenario(scenario)
    _, _, star, other_star = spread_figure(view, spread, "nearest").data
    assert star["x"][0] == base.value * view.value_scale
    assert other_star["x"][0] == solve(scenario.problem(), "nearest").value * view.value_scale


@pytest.mark.parametrize(
    ("fresh", "expected"),
    [
        (
            [bounded(4, 4)] * 4 + [bounded(6, 6)] * 6,
            "Yes, it is typical: of 10 fresh draws, 4 are worse and 6",
        ),
        ([INFEASIBLE] * 9 + [bounded(6, 6)], "No, it is unusually good"),
        ([bounded(6, 6)] * 10, "No, it is unusually bad"),
        ([bounded(5.001, 5.001)] * 10, "0 are worse and 0 better, with 10 level to within the gap"),
        ([bounded(4, 9, Status.FEASIBLE)] * 10, "Too close to call"),
    ],
)
def test_a_draw_is_called_unusual_only_where_that_is_proved(fresh, expected):
    spread = Spread(Draw(0, bounded(5, 5)), tuple(Draw(1, each) for each in fresh), 1e-3)
    assert expected in typical_answer(VIEW, spread, "nearest")[0]
