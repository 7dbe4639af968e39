import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from comp_core import Consumption, audit, solve, solve_for_links
from comp_core.model.objectives import OBJECTIVES
from tests.support import assert_feasible, random_problem


@pytest.mark.parametrize("seed", range(5))
def test_the_best_of_all_link_patterns_is_the_optimum(seed):
    problem, results = random_problem(seed, weights=[1, 2]), []
    for pattern in product([False, True], repeat=4):
        links = np.reshape(pattern, (2, 2))
        results.append(result := solve_for_links(problem, links))
        assert result.status in ("optimal", "infeasible")
        if result.design:
            assert_feasible(problem, result)
            assert (result.design.links == links).all()
    optimum = solve(problem)
    assert max(result.lower_bound for result in results) <= optimum.upper_bound
    assert max(result.upper_bound for result in results) >= optimum.lower_bound


def test_a_link_that_is_on_is_charged_even_where_it_only_hurts():
    problem = random_problem(0, users=1, power=100, backhaul=[1, 3])
    assert solve_for_links(problem, [[1], [1]]).lower_bound == pytest.approx(1, rel=1e-3)
    assert solve_for_links(problem, [[0], [1]]).lower_bound == pytest.approx(3, rel=1e-3)
    assert solve_for_links(replace(problem, backhaul=[0, 3]), [[1], [1]]).status == "infeasible"


def test_a_user_with_no_floor_may_have_no_link():
    result = solve_for_links(random_problem(0, min_sinr=0), [[1, 0], [1, 0]])
    assert result.status == "optimal"
    assert result.design.rates[1] == 0 < result.design.rates[0]


def test_no_links_and_no_floors_are_worth_nothing():
    result = solve_for_links(random_problem(0, min_sinr=0), np.zeros((2, 2)), time_limit=10)
    assert (result.status, result.lower_bound, result.upper_bound) == ("optimal", 0, 0)


@pytest.mark.parametrize(
    ("links", "message"),
    [([1, 1], "must have shape"), ([[1, 0.5], [0, 1]], "only True and False"), (np.ones((2, 2)), "forbids")],
)
def test_bad_links_are_refused(links, message):
    with pytest.raises(ValueError, match=message):
        solve_for_links(random_problem(0, allowed_links=np.eye(2)), links)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("method", ["nearest", "full_cooperation"])
def test_a_fixed_rule_gets_the_best_beams_for_its_links_and_claims_no_bound(method, seed):
    allowed = np.array([[1, 1, 0], [1, 0, 1], [1, 1, 1]], bool)
    problem = random_problem(seed, 3, 3, 3, power=[1, 10, 0.1], allowed_links=allowed)
    strength = allowed * problem.power[:, None] * np.linalg.norm(problem.channels, axis=2) ** 2
    links = strength == strength.max(axis=0) if method == "nearest" else allowed
    result = solve(problem, method)
    assert (result.status, result.upper_bound) == ("feasible", math.inf)
    assert_feasible(problem, result)
    assert (result.design.links == links).all()
    assert result.lower_bound == pytest.approx(
        solve_for_links(problem, links, gap=1e-5).upper_bound, rel=1.1e-3
    )


def test_full_cooperation_is_optimal_with_unlimited_backhaul():
    problem = random_problem(0, 3, 3, backhaul=None)
    assert solve(problem, "full_cooperation").lower_bound == pytest.approx(
        solve(problem).lower_bound, rel=1e-3
    )


def test_a_fixed_rule_that_fails_does_not_call_the_problem_infeasible():
    problem = random_problem(0, power=10, backhaul=0.5)
    result = solve(problem, "full_cooperation")
    assert (result.status, result.upper_bound) == ("unknown", math.inf)
    assert "other links might" in result.message
    assert solve(problem).status == "optimal"


def costly(objective, **changes):
    consumption = Consumption(efficiency=0.1, active=[2, 3], sleep=1, per_rate=0.1)
    problem = random_problem(5, power=3, weights=[1, 3], consumption=consumption, **changes)
    return replace(problem, channels=problem.channels * [[[1], [0]], [[1], [1]]], objective=objective)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_best_of_all_link_patterns_is_the_optimum_of_any_objective(objective):
    problem = costly(objective)
    results = [solve_for_links(problem, np.reshape(each, (2, 2))) for each in product([0, 1], repeat=4)]
    assert {result.status for result in results} == {"optimal", "infeasible"}
    best, optimum = (min if problem.goal.minimised else max), solve(problem)
    assert not problem.goal.refutes(best(result.value for result in results), optimum.bound)
    assert not problem.goal.refutes(optimum.value, best(result.bound for result in results))


@pytest.mark.parametrize("objective", [name for name in OBJECTIVES if name != "sum_rate"])
@pytest.mark.parametrize("method", ["nearest", "full_cooperation"])
def test_a_fixed_rule_optimises_the_chosen_objective(method, objective):
    problem = costly(objective, backhaul=None)
    result = solve(problem, method)
    for_sum_rate = solve(replace(problem, objective="sum_rate"), method).design
    assert (result.status, result.bound) == ("feasible", -problem.goal.worst)
    assert result.value == pytest.approx(solve_for_links(problem, result.design.links).bound, rel=1.1e-3)
    rescored = audit(problem, for_sum_rate.beamformers, for_sum_rate.links).design.objective
    assert problem.goal.share(rescored, result.value) < 0.99


@pytest.mark.parametrize("objective", [name for name in OBJECTIVES if name != "min_power"])
def test_links_at_a_station_with_no_backhaul_are_proved_worthless(objective):
    problem = costly(objective, backhaul=[0, 5], min_sinr=0)
    result = solve_for_links(problem, np.ones((2, 2)), time_limit=10)
    assert (result.status, result.value, result.bound) == ("optimal", 0, 0)
    assert solve(problem, "full_cooperation", time_limit=10).stop_reason == "completed"
