import math
from dataclasses import replace

import numpy as np
import pytest

from comp_core import Problem, solve
from comp_core.plots.rate_region import region_figure
from comp_core.presentation.view import NetworkView
from comp_core.studies.rate_region import TWO_USERS, rate_region
from tests.support import random_problem


def test_orthogonal_users_of_one_station_give_the_textbook_region():
    """They share the power as p + q = 1, and the backhaul cuts the corner off."""
    problem = Problem([[[10, 0], [0, 5]]], power=1, noise=1, backhaul=5, min_sinr=1)
    region = rate_region(problem)

    def power(frontier):
        return np.expm1(frontier) @ [1 / 100, 1 / 25]

    assert region.proved
    np.testing.assert_allclose(power(region.radio), 1, atol=0.02)
    tightest = np.maximum(power(region.achievable), region.achievable.sum(axis=1) / 5)
    np.testing.assert_allclose(tightest, 1, atol=0.02)
    np.testing.assert_allclose(region.achievable[[0, -1]], [[0, math.log(26)], [math.log(101), 0]], rtol=3e-3)


def test_the_example_is_cut_by_its_backhaul_and_peaks_at_the_optimum():
    problem = TWO_USERS.problem()
    region = rate_region(problem)
    optimum = solve(replace(problem, min_sinr=0))
    best = region.achievable.sum(axis=1).max()
    assert 0.97 * optimum.lower_bound <= best <= optimum.upper_bound * (1 + 1e-5)
    assert region.radio.sum(axis=1).max() > 1.1 * best


def test_no_backhaul_leaves_only_the_origin():
    assert not rate_region(random_problem(0, backhaul=0)).achievable.any()


def test_three_users_are_refused():
    with pytest.raises(ValueError, match="exactly 2 users"):
        rate_region(random_problem(0, users=3))


def test_compression_shrinks_the_region_by_its_noise_and_cuts_no_rate():
    problem = Problem([[[10], [5]]], power=1, noise=1, backhaul=2, transport="compression")
    region, noise = rate_region(problem), math.exp(-2)  # Its share of all that the antenna sends.
    assert region.achievable[-1, 0] == pytest.approx(
        math.log1p(100 * (1 - noise) / (1 + 100 * noise)), rel=3e-3
    )
    drawn = region_figure(NetworkView.of_problem(problem), problem, region).data
    assert [trace["name"] for trace in drawn] == ["Radio alone", "Achievable"]
