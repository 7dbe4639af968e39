"""Optima known from elsewhere: the bracketed cases, and those that other people published."""

import numpy as np
import pytest

from benchmarks.reference import load_cases
from comp_core import Problem, solve, verify
from comp_core.model.units import BITS_PER_NAT
from tests.support import assert_feasible, public_file, stopped_after

CASES = [case for name in ("small", "paper", "edge", "blocked") for case in load_cases(name)]


def assert_always_in_agreement(result, case):
    low, high = case.optimum
    assert all(point.lower_bound <= high and point.upper_bound >= low for point in result.history)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_each_case_is_proved_in_agreement_with_its_bracket(case):
    result = solve(case.problem, gap=1e-3, certificate=True)
    assert result.status == ("optimal" if case.optimum else "infeasible")
    assert verify(case.problem, result).failures == ()
    if case.optimum:
        assert result.gap <= 1e-3
        assert_feasible(case.problem, result)
        assert_always_in_agreement(result, case)


@pytest.mark.parametrize("case", load_cases("large"), ids=lambda case: case.name)
def test_large_cases_agree_with_their_brackets_when_stopped_early(case):
    result = stopped_after(case.problem, 200, certificate=True)
    assert verify(case.problem, result).failures == ()
    assert_always_in_agreement(result, case)


@pytest.mark.parametrize("users", [2, 3, 4, 5])
def test_the_published_optima_of_the_interference_channel(users):
    with np.load(public_file("interference_channel.npz")) as data:
        draws = list(zip(data["gains"], data[f"optimum_{users}"], strict=True))
    for gains, published in draws:
        channels = np.sqrt(gains[:users, :users].T)[:, :, None]
        result = solve(Problem(channels, power=1, noise=0.01, allowed_links=np.eye(users)))
        assert result.status == "optimal"
        assert result.upper_bound * BITS_PER_NAT >= published - 1e-5
        assert result.lower_bound * BITS_PER_NAT <= published + 0.01


def test_the_published_mean_optimum_of_a_single_cell():
    results = [solve(Problem([h], power=10, noise=1)) for h in np.load(public_file("single_cell_4x4.npy"))]
    assert {result.status for result in results} == {"optimal"}
    assert np.mean([result.upper_bound for result in results]) * BITS_PER_NAT >= 9.798
    assert np.mean([result.lower_bound for result in results]) * BITS_PER_NAT <= 9.808
