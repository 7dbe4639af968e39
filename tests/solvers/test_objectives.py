"""Each objective's optimum against references, independent cone programs and its own stopped runs."""

import math
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.reference import load_cases
from comp_core import Consumption, Problem, Scenario, audit, solve, solve_for_links, verify
from comp_core.model.objectives import OBJECTIVES
from comp_core.model.units import BITS_PER_NAT
from comp_core.solvers.api import Resumable
from tests.support import assert_feasible, public_file, random_problem, stopped_after

CONSUMPTION = Consumption(efficiency=0.4, active=[2, 3, 1], sleep=0.5, per_rate=0.1)
each_objective = pytest.mark.parametrize("objective", OBJECTIVES)


def problem_for(objective, seed=0, users=4, **changes):
    return random_problem(seed, 3, users, 2, objective=objective, consumption=CONSUMPTION, **changes)


@pytest.mark.parametrize("case", load_cases("objectives"), ids=lambda case: case.name)
def test_each_case_is_proved_inside_its_bracket(case):
    result = solve(case.problem, certificate=True)
    assert result.status == ("optimal" if case.optimum else "infeasible")
    assert verify(case.problem, result).failures == ()
    if case.optimum:
        low, high = case.optimum
        assert_feasible(case.problem, result)
        assert all(
            point.lower_bound <= high * (1 + 1e-6) and point.upper_bound >= low * (1 - 1e-6)
            for point in result.history
        )


def least_power(problem, links, sinr):
    """The fewest amplifier watts that give these SINRs on these links, as one cone program."""
    stations, users, antennas = problem.channels.shape
    beams = [cp.Variable((users, antennas), complex=True) for _ in range(stations)]
    heard = sum(problem.channels[b] @ beams[b].T for b in range(stations))
    limits = [cp.norm(beams[b], "fro") <= math.sqrt(problem.power[b]) for b in range(stations)]
    limits += [beams[b][k] == 0 for b, k in np.argwhere(~links)]
    for user in range(users):
        everything = cp.norm(cp.hstack([heard[user], math.sqrt(problem.noise[user])]))
        limits.append(everything <= math.sqrt(1 + 1 / sinr[user]) * cp.real(heard[user, user]))
    watts = sum(cp.sum_squares(beams[b]) / problem.consumption_table[0, b] for b in range(stations))
    return cp.Problem(cp.Minimize(watts), limits).solve(cp.CLARABEL)


LINKS = np.array([[1, 1, 0], [0, 1, 1], [1, 0, 1]], bool)


