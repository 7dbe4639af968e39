"""A design that uses the audit's tolerance may pass a bound on the exact limits, by that much and no more."""

from dataclasses import replace

import numpy as np
import pytest

from comp_core import Problem, Scenario, solve
from comp_core.model.audit import leeway
from comp_core.model.result import refutes, shares


@pytest.mark.parametrize("objective", ["max_min", "proportional_fair", "sum_rate", "min_power"])
def test_limits_copied_from_a_design_can_be_solved_again(objective):
    problem = Problem([[[18], [8], [8]], [[13], [-11], [-6]]], 1, 1)
    design = solve(problem, gap=1e-5).design
    tight = replace(problem, min_sinr=design.sinr, backhaul=design.loads, objective=objective)
    result = solve(tight, time_limit=0.5)
    assert result.status != "infeasible" and result.lower_bound <= result.upper_bound


def test_a_hair_of_backhaul_does_not_refute_an_optimum_of_zero():
    problem = Problem([[[9, 0], [0, 9]]], 1, 1, backhaul=2, min_sinr=[np.expm1(2), 0], objective="max_min")
    result = solve(problem, time_limit=0.5)
    assert result.bound < 1e-7
    assert shares(2e-6, result) == (1, 1)  # What the second user can have of a backhaul passed by 1e-6.
    assert refutes(1e-3, result)


def test_an_ordinary_bound_is_still_refuted_by_a_ten_thousandth():
    result = solve(Scenario.paper().problem())
    assert refutes(result.bound * 1.0001, result) and not refutes(result.bound, result)
    assert leeway(replace(result.problem, min_sinr=0), result.design) == 0
