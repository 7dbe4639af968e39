"""The searches on prices, with real hardware, required links, and more stations than a word has bits."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.reference import cell_free
from comp_core import Consumption, Problem, solve, solve_for_links, verify
from comp_core.model.objectives import OBJECTIVES
from comp_core.solvers.dual import candidates, search, tariffs
from tests.support import assert_feasible, random_problem, stopped_after

SLEEPY = Consumption(efficiency=0.4, active=[2, 3, 6], sleep=0.5, per_rate=0.02)
REQUIRED = np.array([[0, 0, 0], [1, 0, 0], [0, 0, 0]], bool)
HARDWARE = {
    "error": {"channel_error": 0.2},
    "compression": {"transport": "compression"},
    "total": {"total_power": 0.8},
    "antenna": {"antenna_power": 0.2},
    "one link": {"max_links": 1},
    "required": {"required_links": REQUIRED},
}
EVERYTHING = {name: value for each in HARDWARE.values() for name, value in each.items()} | {"max_links": 2}


def network(objective="sum_rate", antennas=4, **changes):
    return random_problem(1, 3, 3, antennas, backhaul=6, objective=objective, consumption=SLEEPY, **changes)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("fields", [*HARDWARE.values(), EVERYTHING], ids=[*HARDWARE, "all"])
def test_every_objective_is_proved_and_no_heuristic_passes_the_bound(fields, objective):
    problem = network(objective, **fields)
    optimum = solve(problem, gap=0.01, certificate=True)
    assert optimum.status == "optimal" and verify(problem, optimum).failures == ()
    fast = solve(problem, "fast")
    assert problem.goal.share(fast.value, optimum.value) > 0.95
    assert not problem.goal.refutes(optimum.value, fast.bound)
    for result in (fast, solve(problem, "nearest", gap=0.01), solve(problem, "full_cooperation", gap=0.01)):
        assert_feasible(problem, result)
        assert not problem.goal.refutes(result.value, optimum.bound)


@pytest.mark.parametrize("backhaul", [None, [3, None, None]])
@pytest.mark.parametrize("objective", ["sum_rate", "energy_efficiency"])
def test_max_links_gives_the_best_of_all_patterns_that_it_admits(objective, backhaul):
    consumption = Consumption(active=[1, 1, 2], sleep=[1, 1, 0])
    problem = random_problem(3, 3, 2, 1, backhaul=backhaul, objective=objective, consumption=consumption)
    problem = replace(problem, min_sinr=0, max_links=[1, 2], required_links=[[0, 1], [0, 0], [0, 0]])
    patterns = (np.reshape(flags, (3, 2)) for flags in product((False, True), repeat=6))
    admitted = [links for links in patterns if links[0, 1] and (links.sum(axis=0) <= [1, 2]).all()]
    best = max(solve_for_links(problem, links).value for links in admitted)
    assert solve(problem).value == pytest.approx(best, rel=2e-3)


@pytest.mark.parametrize("seed", range(20))
def test_the_clusters_are_counted_as_they_are_listed(seed):
    random = np.random.default_rng(seed)
    backhaul, most = random.choice([0, 2, np.inf], 6), random.integers(1, 7, 3)
    problem = random_problem(seed, 6, 3, 1, backhaul=backhaul, max_links=most)
    menu = candidates.whole_menu(problem)
    clusters = candidates.all_clusters(problem, menu)
    assert 0 <= candidates.count_options(problem, menu) - len(clusters.links) <= 3  # Empty ones may go.
    assert (clusters.links.sum(axis=1) <= np.repeat(most, clusters.counts)).all()


def test_fixed_patterns_keep_the_required_links_and_the_strongest_that_fit():
    problem = random_problem(0, 3, 3, 2, backhaul=None, min_sinr=0.1, max_links=2, required_links=REQUIRED)
    links = solve(problem, "full_cooperation", gap=0.05).design.links
    assert links[1, 0] and links.sum(axis=0).tolist() == [2, 2, 2]
    assert not links[problem.link_snr[:, 1:].argmin(axis=0), [1, 2]].any()


def test_the_problem_of_a_result_for_fixed_links_has_that_optimum_and_a_proof():
    fixed = solve_for_links(network(), np.eye(3, dtype=bool) | REQUIRED)
    again = solve(fixed.problem, certificate=True)
    assert again.value == fixed.value < 0.99 * solve(network()).value
    assert verify(fixed.problem, again).failures == ()


@pytest.mark.parametrize("fields", [HARDWARE[name] for name in ("error", "compression", "total", "antenna")])
def test_power_control_leaves_hardware_to_the_general_search(fields):
    plain = random_problem(0, 6, 6, 1, backhaul=12, min_sinr=0, allowed_links=np.eye(6))
    problem = replace(plain, **fields)
    result = solve(problem, gap=0.05, certificate=True)
    assert result.status == "optimal" and verify(problem, result).failures == ()


@pytest.mark.parametrize("name", ["compression", "antenna"])
def test_with_too_many_antennas_to_price_the_design_and_the_bound_still_hold(name, monkeypatch):
    problem = network(**HARDWARE[name])
    optimum = solve(problem)
    monkeypatch.setattr(tariffs, "MAX_FEEDS", 4)
    result = stopped_after(problem, 200, certificate=True)
    assert verify(problem, result).failures == ()
    assert 0.8 * optimum.value < result.value <= optimum.bound and result.bound >= optimum.value


def test_a_compressed_user_can_pass_any_one_backhaul():
    problem = Problem(np.full((3, 1, 1), 100), power=1, noise=1, backhaul=2, transport="compression")
    for method in ("optimal", "fast"):
        result = solve(problem, method)
        assert result.bound >= result.value == pytest.approx(np.log1p(3 * np.expm1(2)), rel=2e-3)


def test_the_last_of_128_stations_can_matter():
    channels = np.zeros((128, 2, 1))
    channels[[64, 127], [0, 1]] = 3
    problem = Problem(channels, power=1, noise=1, backhaul=[5] * 127 + [1])
    result = solve(problem, certificate=True)
    assert result.value == pytest.approx(np.log(10) + 1, rel=1e-3) and verify(problem, result).ok


def test_a_hundred_stations_are_proved_with_unlimited_backhaul():
    problem = cell_free(0, 100, 12, None)
    result = solve(problem, gap=0.01, certificate=True)
    assert result.status == "optimal" and verify(problem, result).failures == ()


@pytest.mark.parametrize(
    "fields", [{"transport": "compression"}, {"max_links": 3, "channel_error": 0.01}], ids=str
)
def test_seventy_stations_get_a_better_design_than_the_nearest_and_a_bound(fields):
    problem = replace(cell_free(0, 70, 3, 8), **fields)
    result = stopped_after(problem, 30)
    assert_feasible(problem, result)
    assert solve(problem, "nearest", gap=0.01).value < result.value <= result.bound < np.inf


def test_with_too_many_clusters_the_bound_still_knows_the_channel_error():
    plain = cell_free(0, 20, 3, 12)
    problem = replace(plain, channel_error=0.1 * plain.link_snr)
    result = solve(problem, "fast")
    assert result.value <= result.bound < solve(plain, "fast").value


def test_pausing_inside_a_node_changes_nothing(monkeypatch):
    problem = network(**EVERYTHING)
    whole = solve(problem)
    monkeypatch.setattr(search, "LONGEST_SLICE", 1)
    paused = solve(problem)
    assert (paused.value, paused.bound, paused.iterations) == (whole.value, whole.bound, whole.iterations)


def test_a_stop_is_heard_before_the_root_is_done_and_still_gives_a_bound(monkeypatch):
    monkeypatch.setattr(search, "LONGEST_SLICE", 1)
    result = stopped_after(network(), 0)
    assert result.iterations == 0 and solve(network()).value < result.bound < np.inf
