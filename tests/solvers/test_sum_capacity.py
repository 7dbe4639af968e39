import math
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comp_core import Problem, Scenario, solve, sum_capacity
from comp_core.solvers import sum_capacity as module
from tests.support import random_problem


def water_filling(problem):
    """For users who each hear one antenna of one station."""
    powers = cp.Variable(problem.n_users, nonneg=True)
    limits = [
        cp.sum(powers) <= min(problem.power[0], problem.total_power),
        powers <= problem.antenna_power[0],
    ]
    gains = np.abs(problem.channels[0].diagonal()) ** 2
    return cp.Problem(cp.Maximize(cp.sum(cp.log1p(cp.multiply(gains, powers)))), limits).solve(cp.CLARABEL)


def test_the_papers_network():
    assert sum_capacity(Scenario.paper().problem()) == pytest.approx(55.145, abs=1e-3)


@pytest.mark.parametrize(
    ("problem", "capacity"),
    [
        (Problem([[[3, 4]], [[0, 1j]]], 1, 1), math.log(37)),
        (Problem([[[3, 4]]], 2, 1, antenna_power=1), math.log(50)),
        (Problem([[[3]], [[4]]], 9, 1, total_power=1), math.log(26)),
        (Problem([[[1e9], [2e9], [1e8]]], 1, 1), math.log(4e18)),
        (Problem([[[1e-6], [2e-6]]], 1, 1), 4e-12),
        (Problem([np.eye(2)], 1e3, 1, backhaul=2), 2),
        (Problem(np.zeros((2, 2, 2)), 1, 1), 0),
    ],
)
def test_known_capacities(problem, capacity):
    assert capacity <= sum_capacity(problem) <= capacity * (1 + 1e-5)


def test_water_filling_under_three_kinds_of_limit():
    problem = Problem([np.diag([0.3, 1, 2, 5])], 4, 1, total_power=3, antenna_power=1.2)
    assert sum_capacity(problem) == pytest.approx(water_filling(problem), rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_with_one_budget_it_is_the_dual_uplinks_capacity(seed):
    problem = random_problem(seed, 2, 4, 1, backhaul=None, total_power=0.5)
    h, powers = np.hstack(list(problem.channels)), cp.Variable(4, nonneg=True)
    covariance = np.eye(2) + sum(
        power * np.outer(row.conj(), row) for power, row in zip(powers, h, strict=True)
    )
    uplink = cp.Problem(cp.Maximize(cp.log_det(covariance)), [cp.sum(powers) <= 0.5])
    assert sum_capacity(problem) == pytest.approx(uplink.solve(cp.CLARABEL), rel=1e-4)


@settings(max_examples=40)
@given(
    seed=st.integers(0, 1000),
    shape=st.tuples(st.integers(1, 3), st.integers(1, 4), st.integers(1, 3)),
    noise=st.sampled_from([1e6, 1, 1e-10]),
    limits=st.fixed_dictionaries({}, optional={"total_power": st.just(0.8), "antenna_power": st.just(0.3)}),
)
def test_every_step_bounds_every_design_and_the_last_is_a_saddle(seed, shape, noise, limits):
    problem = random_problem(seed, *shape, noise=noise, backhaul=None, min_sinr=0, **limits)
    with pytest.MonkeyPatch.context() as patch:
        uplink, values = module._uplink, []
        patch.setattr(module, "_uplink", lambda *point: values.append(uplink(*point)) or values[-1])
        capacity = sum_capacity(problem)
        assert len(values) < module.MAX_STEPS
        patch.setattr(module, "MAX_STEPS", 2)
        assert solve(problem, "rzf").value <= capacity * (1 + 1e-6) <= sum_capacity(problem) * (1 + 1e-5)


@pytest.mark.parametrize(
    ("change", "cause"), [({"channel_error": 0.1}, "channel error"), ({"weights": [1, 2]}, "weights")]
)
def test_it_refuses_where_it_would_be_no_bound(change, cause):
    with pytest.raises(ValueError, match=cause):
        sum_capacity(replace(random_problem(0), **change))


def test_a_scenario_is_told_what_to_pass():
    with pytest.raises(TypeError, match=r"Scenario\.problem"):
        sum_capacity(Scenario.paper())
