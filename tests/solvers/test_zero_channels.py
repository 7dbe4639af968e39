"""A station with no channel to a user can still cancel that user's stream. No method may forget it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.reference import Case, load_cases
from comp_core import Problem, solve, solve_for_links
from comp_core.solvers.beam_space import usable_links
from comp_core.solvers.conic.beams import Beams
from tests.support import assert_feasible, stopped_after

# Station 1 cannot reach user 0. Without that link the optimum is 5.994, and the floors cannot be met.
TINY = Problem([[[10], [10]], [[0], [10]]], power=1, noise=1)
OPTIMUM = (7.9024, 7.9025)
TINY_CASES = [Case("tiny", TINY, OPTIMUM), Case("tiny with floors", replace(TINY, min_sinr=10), OPTIMUM)]
tiny_cases = pytest.mark.parametrize("case", TINY_CASES, ids=lambda case: case.name)
all_cases = pytest.mark.parametrize("case", TINY_CASES + load_cases("blocked"), ids=lambda case: case.name)


def assert_in_agreement(result, case):
    low, high = case.optimum
    assert result.status != "infeasible"
    assert result.lower_bound <= high and min(point.upper_bound for point in result.history) >= low
    if result.design:
        assert_feasible(case.problem, result)


@all_cases
@pytest.mark.parametrize("method", ["sparse_wmmse", "nearest", "full_cooperation"])
def test_no_heuristic_claims_too_much(method, case):
    assert_in_agreement(solve(case.problem, method), case)


@all_cases
def test_dbrbs_bound_holds_and_it_closes_the_small_cases(case):
    small = case.problem.n_users <= 3
    result = stopped_after(case.problem, math.inf if small else 10, "dbrb", gap=0.01)
    assert result.status == "optimal" or not small
    assert_in_agreement(result, case)


@tiny_cases
@pytest.mark.parametrize("method", ["sparse_wmmse", "full_cooperation"])
def test_a_heuristic_that_may_use_the_blocked_link_does(method, case):
    assert solve(case.problem, method).value > 0.99 * OPTIMUM[0]


@all_cases
def test_the_optimums_own_links_give_the_optimum(case):
    result = solve_for_links(case.problem, solve(case.problem, gap=1e-5).design.links)
    assert result.status == "optimal"
    assert_in_agreement(result, case)


def test_fixed_links_prove_only_what_holds_for_those_links():
    without, floors = [[1, 1], [0, 1]], replace(TINY, min_sinr=10)
    assert solve_for_links(TINY, without).value == pytest.approx(5.994, rel=1e-3)
    assert solve_for_links(floors, without).status == "infeasible"
    assert solve(floors, "nearest").status == "unknown"


def test_the_cone_programs_keep_a_blocked_link_and_drop_a_station_that_reaches_nobody():
    problem = Problem([[[10], [10]], [[0], [10]], [[0], [0]]], power=1, noise=1)
    links = usable_links(problem)
    assert links.tolist() == [[True, True], [True, True], [False, False]]
    beams = Beams(problem, links)
    beams.variable.value = entries = np.random.default_rng(0).normal(size=beams.variable.size)
    received = np.einsum("bkm,bjm->kj", problem.channels, beams.beamformers(entries))
    assert beams.signal().value == pytest.approx(received.diagonal().real)
    leaked = abs(received[[0, 1], [1, 0]]) ** 2
    assert (beams.interference().value ** 2).sum(axis=0) == pytest.approx(leaked)


@pytest.mark.parametrize("method", ["dbrb", "sparse_wmmse", "nearest", "full_cooperation"])
def test_a_user_that_hears_nothing_costs_the_others_nothing(method):
    problem = Problem([[[3], [0]], [[0], [0]]], power=1, noise=1)
    result = solve(problem, method)
    assert result.value == pytest.approx(math.log(10), rel=1e-3) and result.bound >= math.log(10)
    assert solve(replace(problem, min_sinr=0.1), method).design is None
