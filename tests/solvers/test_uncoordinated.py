from dataclasses import replace

import numpy as np
import pytest

from comp_core import Consumption, Problem, Scenario, solve
from tests.support import random_problem

TWO_CELLS = Problem([[[4], [2]], [[1], [3]]], power=1, noise=1)


def test_each_station_sends_at_full_power_whoever_it_disturbs():
    result = solve(TWO_CELLS, "uncoordinated")
    assert result.design.sinr == pytest.approx([16 / 2, 9 / 5], rel=1e-2)
    assert (result.status, result.bound) == ("feasible", np.inf)


def test_a_stations_beams_do_not_depend_on_what_other_cells_hear():
    problem = replace(Scenario.paper().problem(), min_sinr=0)
    design = solve(problem, "uncoordinated").design
    own = problem.link_snr == problem.link_snr.max(axis=0)
    apart = solve(replace(problem, channels=problem.channels * own[:, :, None]), "uncoordinated").design
    assert np.array_equal(design.beamformers, apart.beamformers) and apart.objective > 2 * design.objective


def test_where_the_backhaul_binds_the_choice_among_equal_designs_does_not_depend_on_the_search():
    problem = Problem([np.diag([30, 10])], power=2, noise=1, backhaul=4)
    free = solve(replace(problem, backhaul=None), gap=1e-6).design.rates
    assert solve(problem, "uncoordinated", gap=1e-5).design.rates == pytest.approx(
        4 * free / free.sum(), rel=1e-2
    )
    assert solve(replace(problem, weights=[1, 2]), "uncoordinated").value == pytest.approx(8, rel=1e-3)


def test_floors_that_the_interference_breaks_leave_no_design_and_prove_nothing():
    result = solve(replace(TWO_CELLS, min_sinr=1.9), "uncoordinated")
    assert result.status == "unknown" and "1 of the 2 users" in result.message
    assert solve(replace(TWO_CELLS, min_sinr=1.9)).design


def test_the_stations_share_a_total_power_equally():
    assert solve(replace(TWO_CELLS, total_power=1), "uncoordinated").design.powers == pytest.approx(
        0.5, rel=1e-2
    )


@pytest.mark.parametrize("objective", ["sum_rate", "max_min", "proportional_fair", "min_power"])
def test_in_cells_that_do_not_hear_each_other_it_needs_no_coordination(objective):
    problem = random_problem(4, 2, 4, 2, backhaul=None)
    apart = problem.channels * np.array([[1, 1, 0, 0], [0, 0, 1, 1]])[:, :, None]
    problem = replace(problem, channels=apart, objective=objective, consumption=Consumption(0.5, [1, 2], 1))
    share = problem.goal.share(solve(problem, "uncoordinated").value, solve(problem).value)
    assert share > 0.995


def test_under_least_power_a_cell_with_no_floor_is_silent():
    design = solve(replace(TWO_CELLS, objective="min_power", min_sinr=[2, 0]), "uncoordinated").design
    assert design.powers == pytest.approx([2 / 16, 0], rel=1e-2)


def test_it_says_when_it_was_cut_short():
    assert solve(Scenario.paper().problem(), "uncoordinated", time_limit=0).stop_reason == "time_limit"
