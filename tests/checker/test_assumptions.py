"""Tries to break each step that the checker takes beyond the problem's statement.

They are numbered as in docs/certificates.md. A test either shows that the step holds for designs made with
no search, or cuts that corner too far, and shows that the checker refuses the proof.
"""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.awkward import awkward_problem, with_hardware
from comp_core import Consumption, Problem, Status, audit, solve, solve_for_links, verify
from comp_core.checker.bounds import Case, node_bounds
from comp_core.checker.cover import Regions, check_clusters, price_counts, regions_of, split_prices
from comp_core.checker.design import value_of
from comp_core.checker.facts import Incomplete, Rejected, needed_links, unbeaten
from comp_core.checker.network import loudest, read_network
from comp_core.model import signal
from comp_core.model.certificate import Certificate
from tests.support import random_designs

SEEDS = st.integers(0, 10_000)
BLOCKED = Problem([[[10], [10]], [[0], [10]]], power=1, noise=1)
SLEEPY = Consumption(efficiency=0.5, active=5, sleep=1, per_rate=0.1)


def listing(problem, clusters):
    """A certificate of one node, whose options are `clusters[user]`, each with bit b for station b."""
    owner = np.repeat(np.arange(problem.n_users), [len(each) for each in clusters])
    members = (np.concatenate(clusters).astype(int)[:, None] >> np.arange(problem.n_stations) & 1).astype(
        bool
    )
    prices = np.ones((1, sum(price_counts(problem))))
    split_prices(problem, prices).backhaul[:] = 0
    return Certificate(
        np.frombuffer(bytes.fromhex(problem.fingerprint), np.uint8),
        np.array([1e-3]),
        owner,
        members,
        prices,
        np.ones((1, len(owner)), bool),
        np.ones((1, problem.n_users, 2)),
        np.full((1, 2), -1),
        np.array([-1]),
        np.array([-1]),
        np.zeros(1),
    )


def assert_false_and_refused(problem, clusters):
    """These clusters miss the optimum, and no tree over them alone is accepted."""
    truth = solve(problem, certificate=True)
    for choice in product(*clusters):
        links = listing(problem, [[each] for each in choice]).option_stations.T
        assert problem.goal.refutes(truth.value, solve_for_links(problem, links).bound)
    assert verify(problem, truth).ok
    assert "leaves out a cluster" in str(
        verify(problem, replace(truth, certificate=listing(problem, clusters)))
    )


def links_for(problem, listed):
    return needed_links(problem, read_network(problem), unbeaten(problem, 1.0), listed)


def problem_with_designs(seed):
    """An awkward problem with floors low enough that designs made at random meet them."""
    problem = with_hardware(awkward_problem(seed), seed) if seed % 3 else awkward_problem(seed)
    if problem.compresses:
        problem = replace(problem, backhaul=np.minimum(problem.backhaul, 20))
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
def test_1_a_link_with_a_zero_channel_is_not_dropped(min_sinr, backhaul):
    problem = replace(BLOCKED, min_sinr=min_sinr, backhaul=backhaul)
    assert solve(problem).lower_bound == pytest.approx(7.902, rel=1e-3)
    assert_false_and_refused(problem, [[0b01], [0b01, 0b10, 0b11]])


def test_1_a_trickle_of_backhaul_is_not_taken_for_none():
    problem = Problem([[[10]], [[0.001]]], power=1, noise=1, backhaul=[1e-3, 5])
    assert_false_and_refused(problem, [[0b10]])


@pytest.mark.slow
@given(seed=SEEDS)
def test_1_and_2_dropping_and_adding_links_as_the_checker_does_harms_no_design(seed):
    problem, designs = problem_with_designs(seed)
    links = links_for(problem, np.ones(problem.n_stations, bool))
    for design in designs:
        kept = design.links & (links.optional | links.free) | links.required
        spare = links.free & ~kept
        kept |= spare & (spare.cumsum(axis=0) <= problem.most_links - kept.sum(axis=0))
        report = audit(problem, design.beamformers * kept[:, :, None], kept)
        assert report.ok
        assert not problem.goal.refutes(design.objective, report.design.objective)


def test_2_a_backhaul_that_only_just_binds_does_not_make_links_free():
    problem = Problem([[[10, 0], [0, 0]], [[0, 0], [0, 10]]], 1, 1, backhaul=1.99 * math.log(101))
    assert_false_and_refused(problem, [[0b11], [0b11]])


@pytest.mark.parametrize("consumption", [Consumption(active=2), Consumption(active=1, sleep=1, per_rate=1)])
def test_2_a_link_that_costs_watts_is_not_free(consumption):
    problem = Problem([[[10]], [[1]]], 1, 1, min_sinr=1, objective="min_power", consumption=consumption)
    assert_false_and_refused(problem, [[0b11]])


@pytest.mark.parametrize("seed", range(60))
def test_2_every_cluster_that_a_design_may_need_is_demanded_and_no_other(seed):
    random, stations = np.random.default_rng(seed), 4
    allowed, most = random.random((stations, 1)) < 0.85, random.integers(1, 5)
    required = allowed & (random.random((stations, 1)) < 0.25)
    required &= required.cumsum(axis=0) <= most
    backhaul = random.choice([1, np.inf], stations)
    channels = np.ones((stations, 1, 1))
    problem = Problem(
        channels, 1, 1, backhaul, allowed_links=allowed, max_links=most, required_links=required
    )
    every = listing(problem, [range(2**stations)]).option_stations
    admitted = [each for each in every if (each >= required.T).all() and (each <= allowed.T).all()]
    admitted = [each for each in admitted if each.sum() <= most and each.any() == allowed.any()]
    # A cluster can be done without only if adding unlimited stations turns it into another.
    needed = [
        int(each @ 2 ** np.arange(stations))
        for each in admitted
        if not any((each <= other).all() and set(backhaul[other & ~each]) == {np.inf} for other in admitted)
    ]
    links = links_for(problem, np.ones(stations, bool))
    check_clusters(problem, listing(problem, [needed]), links)
    for missing in needed:
        with pytest.raises(Incomplete):
            check_clusters(problem, listing(problem, [2 * [n for n in range(16) if n != missing]]), links)


