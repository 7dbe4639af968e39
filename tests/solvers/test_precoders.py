from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.reference import load_cases
from comp_core import Consumption, Problem, audit, solve
from comp_core.model.objectives import OBJECTIVES
from comp_core.solvers.precoders import users
from comp_core.solvers.precoders.directions import regularised
from tests.support import random_problem

PRECODERS = ("mrt", "zero_forcing", "rzf")
pytestmark = pytest.mark.filterwarnings("error")


def unlimited(seed, **changes):
    return random_problem(seed, **{"users": 3, "backhaul": None, "min_sinr": 0} | changes)


def textbook(problem, method):
    """Unit beams `[antenna, user]` over all the antennas, for budgets and noises of 1."""
    h = np.hstack(list(problem.channels))
    alpha = {"zero_forcing": 0, "rzf": problem.n_users / problem.n_stations}.get(method)
    beams = (
        h.conj().T if alpha is None else h.conj().T @ np.linalg.inv(h @ h.conj().T + alpha * np.eye(len(h)))
    )
    return beams / np.linalg.norm(beams, axis=0)


def received(problem, design):
    return np.abs(np.einsum("bkm,bjm->kj", problem.scaled_channels, design.beamformers)) ** 2


@pytest.mark.parametrize("method", PRECODERS)
@pytest.mark.parametrize("seed", range(4))
def test_the_beams_are_the_textbooks_and_no_worse_than_with_equal_powers(method, seed):
    problem = unlimited(seed)
    expected, design = textbook(problem, method), solve(problem, method).design
    found = design.beamformers.transpose(0, 2, 1).reshape(expected.shape)
    served = design.rates > 0
    choices = (expected[:, served], textbook(Problem(problem.channels[:, served], 1, 1), method))
    assert any(
        found[:, served] == pytest.approx(each * np.linalg.norm(found[:, served], axis=0)) for each in choices
    )
    equal = expected.reshape(2, 2, 3).transpose(0, 2, 1)
    equal = equal / np.linalg.norm(equal, axis=(1, 2)).max()
    assert design.objective >= audit(problem, equal).design.objective * (1 - 1e-9) > 0


@pytest.mark.parametrize("method", PRECODERS)
def test_users_who_cannot_disturb_each_other_get_each_objectives_known_optimum(method):
    def best(**changes):
        return solve(Problem([np.diag([1, 2])], power=4, noise=1, **changes), method).value

    assert best() == pytest.approx(np.log(2.625 * 10.5))
    assert best(weights=[2, 1]) == pytest.approx(2 * np.log(3.5) + np.log(7))
    assert best(objective="max_min") == pytest.approx(np.log(4.2), rel=1e-4)
    assert best(objective="min_power", min_sinr=2) == pytest.approx(2.5)
    assert best(backhaul=1) == pytest.approx(1)


def test_efficiency_backs_off_from_full_power():
    problem = Problem([[[1]]], 100, 1, objective="energy_efficiency", consumption=Consumption(active=1))
    assert solve(problem, "mrt").value == pytest.approx(1 / np.e, rel=0.01)


def test_with_more_users_than_antennas_zero_forcing_chooses_among_them():
    problem = unlimited(1, stations=1, users=5, min_sinr=[0, 0, 0, 0.1, 0])
    design = solve(problem, "zero_forcing").design
    served = design.rates > 0
    assert served.sum() == 2 and served[3]
    heard = received(problem, design)[served][:, served]
    assert heard == pytest.approx(np.diag(heard.diagonal()), abs=1e-9)


@pytest.mark.parametrize("method", PRECODERS)
def test_each_leaves_out_the_users_that_only_disturb(method):
    twins = Problem([[[30, 0], [0, 30], [29, 1], [1, 29], [20, 20]]], power=1, noise=1)
    design = solve(twins, method).design
    assert design.rates == pytest.approx([np.log(451), np.log(451), 0, 0, 0])


def test_with_twice_as_many_users_as_antennas_rzf_keeps_up_with_zero_forcing():
    problems = [unlimited(seed, stations=3, users=6, antennas=1, power=10) for seed in range(8)]
    best, nulled, weighed = (
        sum(solve(problem, method).value for problem in problems) for method in ("optimal", *PRECODERS[1:])
    )
    assert weighed > 0.99 * nulled > 0.9 * best


def test_choosing_among_many_users_has_a_budget_and_hears_a_cancel(monkeypatch):
    problem, tried = unlimited(0, stations=8, users=40, antennas=1, power=100), []
    evaluate = users.UserChoice._sum_rate
    monkeypatch.setattr(users.UserChoice, "_sum_rate", lambda *given: tried.append(1) or evaluate(*given))
    thorough, count = solve(problem, "rzf").value, len(tried)
    monkeypatch.setattr(users, "ROUND_WORK", 3e6)
    assert solve(problem, "rzf").value > 0.85 * thorough and len(tried) - count < 0.7 * count
    tried.clear()
    result = solve(problem, "rzf", cancel=SimpleNamespace(is_set=lambda: len(tried) >= 5))
    assert (result.status, result.stop_reason, len(tried)) == ("feasible", "cancelled", 5)


