import io
from dataclasses import replace

import numpy as np
import pytest

from comp_core import Problem, solve, solve_for_links
from comp_core.files import load_beamformers, score_design
from comp_core.model.result import result_of_design
from tests.support import random_problem
from tests.textbook import textbook_beams

PROBLEM = random_problem(2, stations=2, users=3, antennas=4, backhaul=6)


@pytest.fixture(scope="module")
def optimum():
    return solve(PROBLEM)


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream


def test_the_share_agrees_with_a_closed_form():
    problem = Problem([[[3.0, 4.0j]]], power=1, noise=1)
    score = score_design(problem, [[[1, 0]]], solve(problem, gap=1e-6))
    assert score.ok and score.share == pytest.approx(np.log(10) / np.log(26), rel=1e-5)
    assert score.proved_share <= score.share
    assert str(score) == "Your design reaches 70.7% of the optimum."


def test_an_open_gap_gives_a_range(optimum):
    loose = replace(optimum, status="feasible", upper_bound=2 * optimum.lower_bound)
    assert "reaches 50.0% to 100.0%" in str(score_design(PROBLEM, optimum.design.beamformers, loose))


@pytest.mark.parametrize(
    ("change", "constraint"),
    [
        ({"power": 1e-6}, "power"),
        ({"backhaul": 1}, "backhaul"),
        ({"min_sinr": 1e6}, "min_sinr"),
        ({"allowed_links": np.eye(2, 3)}, "link"),
    ],
)
def test_a_design_that_breaks_a_constraint_has_no_share(optimum, change, constraint):
    changed = replace(PROBLEM, **change)
    score = score_design(changed, optimum.design.beamformers, solve(changed))
    assert {violation.constraint for violation in score.violations} == {constraint}
    assert not score.ok and score.share is None and "no share" in str(score)


def test_a_solvers_rounding_is_charged_until_it_is_switched_off(optimum):
    beams = optimum.design.beamformers + 1e-9
    strict = score_design(PROBLEM, beams, optimum)
    assert not strict.ok and "below -50 dB mends that, and costs under 0.1%" in strict.hints[0]
    assert score_design(PROBLEM, beams, optimum, off_below_db=-120).share == pytest.approx(1)


def test_a_cut_is_suggested_only_if_it_mends_the_design_and_says_its_cost():
    channels, beams = [[[1], [1e-3]], [[0], [1]]], [[[1], [0]], [[-1e-3], [0.9]]]
    nulling = Problem(channels, power=1, noise=1e-8, allowed_links=np.eye(2))
    [hint] = score_design(nulling, beams, solve(nulling)).hints
    assert "below -50 dB mends that, and costs 12.6%" in hint
    overloaded = replace(nulling, backhaul=1, allowed_links=None)
    assert not score_design(overloaded, beams, solve(overloaded)).hints


@pytest.mark.parametrize(
    "change", [{"power": 2}, {"objective": "max_min"}, {"channels": PROBLEM.channels * 1.01}]
)
def test_another_problems_result_is_refused(optimum, change):
    with pytest.raises(ValueError, match="different problem"):
        score_design(replace(PROBLEM, **change), optimum.design.beamformers, optimum)


def test_a_result_that_does_not_name_its_problem_is_checked_by_its_design(optimum):
    nameless, beams = replace(optimum, problem=None), optimum.design.beamformers
    assert score_design(PROBLEM, beams, nameless).share == 1
    with pytest.raises(ValueError, match="different problem"):
        score_design(replace(PROBLEM, noise=2), beams, nameless)


def test_a_design_that_beats_the_bound_is_an_error_and_not_100_percent(optimum):
    false = replace(optimum, lower_bound=0.9 * optimum.value, upper_bound=0.9 * optimum.value)
    with pytest.raises(ValueError, match="beats the result's bound"):
        score_design(PROBLEM, optimum.design.beamformers, false)


def test_fewer_watts_are_a_higher_share_of_least_power():
    problem = Problem([[[2.0]]], power=1, noise=1, min_sinr=1, objective="min_power")
    assert score_design(problem, [[[1]]], solve(problem, gap=1e-6)).share == pytest.approx(0.25, rel=1e-4)


def test_the_wrong_convention_is_pointed_out(optimum):
    assert "hᴴw" in score_design(PROBLEM, optimum.design.beamformers.conj(), optimum).hints[0]


def blames_the_convention(problem, beams):
    hints = score_design(problem, beams, result_of_design(problem, "none", None)).hints
    return any("hᴴw" in hint for hint in hints)


@pytest.mark.parametrize("regularisation", [0, 0.1, 10, np.inf])
def test_a_textbook_design_is_blamed_only_when_it_is_conjugated(regularisation):
    caught = []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        stations, antennas = rng.integers(1, 4), rng.integers(2, 5)
        users = rng.integers(2, 7 if regularisation else stations * antennas + 1)
        problem = random_problem(
            seed, stations, users, antennas, noise=10 ** rng.uniform(-2, 3), backhaul=None
        )
        beams = textbook_beams(problem, regularisation)
        assert not blames_the_convention(problem, beams)
        caught.append(blames_the_convention(problem, beams.conj()))
    assert np.mean(caught) > (0.95 if regularisation in (0, np.inf) else 0.5)


@pytest.mark.parametrize("objective", ["sum_rate", "max_min", "min_power"])
def test_an_optimum_is_never_blamed_on_the_convention(objective):
    for seed in range(15):
        problem = random_problem(seed, backhaul=0.5, min_sinr=0.1, objective=objective)
        assert not blames_the_convention(problem, solve(problem, gap=0.01).design.beamformers)


def test_a_result_for_fixed_links_gives_no_share_of_the_optimum(optimum):
    fixed = solve_for_links(PROBLEM, np.array([[1, 1, 1], [0, 0, 0]], bool))
    assert fixed.bound < 0.9 * optimum.value
    for design in (fixed.design, optimum.design):
        score = score_design(PROBLEM, design.beamformers, fixed)
        assert score.ok and score.share is score.proved_share is None and "%" not in str(score)
    within = score_design(fixed.problem, fixed.design.beamformers, fixed)
    assert within.share == 1 and "of the optimum." not in str(within)


def test_axes_may_go_unnamed_only_where_one_order_fits(optimum):
    beams = optimum.design.beamformers
    assert np.array_equal(load_beamformers(npy(beams.transpose(2, 0, 1)), PROBLEM), beams)
    with pytest.raises(ValueError, match="must be named"):
        load_beamformers(npy(np.ones((2, 2, 2))), random_problem(0))


def test_a_stacked_matrix_is_split_among_the_stations(optimum):
    beams = optimum.design.beamformers
    stacked = np.vstack([station.T for station in beams])
    assert np.array_equal(load_beamformers(npy(stacked), PROBLEM, axes="station*antenna,user"), beams)


@pytest.mark.parametrize(("shape", "axes"), [((5, 5), None), ((2, 4, 3), "station,user,antenna")])
def test_a_wrong_shape_is_named(shape, axes):
    with pytest.raises(ValueError, match=f"'array'.*{'×'.join(map(str, shape))}.*2×3×4"):
        load_beamformers(npy(np.ones(shape)), PROBLEM, axes=axes)
