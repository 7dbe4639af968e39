"""Networks with more stations than each user's strongest few. Work is counted, so no test reads a clock."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.reference import cell_free, load_cases
from comp_core import Consumption, solve, verify
from comp_core.model.objectives import OBJECTIVES
from comp_core.presentation.verdict import verdict
from comp_core.presentation.view import NetworkView
from comp_core.solvers.dual import tuning
from comp_core.solvers.registry import METHODS
from tests.support import assert_feasible, random_problem, stopped_after

CASES = load_cases("many_stations")
RIVALS = [name for name, method in METHODS.items() if not method.exact]


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_designs_draw_on_all_stations(case):
    problem, best_known = case.problem, case.optimum[0]
    fast, result = solve(problem, "fast", time_limit=None), stopped_after(problem, 30)
    assert_feasible(problem, result)
    assert result.lower_bound >= 0.99 * best_known and fast.lower_bound >= 0.97 * best_known
    assert min(result.upper_bound, fast.upper_bound) >= best_known


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stations", "backhaul", "gap"), [(32, None, 1e-3), (32, 1000, 1e-3), (10, 6, 1e-2), (10, 12, 1e-2)]
)
def test_the_proof_covers_all_stations(stations, backhaul, gap):
    problem = cell_free(0, stations, 4, backhaul)
    result = solve(problem, gap=gap, certificate=True, time_limit=None)
    assert result.status == "optimal" and verify(problem, result).failures == ()
    assert result.design.links.sum(axis=0).max() > 3  # The default of three candidates would not do.


def test_a_run_that_gave_up_on_clusters_says_so_however_it_ends():
    problem = cell_free(0, 16, 3, 5)
    ended, stopped = solve(problem, time_limit=None), stopped_after(problem, 1)
    assert (ended.status, ended.stop_reason, stopped.stop_reason) == ("feasible", "size_limit", "cancelled")
    for result in (ended, stopped):
        assert "from a partial search" in verdict(NetworkView.of_problem(problem), result)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_choosing_by_station_comes_close_to_the_proved_optimum(objective, monkeypatch):
    consumption = Consumption(efficiency=0.4, active=2, sleep=0.5, per_rate=0.02)
    problem = replace(cell_free(1, 8, 3, 5), min_sinr=0.5, objective=objective, consumption=consumption)
    optimum = solve(problem, gap=1e-2)
    monkeypatch.setattr("comp_core.solvers.fast.MOST_OPTIONS_PER_USER", 2)
    assert optimum.status == "optimal"
    assert problem.goal.share(solve(problem, "fast").value, optimum.value) > 0.98


def test_stations_pack_more_users_than_the_exact_knapsack_takes(monkeypatch):
    problem = random_problem(0, 9, tuning.EXACT_KNAPSACK_USERS + 3, 2, backhaul=60, min_sinr=0.1)
    monkeypatch.setattr("comp_core.solvers.fast.MOST_OPTIONS_PER_USER", 2)
    result = solve(problem, "fast")
    assert_feasible(problem, result)
    assert result.design.links.sum(axis=1).min() > tuning.EXACT_KNAPSACK_USERS


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_no_other_method_beats_the_search_by_more_than_the_gap(seed):
    random = np.random.default_rng(seed)
    stations, users = random.choice([6, 11, 14, 24]), random.integers(2, 5)
    problem = cell_free(seed, stations, users, random.choice([3, 8, 20, np.inf]))
    result = solve(problem, time_limit=None)
    rivals = [solve(problem, method).value for method in RIVALS]
    assert 0 < max(rivals) <= result.value * (1 + 1e-3)