def test_3_a_user_may_go_without_a_station_where_that_lets_one_sleep():
    channels, links = [[[10], [0]], [[0], [0.1]]], np.eye(2)
    problem = Problem(channels, 1, 1, allowed_links=links, objective="energy_efficiency", consumption=SLEEPY)
    assert_false_and_refused(problem, [[0b01], [0b10]])


def test_3_a_user_may_need_no_station_but_those_on_call():
    consumption = Consumption(active=[1, 50])
    problem = Problem([[[3]], [[3]]], 1, 1, min_sinr=1, objective="min_power", consumption=consumption)
    assert_false_and_refused(problem, [[0b10]])


def test_10_a_station_that_no_user_has_room_for_is_not_on_call():
    limits = {"objective": "min_power", "consumption": SLEEPY, "max_links": 1, "required_links": [[1], [0]]}
    problem = Problem([[[2]], [[100]]], 1, 1, min_sinr=1, **limits)
    assert verify(problem, solve(problem, certificate=True)).ok


def test_4_the_root_holds_the_interference_of_all_stations_in_phase():
    problem = Problem(np.ones((3, 2, 1)), 1, 1, weights=[0, 1], backhaul=3)
    proof = listing(problem, [[0], [0]])
    everything_for_user_1 = audit(problem, np.ones((3, 1, 1)) * [[0], [1]]).design
    assert everything_for_user_1.sinr[1] == pytest.approx(9)
    assert regions_of(problem, read_network(problem), proof).high[0] == pytest.approx([10, 10])


def test_4_the_root_holds_the_noise_that_the_hardware_adds():
    problem = Problem([[[0, 0], [0, 1]]], 2, 1, 1, channel_error=5, transport="compression")
    loud = np.array([[[0, 0], [0, 1]]]) * np.sqrt(2 * -np.expm1(-0.5))
    report = audit(problem, loud)
    assert report.ok and report.design.powers == pytest.approx([2])
    assert loudest(read_network(problem))[0] == pytest.approx(interference(problem, report.design)[0]) == 11


@given(seed=SEEDS)
def test_the_checker_and_the_audit_agree_on_what_a_design_is_worth(seed):
    problem, designs = problem_with_designs(seed)
    random = np.random.default_rng(seed)
    for design in designs:
        beams = design.beamformers * random.choice([1, 1, 0.7, 1.3, 3])
        report = audit(problem, beams, design.links ^ (random.random(design.links.shape) < 0.05))
        if report.ok:
            assert value_of(problem, report.design) == pytest.approx(report.design.objective, rel=1e-12)
        else:
            with pytest.raises(Rejected, match="not feasible"):
                value_of(problem, report.design)


def interference(problem, design):
    heard = np.abs(np.einsum("bkm,bjm->kj", problem.channels, design.beamformers)) ** 2
    others = (heard * (1 - np.eye(problem.n_users))).sum(axis=1)
    return (signal.noise(problem, design.beamformers) + others) / problem.noise


@pytest.mark.parametrize("seed", range(150))
def test_5_to_11_no_prices_bound_a_region_below_a_design_in_it(seed):
    """The caps, the floors, the waking of stations, the void regions and the rounding, all at once.

    The regions close in on the design, so that each cap is as tight as it can be.
    """
    problem, designs = problem_with_designs(seed)
    random, design = np.random.default_rng(seed), max(designs, key=lambda each: each.objective)
    stations, users, trials = problem.n_stations, problem.n_users, 400
    listed, network = random.random(stations) < 0.6, read_network(problem)
    on_call = links_for(problem, listed).on_call
    proof = listing(problem, users * [range(2**stations)])
    owner, clusters = proof.option_user, proof.option_stations & ~on_call.T[proof.option_user]
    own = (clusters == (design.links & ~on_call).T[owner]).all(axis=1)
    options = own | (random.random((trials, len(owner))) < random.choice([0, 0.3], (trials, 1)))
    level, widths = interference(problem, design), np.exp(random.choice([1e-9, 0.1, 3], (2, trials, users)))
    regions = Regions(
        options,
        np.maximum(1, level / widths[0]),
        level * widths[1],
        design.links.any(axis=1) & (random.random((trials, stations)) < 0.5),
        ~design.links.any(axis=1) & (random.random((trials, stations)) < 0.5),
    )
    spread = random.choice([1, 4, 20], (trials, 1))
    prices = np.exp(spread * random.normal(size=(trials, sum(price_counts(problem)))))
    prices[:, :users] /= level
    split_prices(problem, prices).backhaul[:] *= np.isfinite(network.capacity) * random.choice(
        [0, 0.1], (trials, 1)
    )
    proof = replace(
        proof,
        option_stations=clusters,
        prices=prices,
        kept_options=options,
        kept_interference=np.stack([regions.low, regions.high], axis=2),
    )
    # The design beats this claim, so no region that holds it may be closed.
    question = unbeaten(problem, design.objective * (1 - 1e-5 * problem.goal.sign))
    bounds = node_bounds(
        Case(problem, network, question, on_call, lambda: None), proof, regions, slice(None)
    )[0]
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
