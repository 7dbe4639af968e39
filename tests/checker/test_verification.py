import ast
import math
import threading
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks.awkward import awkward_problem, copied, loud, trickling
from benchmarks.reference import cell_free, load_cases
from comp_core import Problem, Status, audit, checker, solve, solve_for_links, verify
from comp_core.files import SavedRun, save_run, verify_run
from comp_core.model.certificate import Certificate
from tests.support import random_problem, stopped_after

PROBLEM = random_problem(0, 3, 4, 2, weights=[1, 2, 1.5, 1], backhaul=[4, 3, math.inf])
INFEASIBLE = random_problem(0, 2, 3, 2, min_sinr=1, backhaul=1.2)


@pytest.fixture(scope="module")
def result():
    return solve(PROBLEM, certificate=True)


def forged(result, **arrays):
    return replace(result, certificate=replace(result.certificate, **arrays))


def altered(result, name, index, value):
    array = getattr(result.certificate, name).copy()
    array[index] = value
    return forged(result, **{name: array})


def digest(problem):
    return np.frombuffer(bytes.fromhex(problem.fingerprint), np.uint8)


def assert_rejected(result, reason, problem=PROBLEM):
    report = verify(problem, result)
    assert not report.ok and not report
    assert str(report).startswith("Not verified: ")
    assert reason in str(report)


def test_an_optimum_verifies(result):
    report = verify(PROBLEM, result)
    assert report.ok and report
    assert report.nodes == result.iterations > 10
    assert f"no design beats {result.upper_bound:.6g}" in str(report)
    assert "1e-07" in str(report)


def test_an_infeasible_answer_verifies():
    assert "Verified: no design meets every floor" in str(
        verify(INFEASIBLE, solve(INFEASIBLE, certificate=True))
    )


def test_a_weaker_claim_verifies(result):
    assert verify(PROBLEM, replace(result, status=Status.FEASIBLE, upper_bound=2 * result.upper_bound)).ok


def test_small_batches_give_the_same_verdicts(result, monkeypatch):
    monkeypatch.setattr("comp_core.checker.verification.BATCH_ENTRIES", 500)
    assert verify(PROBLEM, result).ok
    assert_rejected(replace(result, upper_bound=result.lower_bound), "is over")


