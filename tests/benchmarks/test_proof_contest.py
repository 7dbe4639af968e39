"""The contest finds no false bound in the solver, and does find the ones that are planted in it."""

import sys
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import proof_contest
from benchmarks.awkward import awkward_problem, contest_problem, with_hardware
from benchmarks.local_solver import climb, random_start
from benchmarks.proof_contest import compete
from comp_core import audit, solve
from comp_core.model.objectives import OBJECTIVES
from comp_core.model.problem import EXTRAS
from comp_core.solvers.dual import candidates
from comp_core.solvers.dual.model import Model

SEEDS = range(400)


@pytest.mark.slow
def test_no_rival_beats_a_bound_and_nearly_every_problem_is_proved():
    outcomes = [compete(seed) for seed in SEEDS[:300]]
    assert [each for each in outcomes if each.beaten_by or each.unverified] == []
    assert np.mean([each.status in ("optimal", "infeasible") for each in outcomes]) > 0.9
    assert sum(each.rivals for each in outcomes) > 0.4 * len(outcomes)


def test_the_local_solver_is_a_real_rival():
    """From a random start it often finds the optimum, so it would often beat a bound that was too low."""
    shares = []
    for seed in range(60):
        problem = with_hardware(awkward_problem(seed), seed)
        if (best := solve(problem, gap=0.01)).design:
            beams, links = random_start(problem, np.random.default_rng(seed))
            found = audit(problem, climb(problem, beams, links), links)
            shares.append(problem.goal.share(found.design.objective, best.value) * found.ok)
    assert np.mean(np.array(shares) > 0.99) > 0.3


def test_a_contest_goes_on_from_its_log(tmp_path, monkeypatch, capsys):
    log = tmp_path / "contest.jsonl"
    log.write_text('[3, "optimal", 0.0, 1, "x beats y", "", ""]\n[4, "opti')
    monkeypatch.setattr(sys, "argv", ["contest", "--first=3", "--problems=3", "--workers=1", f"--log={log}"])
    with pytest.raises(SystemExit):
        proof_contest.main()
    assert "1 bounds beaten" in capsys.readouterr().out
    assert [line[:2] for line in log.read_text().splitlines()] == ["[3", "[4", "[4", "[5"]


@pytest.mark.parametrize("seed", [17853, 19159, 19455])
def test_problems_whose_prices_lie_along_a_flat_valley_need_few_nodes(seed):
    result = solve(awkward_problem(seed))
    assert result.proved and result.iterations < 2000


def test_twins_on_a_ridge_are_not_split_by_links_that_cost_nothing():
    result = solve(awkward_problem(75853))
    assert result.proved and result.iterations < 20_000


def test_the_problems_have_every_oddity():
    problems = [contest_problem(seed) for seed in SEEDS]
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
        lambda p: p.link_snr.max() > 1e8,
        lambda p: len(p.extras) > 2,
        *(lambda p, name=name: name in p.extras for name in EXTRAS),
    ):
        assert sum(map(oddity, problems)) >= 15


def drop_zero_links(monkeypatch):
    usable = candidates.usable_links
    monkeypatch.setattr(candidates, "usable_links", lambda problem: usable(problem) & (problem.link_snr > 0))


def take_links_as_free_if_one_user_fits(monkeypatch):
    def planted(problem):
        return problem.backhaul > np.log1p(problem.link_snr).max()

    monkeypatch.setattr(candidates, "roomy_stations", planted)


def plant_in_the_model(monkeypatch, before=lambda problem: problem, after=lambda model, problem: None):
    build = Model.__init__

    def planted(model, problem, clusters):
        build(model, before(problem), clusters)
        after(model, problem)

    monkeypatch.setattr(Model, "__init__", planted)


def cap_interference_by_the_weakest_link(monkeypatch):
    def cap(model, problem):
        model.max_interference[:] = 2 + problem.link_snr.min(axis=0)

    plant_in_the_model(monkeypatch, after=cap)


def share_a_budget_equally_among_the_stations(monkeypatch):
    def shared(problem):
        return replace(problem, total_power=problem.total_power and problem.total_power / problem.n_stations)

    plant_in_the_model(monkeypatch, before=shared)


def count_the_error_for_every_antenna(monkeypatch):
    plant_in_the_model(monkeypatch, lambda p: replace(p, channel_error=p.channel_error * p.n_antennas))


@pytest.mark.parametrize(
    ("plant", "seeds"),
    [
        (drop_zero_links, [86, 274, 292]),
        (take_links_as_free_if_one_user_fits, [1045, 2564, 2784]),
        (cap_interference_by_the_weakest_link, [76, 89, 109]),
        (share_a_budget_equally_among_the_stations, [8, 109, 357]),
        (count_the_error_for_every_antenna, [124, 1511, 1679]),
    ],
)
def test_a_planted_bug_is_beaten_by_a_rival_and_refused_by_the_checker(plant, seeds, monkeypatch):
    """The seeds are the first at which the contest catches each."""
    plant(monkeypatch)
    caught = next(each for each in map(compete, seeds) if each.beaten_by.endswith("bound of optimal"))
    assert caught.unverified
