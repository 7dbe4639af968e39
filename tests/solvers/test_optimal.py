"""The optimum against brute force and closed forms, and the changes that must not move it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from comp_core import Problem, Scenario, solve, verify
from tests.solvers.exhaustive import search_powers, search_rates
from tests.support import assert_feasible, random_designs, random_problem, stopped_after

SEEDS = st.integers(0, 10_000)
GAP = 1e-4


def proved(problem, gap=GAP):
    result = solve(problem, gap=gap, certificate=True)
    assert result.status in ("optimal", "infeasible")
    assert result.stop_reason == "completed"
    assert verify(problem, result).failures == ()
    return result


def assert_at_least(result, other):
    assert result.upper_bound >= other.lower_bound * (1 - 1e-6)


def assert_same_optimum(result, other):
    assert_at_least(result, other)
    assert_at_least(other, result)


def uneven_problem(seed):
    rng = np.random.default_rng(seed)
    return random_problem(
        seed,
        3,
        3,
        2,
        power=rng.uniform(0.3, 3, 3),
        noise=rng.uniform(0.5, 2, 3),
        backhaul=rng.uniform(0.5, 6, 3),
        min_sinr=rng.choice([0, 0.5, 3], 3),
        weights=rng.uniform(0.2, 2, 3),
        allowed_links=rng.random((3, 3)) < 0.85,
    )


TINY = {
    "plain": {},
    "weighted": {"weights": [1, 3]},
    "a zero weight": {"weights": [0, 1]},
    "unlimited backhaul": {"backhaul": None, "weights": [0.4, 1]},
    "uneven limits": {"backhaul": [1.5, 6], "power": [3, 0.2], "noise": [1, 5], "min_sinr": [2, 0]},
    "a station without backhaul": {"backhaul": [0, 5], "weights": [2, 1]},
    "a forbidden link": {"allowed_links": [[1, 0], [1, 1]], "weights": [1, 1.5]},
    "one antenna": {"antennas": 1, "weights": [1, 2]},
    "more antennas than users": {"antennas": 3, "power": 0.05, "weights": [2, 1]},
    "three users": {"users": 3, "weights": [1, 0.3, 0.1], "min_sinr": 1},
    "floors past the radio": {"antennas": 1, "min_sinr": 300, "backhaul": None},
    "floors past the backhaul": {"users": 3, "min_sinr": 1, "backhaul": 1.2},
}


@pytest.mark.parametrize(("seed", "name"), list(enumerate(TINY)))
def test_it_agrees_with_a_search_over_all_links_and_rates(seed, name):
    problem = random_problem(seed, **TINY[name])
    result, bracket = proved(problem), search_rates(problem, tolerance=0.02)
    assert (bracket is None) == (result.status == "infeasible") == name.startswith("floors past")
    if bracket:
        assert bracket[0] <= result.upper_bound
        assert result.lower_bound <= bracket[1]


@pytest.mark.parametrize(("seed", "stations"), [(0, [0, 1, 2]), (1, [0, 1, 1]), (2, [0, 0, 0])])
def test_it_agrees_with_a_search_over_powers(seed, stations):
    links = np.eye(3)[stations].T
    problem = random_problem(seed, 3, 3, 1, min_sinr=0.02, weights=[1, 2, 1.5], allowed_links=links)
    result, best = proved(problem), search_powers(problem, stations)
    assert best <= result.upper_bound <= 1.05 * best  # The grid's steps are up to a fifth of the power.


@given(seed=SEEDS, stations=st.integers(1, 4), antennas=st.sampled_from([1, 2, 64]))
def test_one_user_gets_the_matched_beams_of_every_station(seed, stations, antennas):
    problem = random_problem(seed, stations, 1, antennas, backhaul=None, min_sinr=0)
    optimum = math.log1p(np.linalg.norm(problem.channels, axis=2).sum() ** 2)
    result = proved(problem, gap=1e-6)
    assert result.lower_bound * (1 - 1e-9) <= optimum <= result.upper_bound


def test_orthogonal_users_share_the_power_by_water_filling():
    result = proved(Problem([np.diag([2, 1, 0.1])], power=2, noise=1), gap=1e-6)
    level = (2 + 1 / 4 + 1) / 2
    assert result.design.rates == pytest.approx([math.log(4 * level), math.log(level), 0], abs=3e-3)
    assert result.lower_bound == pytest.approx(math.log(4 * level**2), rel=2e-6)


@pytest.mark.slow
@given(seed=SEEDS)
def test_no_random_design_beats_the_bound(seed):
    problem = uneven_problem(seed)
    values = [design.objective for design in random_designs(problem, seed, 20)]
    assume(values)
    assert max(values) <= proved(problem).upper_bound


@given(seed=SEEDS, limit=st.sampled_from(["power", "backhaul"]), factor=st.sampled_from([1.01, 1.5, 10]))
def test_more_power_or_backhaul_never_lowers_the_optimum(seed, limit, factor):
    problem = uneven_problem(seed)
    raised = getattr(problem, limit) * np.where(np.arange(3) == seed % 3, factor, 1)
    assert_at_least(proved(replace(problem, **{limit: raised})), proved(problem))


@given(seed=SEEDS, stations=st.permutations(range(3)), users=st.permutations(range(3)))
def test_the_order_of_users_and_stations_does_not_matter(seed, stations, users):
    problem = uneven_problem(seed)
    reordered = Problem(
        problem.channels[stations][:, users],
        problem.power[stations],
        problem.noise[users],
        problem.backhaul[stations],
        problem.min_sinr[users],
        problem.weights[users],
        problem.allowed_links[stations][:, users],
    )
    assert_same_optimum(proved(reordered), proved(problem))


@given(seed=SEEDS, gain=st.sampled_from([1e-7, 1e-15j, 1e6]), watt=st.sampled_from([1e3, 1e-9]))
def test_the_units_do_not_matter(seed, gain, watt):
    problem = uneven_problem(seed)
    rescaled = replace(
        problem,
        channels=problem.channels * gain,
        power=problem.power * watt,
        noise=problem.noise * watt * abs(gain) ** 2,
    )
    assert_same_optimum(proved(rescaled), proved(problem))


@given(seed=SEEDS, factor=st.sampled_from([1e-6, 3, 1e6]))
def test_the_optimum_scales_with_the_weights(seed, factor):
    problem = uneven_problem(seed)
    scaled = proved(replace(problem, weights=problem.weights * factor))
    assert scaled.lower_bound / factor == pytest.approx(proved(problem).lower_bound, rel=2 * GAP)


def with_channels(change, seed=0, **settings):
    problem = random_problem(seed, **settings)
    return replace(problem, channels=change(problem.channels))


AWKWARD = {
    "-40 dB": random_problem(0, 2, 3, power=1e-5, min_sinr=0),
    "120 dB": random_problem(0, 2, 3, power=1e10, backhaul=None),
    "120 dB against the backhaul": random_problem(0, 2, 3, power=1e10),
    "weights far apart": random_problem(0, 2, 3, weights=[1e-4, 1, 1e4]),
    "backhaul for the floors alone": random_problem(0, 1, 2, backhaul=2 * math.log(1.5)),
    "one user's floor per station": random_problem(0, backhaul=math.log(1.5), power=10),
    "a trickle of backhaul": random_problem(0, backhaul=1e-3, min_sinr=0),
    "more users than antennas": random_problem(0, 1, 5, 2, min_sinr=0),
    "64 antennas": random_problem(0, 3, 3, 64, backhaul=12),
    "a user with no allowed link": random_problem(0, min_sinr=[0, 1], allowed_links=[[0, 1], [0, 1]]),
    "a user with no channel": with_channels(lambda h: h * [[0], [1]], min_sinr=[0, 1]),
    "a channel that underflows": with_channels(lambda h: h * [[[1e-200]], [[1]]]),
    "identical users": with_channels(lambda h: h[:, [0, 0]]),
    "collinear users": with_channels(lambda h: h[:, [0, 0]] * [[1], [0.3j]], min_sinr=0.2),
    "identical stations": with_channels(lambda h: h[[0, 0]]),
    "no backhaul and no floor": random_problem(0, backhaul=0, min_sinr=0),
    "only a weightless user in reach": random_problem(
        0, min_sinr=[0, 1], weights=[1, 0], allowed_links=[[0, 1], [0, 1]]
    ),
}

HOPELESS = {
    "no backhaul": random_problem(0, backhaul=0),
    "backhaul just under the floors": random_problem(0, 1, 2, backhaul=1.999 * math.log(1.5)),
    "a floor with no allowed link": random_problem(0, allowed_links=[[0, 1], [0, 1]]),
    "a floor with no channel": with_channels(lambda h: 0 * h),
    "a weightless user out of reach": random_problem(0, min_sinr=[1e6, 0], weights=[0, 1], backhaul=None),
    "identical users who each want more than half": with_channels(lambda h: h[:, [0, 0]], min_sinr=1.01),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_problems_are_solved_with_a_proof(name):
    result = solve(AWKWARD[name], certificate=True, time_limit=10)
    assert (result.status, result.stop_reason) == ("optimal", "completed")
    assert_feasible(AWKWARD[name], result)
    assert verify(AWKWARD[name], result).failures == ()


@pytest.mark.parametrize("name", HOPELESS)
def test_hopeless_problems_are_proved_infeasible(name):
    result = proved(HOPELESS[name])
    assert (result.status, result.design) == ("infeasible", None)
    assert result.lower_bound == result.upper_bound == -math.inf


@given(seed=SEEDS)
def test_a_faint_channel_in_place_of_a_zero_does_not_move_the_optimum(seed):
    problem = uneven_problem(seed)
    blocked = np.random.default_rng(seed).random((3, 3, 1)) < 0.35
    zero, faint = (replace(problem, channels=np.where(blocked, gain, problem.channels)) for gain in (0, 1e-9))
    assert_same_optimum(proved(zero), proved(faint))


def test_a_long_flat_ridge_needs_few_nodes():
    result = proved(Problem([[[100], [1000]]], 1, 1, min_sinr=[0.01, 3]), gap=1e-3)
    assert result.iterations < 2000


@pytest.mark.parametrize("seed", range(5))
def test_strong_signals_that_fill_a_scarce_backhaul_need_few_nodes(seed):
    scenario = Scenario.paper(seed, stations=4, power_dbm=56, backhaul_mnats=15, min_sinr_db=-8)
    result = solve(scenario.problem(), time_limit=10)
    assert result.status == "optimal"
    assert result.iterations < 1000


@pytest.mark.parametrize("seed", [2232237635, 90294])
def test_prices_that_drift_along_a_flat_valley_are_solved_for_and_not_split_round(seed):
    scenario = Scenario.paper(backhaul_mnats=100)
    result = solve(replace(scenario, seed=seed).with_random_users(seed).problem(), time_limit=20)
    assert result.status == "optimal"
    assert result.iterations < 100_000


def test_one_station_that_fills_its_backhaul_is_proved_in_a_few_nodes():
    radio = {"power_dbm": 48.38679746926811, "min_sinr_db": -7.091668112554304}
    result = solve(
        Scenario.paper(929, stations=1, users=3, backhaul_mnats=100, **radio).problem(), time_limit=10
    )
    assert result.status == "optimal"
    assert result.lower_bound == pytest.approx(10)
    assert result.iterations < 1000


@pytest.mark.parametrize("seed", range(5))
def test_floors_that_fit_in_total_but_not_on_any_links_are_proved_infeasible(seed):
    problem = Scenario.paper(seed, stations=2, users=5, backhaul_mnats=2.9 * 10 * math.log(2)).problem()
    result = solve(problem, certificate=True, time_limit=10)
    assert result.status == "infeasible"
    assert result.iterations < 1000
    assert verify(problem, result).failures == ()


@pytest.mark.parametrize("objective", ["sum_rate", "max_min", "min_power"])
@pytest.mark.parametrize(
    "problem",
    [
        Problem([[[3, 4]]], 1, 1, min_sinr=25),
        Problem(np.eye(2)[None], 2, 1, min_sinr=1),
        Problem([[[2]], [[2]]], 5, 1, min_sinr=8, total_power=1),
    ],
)
def test_floors_that_use_up_the_power_exactly_get_their_design(problem, objective):
    problem = replace(problem, objective=objective)
    result = solve(problem, certificate=True)
    assert result.status == "optimal" and verify(problem, result).failures == ()
    assert result.design.sinr == pytest.approx(problem.min_sinr, rel=1e-5)


def test_floors_at_the_sinrs_of_a_design_that_fills_the_backhaul_are_not_called_infeasible():
    problem = random_problem(0, 1, 3, 3, power=100, backhaul=0.5, min_sinr=0, objective="max_min")
    design = solve(problem).design
    assert design.loads[0] <= 0.5 * (1 + 1e-12)
    assert solve(replace(problem, min_sinr=design.sinr)).status == "optimal"


def test_a_worst_rate_of_nothing_ends_by_itself():
    problem = Problem([[[18], [8], [8]], [[13], [-11], [-6]]], 1, 1)
    design = solve(problem, gap=1e-5).design
    copied = replace(problem, min_sinr=design.sinr, backhaul=design.loads, objective="max_min")
    result = stopped_after(copied, 50_000)
    assert result.stop_reason != "cancelled" and 0 <= result.value <= result.bound < 1e-7


def test_a_trickle_of_backhaul_is_filled_although_power_is_nearly_free():
    channels = 1e3 * np.array([[[1 + 70j, -56 - 133j], [111 - 111j, -122 + 48j]]])
    problem = Problem(channels, 1, 1, 1e-3, [2.7e-4, 1.4e-4])
    result = stopped_after(problem, 100, certificate=True)
    assert result.status == "optimal" and verify(problem, result).ok
    assert result.value == pytest.approx(1e-3, rel=1e-3)


def test_the_price_of_a_trickle_climbs_past_the_weight_of_a_lighter_user():
    loud = 1e5 * random_problem(0, 1, 3, 2).channels
    result = stopped_after(Problem(loud, 1, 1, 7e-4, [7e-5, 6e-5, 2e-4], [1, 0.3, 1]), 1000)
    assert result.status == "optimal" and result.value == pytest.approx(7e-4 - 0.7 * 6e-5, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_links_are_settled_as_quickly_when_all_the_rates_are_tiny(seed):
    loud = 1e4 * random_problem(seed, 2, 3, 1).channels
    result = stopped_after(Problem(loud, 1, 1, 2e-4, [4e-5, 4e-5, 2e-5]), 1000)
    assert result.status == "optimal" and result.value == pytest.approx(4e-4, rel=1e-3)


@pytest.mark.parametrize("objective", ["sum_rate", "max_min", "min_power"])
def test_the_history_and_the_trace_show_the_first_designs_as_they_were_found(objective):
    problem = replace(Scenario.paper().problem(), objective=objective)
    result, goal = solve(problem), problem.goal
    seconds, lower, upper = np.array([(p.seconds, p.lower_bound, p.upper_bound) for p in result.history]).T
    assert all(list(each) == sorted(each) for each in (seconds, lower, -upper))
    values = [value for value in goal.bracket(lower, upper)[0] if np.isfinite(value)]
    assert len(set(values)) >= 3 and goal.share(values[0], result.value) < 0.9
    assert len({each.step for each in solve(problem, record=True).trace.incumbents}) >= 1 + goal.is_sum_rate