def test_the_checker_takes_no_formula_from_the_model():
    trees = [ast.parse(path.read_text("utf-8")) for path in Path(checker.__file__).parent.glob("*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert "comp_core.model.problem" in modules
    assert not modules & {"comp_core.model", "comp_core.model.signal", "comp_core.model.audit"}
    derived = {"scaled_channels", "link_snr", "antennas", "compressing", "watts"}
    assert not derived & {node.attr for node in nodes if isinstance(node, ast.Attribute)}


@pytest.mark.parametrize(
    "problem", [PROBLEM, random_problem(0, 5, 5, 1, backhaul=None, min_sinr=0, allowed_links=np.eye(5))]
)
def test_a_check_reports_its_progress_and_can_be_stopped(problem, monkeypatch):
    monkeypatch.setattr("comp_core.checker.verification.BATCH_ENTRIES", 500)
    result, fractions, stop = solve(problem, certificate=True), [], threading.Event()
    assert verify(problem, result, progress=fractions.append).ok
    assert fractions == sorted(fractions) and fractions[-1] == 1 and len(set(fractions)) > 2
    report = verify(problem, result, progress=lambda done: done and stop.set(), cancel=stop)
    assert report.cancelled and not report.ok and not report.incomplete


@pytest.mark.parametrize("amplitude", [1e4, 1e6, 1e8, 4e9])
@pytest.mark.parametrize("objective", ["max_min", "sum_rate", "proportional_fair"])
def test_a_proof_beside_a_mast_verifies_and_one_a_hair_too_strong_does_not(amplitude, objective):
    problem = Problem([[[amplitude], [2 * amplitude]]], 1, 1, objective=objective)
    result = stopped_after(problem, 2000, certificate=True)
    assert verify(problem, result).ok
    false = replace(result, status=Status.UNKNOWN, design=None, lower_bound=-math.inf)
    assert_rejected(replace(false, upper_bound=result.value * (1 - 2e-7)), "is over", problem)


@pytest.mark.parametrize("family", [loud, trickling, copied])
def test_proofs_that_strain_the_arithmetic_verify(family):
    for seed in range(40):
        problem = family(awkward_problem(seed), np.random.default_rng(seed))
        result = stopped_after(problem, 200, certificate=True)
        assert verify(problem, result).ok or not (result.certificate or result.proved), seed


def test_a_saved_run_for_fixed_links_verifies_for_those_links_only(tmp_path):
    fixed = solve_for_links(PROBLEM, np.eye(3, 4, dtype=bool) | np.eye(3, 4, 1, dtype=bool))
    save_run(tmp_path / "run.json", SavedRun(fixed.problem, [fixed]))
    assert fixed.proved and verify_run(tmp_path / "run.json").ok
    proved = solve(fixed.problem, certificate=True)
    for freer in (PROBLEM, replace(fixed.problem, required_links=None)):
        assert_rejected(forged(proved, problem_digest=digest(freer)), "leaves out a cluster", freer)


@pytest.mark.parametrize("hardware", [{}, {"max_links": 1}, {"transport": "compression", "backhaul": 3}])
def test_a_proof_for_128_stations_verifies(hardware):
    problem = replace(cell_free(0, 128, 2, None), **hardware)
    result = stopped_after(problem, 50, certificate=True)
    assert verify(problem, result).ok
    assert_rejected(replace(result, upper_bound=result.lower_bound), "is over", problem)


@pytest.mark.parametrize(
    ("limit", "easier"),
    [
        ({"channel_error": 0.5}, {"channel_error": 0.4}),
        ({"transport": "compression", "backhaul": 3}, {"backhaul": 3.2}),
        ({"total_power": 0.1}, {"total_power": 0.11}),
        ({"antenna_power": 0.05}, {"antenna_power": 0.055}),
        ({"max_links": 1}, {"max_links": 2}),
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_proof_does_not_carry_over_to_better_hardware(limit, easier):
    problem = random_problem(1, **{"backhaul": None, "min_sinr": 0} | limit)
    result, other = solve(problem, certificate=True), replace(problem, **easier)
    assert verify(problem, result).ok and solve(other).value > result.bound
    bound_alone = replace(result, status=Status.UNKNOWN, design=None, lower_bound=-math.inf)
    assert not verify(other, forged(bound_alone, problem_digest=digest(other))).ok


def test_a_forged_choice_of_sleepers_is_rejected():
    problem = load_cases("sleep")[0].problem
    result = solve(problem, certificate=True)
    proof = result.certificate
    assert proof.split_user[0] == problem.n_users and verify(problem, result).ok
    assert_rejected(forged(result, children=proof.children[:, ::-1]), "is over", problem)
    assert_rejected(altered(result, "split_station", 0, (proof.split_station[0] + 1) % 8), "is over", problem)
    cheaper = replace(problem, consumption=replace(problem.consumption, active=np.arange(5.0, 13)))
    bound_alone = replace(result, status=Status.UNKNOWN, design=None, upper_bound=math.inf)
    assert_rejected(forged(bound_alone, problem_digest=digest(cheaper)), "is over", cheaper)


def test_a_result_without_a_certificate_is_rejected():
    assert_rejected(solve(PROBLEM), "solve with certificate=True")
    assert_rejected(solve(PROBLEM, certificate=True, time_limit=0), "by the time that it stops")


@pytest.mark.parametrize("side", [0, 1])
def test_a_missing_branch_is_rejected(result, side):
    assert_rejected(altered(result, "children", (0, side), -1), "missing a branch")


def test_a_missing_subtree_is_rejected(result):
    assert_rejected(altered(result, "children", 0, -1), "Node 0 has no children")


def test_a_branch_that_repeats_another_or_loops_is_rejected(result):
    assert_rejected(altered(result, "children", 0, [1, 1]), "Two branches")
    assert_rejected(altered(result, "children", 0, [0, 2]), "missing a branch")


def test_prices_do_not_prove_the_other_side_of_a_split(result):
    assert_rejected(forged(result, children=result.certificate.children[:, ::-1]), "is over")


def test_a_missing_cluster_is_rejected(result):
    proof = result.certificate
    assert_rejected(altered(result, "option_stations", 0, proof.option_stations[1]), "leaves out a cluster")
    shorter = {name: getattr(proof, name)[1:] for name in ("option_user", "option_stations")}
    assert_rejected(forged(result, kept_options=proof.kept_options[:, 1:], **shorter), "leaves out a cluster")


@pytest.mark.parametrize("price", [0, 4, 7], ids=["interference", "power", "backhaul"])
def test_a_changed_price_is_rejected(result, price):
    for leaf in np.flatnonzero(result.certificate.children[:, 0] < 0)[:3]:
        assert_rejected(altered(result, "prices", (leaf, price), 50), f"Node {leaf} ")


@pytest.mark.parametrize(
    ("price", "value", "reason"),
    [(0, -1, "not positive"), (4, 0, "not positive"), (7, -1, "negative"), (9, 1, "unlimited backhaul")],
)
def test_a_price_outside_its_range_is_rejected(result, price, value, reason):
    assert_rejected(altered(result, "prices", (0, price), value), reason)


def test_a_lowered_bound_is_rejected(result):
    assert_rejected(replace(result, upper_bound=result.upper_bound * (1 - 1e-5)), "is over")
    assert_rejected(replace(result, upper_bound=result.lower_bound * 0.9), "below the design")


@pytest.mark.parametrize("bound", [math.nan, math.inf, -math.inf])
def test_a_bound_that_is_not_finite_is_rejected(result, bound):
    assert_rejected(replace(result, upper_bound=bound), "no finite upper bound")


def test_optimal_with_an_open_gap_is_rejected(result):
    assert_rejected(replace(result, upper_bound=result.lower_bound * 1.002), "gap is open")


def test_a_forged_reduction_of_the_clusters_is_rejected(result):
    proof = result.certificate
    used = (proof.option_stations == result.design.links.T[proof.option_user]).all(axis=1)
    for option in np.flatnonzero(used):
        assert_rejected(altered(result, "kept_options", (0, option), False), "Node 0 cuts away")


@pytest.mark.parametrize("end", [0, 1], ids=["from below", "from above"])
def test_a_forged_reduction_of_the_interference_is_rejected(result, end):
    for user, ends in enumerate(result.certificate.kept_interference[0]):
        assert_rejected(
            altered(result, "kept_interference", (0, user, end), ends[1 - end]), "Node 0 cuts away"
        )


def test_a_design_that_is_infeasible_or_overstated_or_absent_is_rejected(result):
    design = result.design
    for change, reason in (
        ({"beamformers": design.beamformers * 1.1}, "not feasible"),
        ({"links": np.ones_like(design.links)}, "backhaul load"),
        ({"links": np.zeros_like(design.links)}, "the link is off"),
        ({"beamformers": design.beamformers[:2]}, "malformed"),
    ):
        assert_rejected(replace(result, design=replace(design, **change)), reason)
    assert_rejected(replace(result, lower_bound=result.upper_bound), "The design reaches")
    assert_rejected(replace(result, design=None), "holds none")


def test_a_false_claim_of_infeasibility_is_rejected(result):
    assert_rejected(replace(result, status=Status.INFEASIBLE), "holds a design")
    assert_rejected(replace(result, status=Status.INFEASIBLE, design=None), "is over")


@pytest.mark.parametrize(
    "change",
    [
        {"power": 1.2},
        {"noise": 0.8},
        {"backhaul": [4.5, 3.5, math.inf]},
        {"min_sinr": 0},
        {"weights": [1, 2, 1.5, 1.2]},
        {"channels": PROBLEM.channels * [1, 1.3]},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_different_problem_is_rejected_even_with_its_digest(result, change):
    other = replace(PROBLEM, **change)
    assert_rejected(result, "different problem", other)
    bound_alone = replace(result, status=Status.UNKNOWN, design=None, lower_bound=-math.inf)
    assert verify(PROBLEM, bound_alone).ok
    assert_rejected(forged(bound_alone, problem_digest=digest(other)), "is over", other)


def test_a_proof_of_infeasibility_does_not_carry_over_to_a_feasible_problem():
    other = replace(INFEASIBLE, backhaul=1.4)
    assert solve(other).status == "optimal"
    assert_rejected(
        forged(solve(INFEASIBLE, certificate=True), problem_digest=digest(other)), "is over", other
    )


def test_a_huge_price_cannot_round_a_rate_away():
    problem = Problem([[[10]]], power=1, noise=1, backhaul=math.log1p(3), min_sinr=3)
    result = solve(problem, certificate=True)
    assert result.status == "optimal"
    lie = replace(altered(result, "prices", 0, [1e-9, 1e-3, 1e20]), status=Status.INFEASIBLE, design=None)
    assert_rejected(lie, "is over", problem)


def test_a_bound_of_zero_needs_no_tree_only_if_no_weighted_user_can_be_served():
    problem = Problem([[[1], [1]]], power=1, noise=1, allowed_links=[[0, 1]])
    silence = audit(problem, np.zeros((1, 2, 1))).design
    zero = replace(solve(problem, certificate=True), lower_bound=0.0, upper_bound=0.0, design=silence)
    assert_rejected(zero, "is over", problem)
    worthless = replace(problem, weights=[1, 0])
    zero = forged(zero, problem_digest=digest(worthless))
    assert verify(worthless, zero).ok
    assert_rejected(replace(zero, status=Status.INFEASIBLE, design=None), "is over", worthless)


@pytest.mark.parametrize("name", [field.name for field in fields(Certificate)])
def test_a_damaged_array_is_rejected_without_an_exception(result, name):
    array = getattr(result.certificate, name)
    for damaged in (
        array[:-1],
        array[:0],
        array[None],
        array.astype(complex),
        np.full(array.shape, math.nan),
    ):
        assert not verify(PROBLEM, forged(result, **{name: damaged})).ok


@pytest.mark.parametrize("name", ["option_user", "children", "split_user", "split_station"])
def test_an_index_out_of_range_is_rejected_without_an_exception(result, name):
    assert not verify(PROBLEM, altered(result, name, 0, 10**6)).ok