@pytest.mark.parametrize("seed", range(4))
def test_least_power_on_fixed_links_is_one_cone_program(seed):
    problem = problem_for("min_power", seed, 3, min_sinr=[0.5, 2, 1])
    fixed = 2 + 3 + 1 + 0.1 * (LINKS @ np.log1p(problem.min_sinr)).sum()
    result = solve_for_links(problem, LINKS, gap=1e-6)
    assert result.status == "optimal"
    assert result.value - fixed == pytest.approx(least_power(problem, LINKS, problem.min_sinr), rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_max_min_on_fixed_links_is_a_bisection_of_cone_programs(seed):
    problem = problem_for("max_min", seed, 3, weights=[1, 2, 0.7], backhaul=None, min_sinr=0)
    result = solve_for_links(problem, LINKS)
    assert result.status == "optimal"
    assert least_power(problem, LINKS, np.expm1(problem.weights * result.lower_bound * 0.999)) < math.inf
    assert least_power(problem, LINKS, np.expm1(problem.weights * result.upper_bound * 1.001)) == math.inf


@pytest.mark.parametrize("users", [3, 6])
def test_the_published_efficiencies_are_reached(users):
    with np.load(public_file("interference_channel_20.npz")) as data:
        draws = list(zip(data["gains"][:10], data[f"efficiency_{users}"], strict=False))
    assert len(draws) == 10
    for gains, published in draws:
        problem = Problem(
            np.sqrt(gains[:users, :users].T)[:, :, None],
            power=1,
            noise=1,
            allowed_links=np.eye(users),
            objective="energy_efficiency",
            consumption=Consumption(efficiency=1 / 15, active=1 / users, sleep=1 / users),
        )
        result = solve(problem)
        assert result.status == "optimal"
        assert result.upper_bound * BITS_PER_NAT >= published - 1e-6


@given(seed=st.integers(0, 10_000))
def test_no_objectives_optimum_beats_the_bound_of_another(seed):
    problems = [
        problem_for(objective, seed, 3, min_sinr=0.1, weights=[1, 2, 0.5]) for objective in OBJECTIVES
    ]
    results = [solve(problem) for problem in problems]
    assert {result.status for result in results} == {"optimal"}
    for problem, result in zip(problems, results, strict=True):
        for other in results:
            value = audit(problem, other.design.beamformers, other.design.links).design.objective
            assert not problem.goal.refutes(value, result.bound)


def paper_problem(objective):
    consumption = Consumption(efficiency=0.4, active=84, sleep=56, per_rate=0.5)
    return replace(Scenario.paper(3, users=7).problem(), objective=objective, consumption=consumption)


@each_objective
def test_a_run_stopped_at_any_point_has_a_true_bound_with_a_certificate(objective):
    problem = paper_problem(objective)
    optimum = solve(problem, gap=1e-2)
    stopped = [stopped_after(problem, nodes, gap=1e-5, certificate=True) for nodes in (1, 30, 200)]
    assert stopped[0].stop_reason == "cancelled"
    for result in stopped:
        assert result.lower_bound <= optimum.upper_bound and result.upper_bound >= optimum.lower_bound
        assert 0 < result.bound < math.inf
        assert result.certificate is None or verify(problem, result).failures == ()
    assert stopped[-1].certificate is not None


@each_objective
def test_a_stopped_run_goes_on_to_the_same_proof(objective):
    problem, reports = paper_problem(objective), []

    class AfterOneReport:
        def is_set(self):
            return bool(reports)

    run = Resumable(problem, gap=1e-2, certificate=True)
    first = run.run(progress=reports.append, cancel=AfterOneReport())
    last, whole = run.run(), solve(problem, gap=1e-2)
    assert first.stop_reason == "cancelled" and last.status == "optimal"
    assert (last.iterations, last.value, last.bound) == (whole.iterations, whole.value, whole.bound)
    assert verify(problem, last).failures == ()


@each_objective
def test_a_bound_that_the_design_beats_does_not_verify(objective):
    problem = problem_for(objective)
    result = solve(problem, gap=0.02, certificate=True)
    worse = result.value * 0.99**problem.goal.sign
    lower, upper = problem.goal.bracket(problem.goal.worst, worse)
    lie = replace(result, status="unknown", design=None, lower_bound=lower, upper_bound=upper)
    assert "is over" in str(verify(problem, lie))


@each_objective
def test_the_trace_ends_at_the_result(objective):
    result = solve(problem_for(objective), record=True)
    assert result.trace.incumbents[-1].objective == result.value
    assert result.trace.upper_bounds[-1] == pytest.approx(result.bound, rel=2e-3)


@each_objective
@pytest.mark.parametrize("seed", range(3))
def test_fast_comes_close_and_its_bound_holds(objective, seed):
    problem = problem_for(objective, seed)
    fast, optimum = solve(problem, "fast"), solve(problem)
    assert_feasible(problem, fast)
    assert problem.goal.share(fast.value, optimum.value) > 0.9
    assert not problem.goal.refutes(optimum.value, fast.bound)


def test_a_station_that_is_not_worth_its_watts_sleeps():
    consumption = Consumption(efficiency=0.5, active=10, sleep=1)
    problem = Problem([[[2]], [[1]]], 1, 1, min_sinr=2, objective="min_power", consumption=consumption)
    result = solve(problem, gap=1e-6)
    assert result.design.links.tolist() == [[True], [False]]
    assert result.lower_bound <= 10 + 1 + 2 / 4 / 0.5 <= result.upper_bound == result.design.objective
    assert solve(replace(problem, min_sinr=6)).design.links.all()


def test_least_power_with_no_consumption_counts_the_transmit_power_alone():
    result = solve(Problem([[[3, 4]]], power=2, noise=0.5, min_sinr=10, objective="min_power"))
    assert result.upper_bound == pytest.approx(10 * 0.5 / 25, rel=1e-3)


@each_objective
def test_a_station_with_fewer_antennas_sends_nothing_on_its_padding(objective):
    problem = problem_for(objective, users=2)
    problem = replace(problem, channels=problem.channels * [[[1, 1]], [[1, 0]], [[1, 1]]])
    assert problem.antennas.tolist() == [2, 1, 2]
    assert not solve(problem).design.beamformers[1, :, 1].any()
