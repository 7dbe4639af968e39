import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.reference import SETS, load_cases
from comp_core import Problem, solve
from comp_core.solvers.capacity_bound import capacity_bound
from tests.support import random_problem


def bound(problem):
    return capacity_bound(problem, problem.allowed_links)


@pytest.mark.parametrize("set_name", SETS)
def test_it_covers_every_reference_optimum(set_name):
    for case in load_cases(set_name):
        assert case.optimum is None or case.optimum[0] <= bound(case.problem) < math.inf, case.name


@settings(max_examples=60)
@given(
    seed=st.integers(0, 1000),
    shape=st.tuples(st.integers(1, 3), st.integers(1, 3), st.integers(1, 4)),
    power=st.sampled_from([1, 1e-4, 1e4, 1e12]),
    backhaul=st.sampled_from([None, 3, 30]),
)
def test_it_covers_weighted_designs_at_any_snr(seed, shape, power, backhaul):
    weights = np.random.default_rng(seed).uniform(0.1, 3, shape[1])
    problem = random_problem(seed, *shape, power=power, backhaul=backhaul, min_sinr=0, weights=weights)
    assert 0 < solve(problem, "fast").lower_bound <= bound(problem) < math.inf


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (Problem([[[3, 4]], [[0, 1j]]], power=1, noise=1), math.log(37)),
        (Problem([np.eye(2)], power=6, noise=1), 2 * math.log(4)),
        (Problem([np.eye(2)], power=1e3, noise=1, backhaul=2, weights=[1, 3]), 6),
        (Problem(np.zeros((2, 2, 2)), power=1, noise=1), 0),
    ],
    ids=["one user", "shared power", "shared backhaul", "no channel"],
)
def test_it_is_tight_where_one_limit_decides(problem, optimum):
    assert optimum <= bound(problem) <= optimum * (1 + 1e-4)


def test_it_covers_the_optimum_when_one_stations_part_of_a_slope_is_negative():
    channels = [[[0.0998 - 0.1174j], [-1.9965 - 1.4904j]], [[-0.285 - 0.1613j], [-0.062 + 0.3809j]]]
    problem = Problem(channels, power=1, noise=1)
    assert solve(problem, gap=1e-6).lower_bound <= bound(problem)


@pytest.mark.parametrize("power", [1e-3, 0.03, 1])
def test_it_covers_the_optimum_with_one_antenna_where_it_is_nearly_tight(power):
    for seed in range(60):
        problem = random_problem(seed, 2, 2, 1, power=power, backhaul=None, min_sinr=0)
        assert solve(problem, gap=1e-5).lower_bound <= bound(problem)
