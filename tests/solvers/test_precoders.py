from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.reference import load_cases
from comp_core import Consumption, Problem, audit, solve
from comp_core.model.objectives import OBJECTIVES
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
    assert found == pytest.approx(expected * np.linalg.norm(found, axis=0))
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
    shape = stations, users, antennas = rng.integers(1, 5, size=3)
    problem = random_problem(seed, *shape)
    channels = problem.channels * (rng.random((stations, users, 1)) < 0.7) * 10 ** rng.uniform(-1, 2)
    channels *= np.arange(antennas) <= rng.integers(antennas, size=(stations, 1, 1))
    channels[:, -1] = channels[:, 0] if rng.random() < 0.3 else channels[:, -1]
    first = np.arange(users) == 0
    channels[0, 0, 0] = 1  # So the first user's small floor can be met.
    allowed = (rng.random((stations, users)) < 0.8) | first
    problem = replace(
        problem,
        channels=channels,
        allowed_links=allowed,
        backhaul=[3, *rng.choice([0, 2, np.inf], stations - 1)],
        min_sinr=1e-9 * first,
        weights=np.maximum(rng.integers(3, size=users), first),
        objective=objective,
        consumption=Consumption(0.5, 2, 1, 0.1),
    )
    design = solve(problem, method).design
    assert audit(problem, design.beamformers).ok
    assert not (design.beamformers * (np.arange(antennas) >= problem.antennas[:, None, None])).any()