@pytest.mark.parametrize("method", (*PRECODERS, "sparse_wmmse", "uncoordinated"))
@pytest.mark.parametrize(
    ("hardware", "sinr"),
    [
        ({"total_power": 0.5}, 4),
        ({"antenna_power": 0.25}, 4),
        ({"channel_error": 3}, 2),
        ({"transport": "compression", "backhaul": 2 * np.log(2)}, 4 / 3),
        ({"max_links": 1, "channels": [[[2, 2]], [[1, 1]]]}, 8),
    ],
)
def test_one_user_gets_the_known_optimum_on_each_kind_of_hardware(method, hardware, sinr):
    problem = Problem(**{"channels": [[[2, 2]]], "power": 1, "noise": 1} | hardware)
    assert solve(problem, method).design.sinr == pytest.approx([sinr], rel=2e-3)


def test_rzf_counts_the_error_as_noise_and_only_the_power_that_it_may_use():
    problem = unlimited(2, channel_error=2, total_power=0.5)
    h = np.hstack(list(problem.channels))
    expected = h.conj().T @ np.linalg.inv(h @ h.conj().T + 3 * (1 + 2 * 0.5) / 0.5 * np.eye(3))
    found = regularised(problem, problem.allowed_links).transpose(0, 2, 1).reshape(4, 3)
    assert found == pytest.approx(expected / np.linalg.norm(expected, axis=0))


@pytest.mark.parametrize(("method", "mean"), [("zero_forcing", 0.5), ("rzf", 0.6), ("sparse_wmmse", 0.85)])
def test_on_real_hardware_a_baseline_gets_most_of_the_optimum_and_never_more(method, mean):
    cases = [case for case in load_cases("hardware") if case.optimum and case.problem.goal.is_sum_rate]
    shares = [max(solve(case.problem, method).value, 0) / case.optimum[1] for case in cases]
    assert max(shares) <= 1 + 1e-5 and np.mean(shares) > mean


def test_floors_that_it_cannot_meet_are_not_called_infeasible():
    problem = unlimited(1, stations=1, users=3, min_sinr=0.1)
    result = solve(problem, "zero_forcing")
    assert (result.status, result.bound) == ("unknown", np.inf)
    assert "others might" in result.message
    assert solve(problem, "rzf").design


def test_a_station_with_no_channel_to_a_user_still_cancels_its_stream():
    problem = Problem([[[10], [10]], [[0], [10]]], power=1, noise=1)
    design = solve(problem, "zero_forcing").design
    assert design.links.tolist() == [[True, False], [True, True]]
    assert received(problem, design)[[0, 1], [1, 0]] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("method", PRECODERS)
def test_scarce_backhaul_shrinks_the_clusters(method):
    problem = Problem(np.array([[[9, 0], [0, 1]], [[1, 0], [0, 9]]]), 1, 1, backhaul=2, min_sinr=1)
    assert solve(problem, method).value == pytest.approx(4)


@pytest.mark.parametrize("method", PRECODERS)
def test_no_design_beats_a_reference_optimum(method):
    cases = [case for name in ("small", "edge", "blocked") for case in load_cases(name) if case.optimum]
    shares = [solve(case.problem, method).value / (case.optimum[1] or 1) for case in cases]
    assert max(shares) <= 1 + 1e-5
    assert sum(share > 0.5 for share in shares) > len(cases) / 4


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(PRECODERS), st.sampled_from(list(OBJECTIVES)))
def test_an_awkward_problem_that_is_surely_feasible_gets_an_audited_design(seed, method, objective):
    rng = np.random.default_rng(seed)
    shape = stations, count, antennas = rng.integers(1, 5, size=3)
    problem = random_problem(seed, *shape)
    channels = problem.channels * (rng.random((stations, count, 1)) < 0.7) * 10 ** rng.uniform(-1, 2)
    channels *= np.arange(antennas) <= rng.integers(antennas, size=(stations, 1, 1))
    channels[:, -1] = channels[:, 0] if rng.random() < 0.3 else channels[:, -1]
    first = np.arange(count) == 0
    channels[0, 0, 0] = 1  # So the first user's small floor can be met.
    allowed = (rng.random((stations, count)) < 0.8) | first
    problem = replace(
        problem,
        channels=channels,
        allowed_links=allowed,
        backhaul=[3, *rng.choice([0, 2, np.inf], stations - 1)],
        min_sinr=1e-9 * first,
        weights=np.maximum(rng.integers(3, size=count), first),
        objective=objective,
        consumption=Consumption(0.5, 2, 1, [0.1] + [0] * (stations - 1)),
        channel_error=rng.choice([0, 0.5]),
        transport=str(rng.choice(["data_sharing", "compression"])),
        total_power=rng.choice([None, 0.5]),
        antenna_power=rng.choice([None, 0.2]),
        max_links=rng.choice([None, 1, 2]),
    )
    design = solve(problem, method).design
    assert audit(problem, design.beamformers).ok
    assert not (design.beamformers * (np.arange(antennas) >= problem.antennas[:, None, None])).any()
