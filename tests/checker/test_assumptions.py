"""Tries to break each step that the checker takes beyond the problem's statement.

They are numbered as in docs/certificates.md. A test either shows that the step holds for designs made with
no search, or has the search cut that corner too far, and shows that the checker refuses the proof.
"""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.proof_contest import awkward_problem
from comp_core import Consumption, Problem, Status, audit, solve, verify
from comp_core.checker.bounds import node_bounds
from comp_core.checker.cover import Regions, regions_of
from comp_core.checker.facts import needed_links, unbeaten
from comp_core.solvers import optimal
from comp_core.solvers.dual import candidates
from tests.support import random_designs

SEEDS = st.integers(0, 10_000)
BLOCKED = Problem([[[10], [10]], [[0], [10]]], power=1, noise=1)
SLEEPY = Consumption(efficiency=0.5, active=5, sleep=1, per_rate=0.1)


def proof_over(problem, clusters, monkeypatch):
    monkeypatch.setattr(optimal, "all_clusters", lambda *_: clusters)
    return solve(problem, certificate=True)


def assert_false_and_refused(problem, clusters, monkeypatch):
    truth = solve(problem, certificate=True)
    lie = proof_over(problem, clusters, monkeypatch)
    assert lie.proved and problem.goal.refutes(truth.value, lie.bound)
    assert verify(problem, truth).ok
    assert "leaves out a cluster" in str(verify(problem, lie))


def problem_with_designs(seed):
    """An awkward problem with floors low enough that designs made at random meet them."""
    problem = awkward_problem(seed)
    free = replace(problem, min_sinr=0, objective="sum_rate")
    designs = list(random_designs(free, seed, 12)) or [audit(free, 0 * free.channels).design]
    floors = np.min([design.sinr for design in designs], axis=0) * (1 - 1e-9)
    problem = replace(problem, min_sinr=floors, consumption=SLEEPY, objective="sum_rate")
    objective = awkward_problem(seed).objective
    if floors.any() or objective != "min_power":
        problem = replace(problem, objective=objective)
    return problem, [audit(problem, design.beamformers, design.links).design for design in designs]


@pytest.mark.parametrize("min_sinr", [0, 10])
@pytest.mark.parametrize("backhaul", [None, 8.5])
def test_1_a_link_with_a_zero_channel_is_not_dropped(min_sinr, backhaul, monkeypatch):
    problem = replace(BLOCKED, min_sinr=min_sinr, backhaul=backhaul)
    assert solve(problem).lower_bound == pytest.approx(7.902, rel=1e-3)
    assert_false_and_refused(problem, [[0b01], [0b01, 0b10, 0b11]], monkeypatch)


def test_1_a_trickle_of_backhaul_is_not_taken_for_none(monkeypatch):
    problem = Problem([[[10]], [[0.001]]], power=1, noise=1, backhaul=[1e-3, 5])
    assert_false_and_refused(problem, [[0b10]], monkeypatch)


@given(seed=SEEDS)
def test_1_and_2_dropping_and_adding_links_as_the_checker_does_harms_no_design(seed):
    problem, designs = problem_with_designs(seed)
    links = needed_links(problem, unbeaten(problem, 1.0))
    for design in designs:
        kept = design.links & links.optional | links.free
        report = audit(problem, design.beamformers * kept[:, :, None], kept)
        assert report.ok
        assert not problem.goal.refutes(design.objective, report.design.objective)


def test_2_a_backhaul_that_only_just_binds_does_not_make_links_free(monkeypatch):
    problem = Problem([[[10, 0], [0, 0]], [[0, 0], [0, 10]]], 1, 1, backhaul=1.99 * math.log(101))
    assert_false_and_refused(problem, [[0b11], [0b11]], monkeypatch)


@pytest.mark.parametrize("consumption", [Consumption(active=2), Consumption(active=1, sleep=1, per_rate=1)])
def test_2_a_link_that_costs_watts_is_not_free(consumption, monkeypatch):
    problem = Problem([[[10]], [[1]]], 1, 1, min_sinr=1, objective="min_power", consumption=consumption)
    assert_false_and_refused(problem, [[0b11]], monkeypatch)


