"""The contest finds no false bound in the solver, and does find the ones that are planted in it."""

import numpy as np
import pytest

from benchmarks.proof_contest import awkward_problem, compete
from comp_core import solve
from comp_core.model.objectives import OBJECTIVES
from comp_core.solvers.dual import candidates
from comp_core.solvers.dual.model import Model

SEEDS = range(600)


@pytest.mark.parametrize("first", SEEDS[::200])
def test_every_problem_is_proved_and_no_rival_beats_a_bound(first):
    outcomes = [compete(seed) for seed in range(first, first + 200)]
    assert [each for each in outcomes if each.beaten_by or each.unverified] == []
    assert {each.status for each in outcomes} == {"optimal", "infeasible"}
    assert sum(each.rivals for each in outcomes) > len(outcomes)


@pytest.mark.parametrize("seed", [17853, 19159, 19455])
def test_problems_whose_prices_lie_along_a_flat_valley_need_few_nodes(seed):
    result = solve(awkward_problem(seed))
    assert result.proved and result.iterations < 2000


def test_twins_on_a_ridge_are_not_split_by_links_that_cost_nothing():
    result = solve(awkward_problem(75853))
    assert result.proved and result.iterations < 20_000


def test_the_problems_have_every_oddity():
    problems = [awkward_problem(seed) for seed in SEEDS]
    assert {problem.objective for problem in problems} == set(OBJECTIVES)
    for oddity in (
        lambda p: (p.link_snr == 0).any(),
        lambda p: p.n_users > 1 and (p.channels[:, 0] == p.channels[:, -1]).all(),
        lambda p: not p.channels.imag.any(),
        lambda p: not p.allowed_links.all(),
        lambda p: not p.weights.all(),
        lambda p: not p.backhaul.all(),
        lambda p: p.min_sinr.any() and not p.min_sinr.all(),
        lambda p: p.link_snr.max() > 1e5,
        lambda p: p.link_snr.max() < 0.1,
    ):
        assert sum(map(oddity, problems)) >= 20


def drop_zero_links(monkeypatch):
    usable = candidates.usable_links
    monkeypatch.setattr(candidates, "usable_links", lambda problem: usable(problem) & (problem.link_snr > 0))


def add_powers_and_not_amplitudes(monkeypatch):
    set_clusters = Model.set_clusters

    def planted(model, clusters):
        set_clusters(model, clusters)
        own = np.repeat(model._amplitude, model._counts, axis=1)
        model.option_gain[:] = (own**2 * candidates.unpack(clusters, model.stations)).sum(axis=0)

    monkeypatch.setattr(Model, "set_clusters", planted)


def take_links_as_free_if_one_user_fits(monkeypatch):
    def planted(problem):
        return problem.backhaul > np.log1p(problem.link_snr).max()

    monkeypatch.setattr(candidates, "roomy_stations", planted)


def cap_interference_by_the_weakest_link(monkeypatch):
    build = Model.__init__

    def planted(model, problem, clusters):
        build(model, problem, clusters)
        model.max_interference[:] = 2 + problem.link_snr.min(axis=0)

    monkeypatch.setattr(Model, "__init__", planted)


@pytest.mark.parametrize(
    "plant",
    [
        drop_zero_links,
        add_powers_and_not_amplitudes,
        take_links_as_free_if_one_user_fits,
        cap_interference_by_the_weakest_link,
    ],
)
def test_a_planted_bug_is_beaten_by_a_rival_and_refused_by_the_checker(plant, monkeypatch):
    plant(monkeypatch)
    outcomes = (compete(seed) for seed in SEEDS)
    caught = next((each for each in outcomes if each.beaten_by.endswith("bound of optimal")), None)
    assert caught and caught.unverified
