import math
from dataclasses import replace

import numpy as np
import pytest

from comp_core import Problem, Scenario
from comp_core.model.objectives import OBJECTIVES
from comp_core.presentation.view import NetworkView
from comp_core.studies.fairness import TOTAL, WORST, price_fairness, scenario_of, worth
from comp_core.studies.power_model import DEFAULT_CONSUMPTION
from comp_core.studies.trials import Trials
from comp_core.ui.pages.what_if.sentences import fairness_verdict
from tests.support import assert_feasible


def priced(problem):
    found = list(price_fairness(problem, Trials(seconds=600)))[-1]
    return found, " ".join(fairness_verdict(NetworkView.of_problem(problem), found, 1e-3, False))


def test_the_curve_of_two_users_who_share_only_their_power():
    found, said = priced(Problem([[[10, 0], [0, 1]]], power=1, noise=1))
    assert len(found.curve) == 11
    for result in found.curve[1:]:
        weak = result.problem.min_sinr[1]  # Also its power, as its gain is 1.
        assert result.value == pytest.approx(math.log1p(100 * (1 - weak)) + math.log1p(weak), rel=2e-3)
    fairest = math.log1p(100 / 101)
    assert worth(found.goals[WORST], WORST) == pytest.approx(fairest, rel=2e-3)
    assert said.startswith("Fairness costs")
    assert "Least power needs an SINR floor" in said


def test_each_goal_is_best_at_its_own_measure_and_every_design_opens_as_a_scenario():
    scenario = Scenario.paper(1, stations=2, users=3, consumption=DEFAULT_CONSUMPTION).edit("U2", weight=2)
    found, _ = priced(scenario.problem())
    assert len(found.designs) == len(OBJECTIVES) + 10
    for objective, goal in OBJECTIVES.items():
        bound = found.goals[objective].bound
        assert not any(goal.refutes(worth(each, objective), bound) for each in found.designs.values())
    assert (np.diff([each.value for each in found.curve]) <= 1e-3 * found.curve[0].value).all()
    assert worth(found.goals[WORST], TOTAL) == found.curve[-1].value
    for result in found.designs.values():
        opened = scenario_of(scenario, result.problem).problem()
        assert opened == result.problem
        assert_feasible(opened, result)
        assert (result.status, result.gap <= 1e-3) == ("optimal", True)


def test_the_curve_reaches_a_fairest_design_that_fills_every_backhaul():
    found, _ = priced(Scenario.paper(2).problem())
    assert worth(found.curve[-1], WORST) == pytest.approx(20 / 3, rel=1e-3)


def test_fairness_can_be_free_and_a_network_can_be_infeasible():
    twins = Problem([[[3, 0], [0, 3]]], power=1, noise=1, min_sinr=1)
    assert priced(twins)[1].startswith("Fairness costs nothing beyond the gap.")
    assert priced(replace(twins, min_sinr=50))[1].startswith("Infeasible under every goal.")