def test_3_a_user_may_go_without_a_station_where_that_lets_one_sleep(monkeypatch):
    channels, links = [[[10], [0]], [[0], [0.1]]], np.eye(2)
    problem = Problem(channels, 1, 1, allowed_links=links, objective="energy_efficiency", consumption=SLEEPY)
    assert_false_and_refused(problem, [[0b01], [0b10]], monkeypatch)


def test_4_the_root_holds_the_interference_of_all_stations_in_phase():
    problem = Problem(np.ones((3, 2, 1)), 1, 1, weights=[0, 1], backhaul=3)
    proof = solve(problem, certificate=True).certificate
    everything_for_user_1 = audit(problem, np.ones((3, 1, 1)) * [[0], [1]]).design
    assert everything_for_user_1.sinr[1] == pytest.approx(9)
    assert regions_of(problem, proof).high[0] == pytest.approx([10, 10])


def interference(problem, design):
    heard = np.abs(np.einsum("bkm,bjm->kj", problem.channels, design.beamformers)) ** 2
    return 1 + (heard * (1 - np.eye(problem.n_users))).sum(axis=1) / problem.noise


@pytest.mark.parametrize("seed", range(150))
def test_5_to_9_no_prices_bound_a_region_below_a_design_in_it(seed):
    """The caps, the floors, the waking of stations, the void regions and the rounding, all at once.

    The regions close in on the design, so that each cap is as tight as it can be.
    """
    problem, designs = problem_with_designs(seed)
    random, design = np.random.default_rng(seed), max(designs, key=lambda each: each.objective)
    stations, users, trials = problem.n_stations, problem.n_users, 400
    clusters = np.tile(candidates.unpack(np.arange(2**stations), stations).T, (users, 1))
    owner = np.repeat(np.arange(users), 2**stations)
    own = (clusters == design.links.T[owner]).all(axis=1)
    options = own | (random.random((trials, len(owner))) < random.choice([0, 0.3], (trials, 1)))
    level, widths = interference(problem, design), np.exp(random.choice([1e-9, 0.1, 3], (2, trials, users)))
    regions = Regions(
        options,
        np.maximum(1, level / widths[0]),
        level * widths[1],
        design.links.any(axis=1) & (random.random((trials, stations)) < 0.5),
    )
    spread = random.choice([1, 4, 20], (trials, 1))
    prices = np.exp(spread * random.normal(size=(trials, users + 2 * stations)))
    prices[:, :users] /= level
    prices[:, users + stations :] *= np.isfinite(problem.backhaul) * random.choice([0, 0.1], (trials, 1))
    proof = replace(
        solve(BLOCKED, certificate=True).certificate,
        option_user=owner,
        option_stations=clusters,
        prices=prices,
        kept_options=options,
        kept_interference=np.stack([regions.low, regions.high], axis=2),
    )
    # The design beats this claim, so no region that holds it may be closed.
    question = unbeaten(problem, design.objective * (1 - 1e-5 * problem.goal.sign))
    bounds = node_bounds(problem, proof, question, regions, slice(None))[0]
    assert design.objective == 0 or not (bounds <= question.target).any()


@pytest.mark.parametrize("objective", ["sum_rate", "max_min", "proportional_fair", "energy_efficiency"])
def test_8_a_faint_user_is_not_taken_for_one_out_of_reach(objective):
    deaf = Problem([[[0], [3]]], 1, 1, weights=[1, 0], objective=objective, consumption=SLEEPY)
    nothing = solve(deaf, certificate=True)
    assert (nothing.status, nothing.upper_bound) == ("optimal", 0) and verify(deaf, nothing).ok
    faint = replace(deaf, channels=[[[1e-6], [3]]])
    digest = np.frombuffer(bytes.fromhex(faint.fingerprint), np.uint8)
    proof = replace(nothing.certificate, problem_digest=digest)
    lie = replace(nothing, status=Status.UNKNOWN, design=None, lower_bound=-math.inf, certificate=proof)
    assert "is over" in str(verify(faint, lie))
