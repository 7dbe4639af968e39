import io
import json
import math
import os
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

from comp_core import Consumption, Scenario, Station, Status, User, audit, solve, solve_for_links, verify
from comp_core.files import (
    SavedRun,
    load_beamformers,
    load_problem,
    load_run,
    load_scenario,
    save_run,
    save_scenario,
    verify_run,
)
from comp_core.files.arrays.reader import EXPORT_VERSION
from comp_core.files.saved import run_format, scenario_format, storage
from comp_core.files.saved.run_format import checksum
from comp_core.model.problem import nearly_equal
from comp_core.model.result import result_of_design
from comp_core.network.settings import MAX_CANDIDATES
from comp_core.solvers.registry import METHODS
from comp_core.studies.scoring import OWN_METHOD
from tests.files.hardware import HARDWARE
from tests.support import random_problem

SAMPLES = Path(__file__).parent / "samples"
"""Written by the version in each name. They stand for users' files, so they are never regenerated."""
SAMPLE_SCENARIO = Scenario(
    (Station("Töölö", 0, 0, power_dbm=43, key=2), Station("East", 800, 0, backhaul_mnats=math.inf, key=0)),
    (User("A", 200, 90, min_sinr_db=-math.inf, weight=2), User("B", 450, -60, min_sinr_db=3)),
    backhaul_mnats=60,
    antennas=2,
    k_factor=1,
    seed=5,
)
SAMPLE_OPTIMUM = 21.9149929


def edited(name, change, resealed=True):
    """The sample after `change`, by default with a checksum to match, as a forger would leave it."""
    document = json.loads((SAMPLES / name).read_text())
    change(document)
    if resealed:
        body = {key: value for key, value in document.items() if key not in ("format", "version", "sha256")}
        document["sha256"] = checksum(body)
    return io.BytesIO(json.dumps(document).encode())


def test_the_version_1_scenario_reopens_to_the_same_answer():
    scenario = load_scenario(SAMPLES / "scenario-v1.json")
    assert scenario == SAMPLE_SCENARIO
    result = solve(scenario.problem())
    assert result.lower_bound == pytest.approx(SAMPLE_OPTIMUM, rel=1e-3)


def test_the_version_1_run_reopens_whole_and_verifies(tmp_path):
    run = load_run(SAMPLES / "run-v1.json")
    assert (run.scenario, run.gap, run.time_limit) == (SAMPLE_SCENARIO, 1e-3, 30)
    assert [(each.method, each.status) for each in run.results] == [
        ("optimal", "optimal"),
        ("Your design", "feasible"),
    ]
    assert run.result.design.objective == pytest.approx(SAMPLE_OPTIMUM, rel=1e-6)
    assert verify(run.problem, run.result).ok and verify_run(SAMPLES / "run-v1.json").ok
    save_run(tmp_path / "again.json", run)
    saved, sample = (
        json.loads(path.read_text()) for path in (tmp_path / "again.json", SAMPLES / "run-v1.json")
    )
    assert saved["results"] == sample["results"]
    assert sample["problem"].items() <= saved["problem"].items()
    assert load_run(tmp_path / "again.json").scenario == run.scenario


def test_version_2_keeps_the_goal_and_each_stations_consumption_and_antennas():
    scenario, run = load_scenario(SAMPLES / "scenario-v2.json"), load_run(SAMPLES / "run-v2.json")
    problem = scenario.problem()
    assert run.scenario == scenario and verify_run(SAMPLES / "run-v2.json").ok
    assert (problem.objective, problem.antennas.tolist()) == ("energy_efficiency", [4, 2])
    assert (
        problem.consumption == run.problem.consumption == Consumption([0.4] * 2, [84, 7], [56, 4], [0.5] * 2)
    )
    assert solve(problem).value == pytest.approx(run.result.value, rel=1e-3)


def test_32_candidates_in_a_version_2_scenario_are_still_all_of_them():
    scenario = load_scenario(SAMPLES / "all-candidates-v2.json")
    assert scenario == Scenario.paper(1, stations=6, users=1, antennas=1, candidates=MAX_CANDIDATES)


def test_a_version_2_run_of_fixed_links_claims_no_more_than_those_links():
    run = load_run(SAMPLES / "fixed-links-v2.json")
    assert run.result.scope.fixed and run.result.value == pytest.approx(6, rel=1e-3)
    assert verify_run(SAMPLES / "fixed-links-v2.json").ok


def test_version_3_keeps_the_hardware_and_each_results_own_links():
    scenario, run = load_scenario(SAMPLES / "scenario-v3.json"), load_run(SAMPLES / "run-v3.json")
    assert scenario == run.scenario == Scenario.paper(stations=2, users=2, antennas=2, **HARDWARE)
    assert (
        nearly_equal(run.problem, scenario.problem())
        and load_problem(SAMPLES / "arrays-v3.mat") == run.problem
    )
    assert [each.scope.fixed for each in run.results] == [False, True] and run.made_by.startswith(
        "CoMP Explorer"
    )
    assert verify(run.problem, run.result).ok and verify_run(SAMPLES / "run-v3.json").ok


def test_there_is_a_sample_of_every_version():
    formats = {"scenario-v{}.json": scenario_format.VERSION, "run-v{}.json": run_format.VERSION}
    formats |= {"arrays-v{}.mat": EXPORT_VERSION, "arrays-v{}.npz": EXPORT_VERSION}
    names = [name.format(version + 1) for name, newest in formats.items() for version in range(newest)]
    assert [name for name in names if not (SAMPLES / name).exists()] == []


def test_a_run_of_chosen_links_verifies_beside_the_optimum_that_beats_it(tmp_path):
    scenario = Scenario.paper(3, stations=2, users=2, backhaul_mnats=60)
    problem = scenario.problem()
    chosen, best = solve_for_links(problem, np.ones((2, 2), bool)), solve(problem, certificate=True)
    assert best.value > 1.5 * chosen.bound
    for run in (
        SavedRun(problem, [chosen, best], scenario),
        SavedRun(chosen.problem, [chosen, best], scenario),
    ):
        save_run(tmp_path / "run.json", run)
        report = verify_run(tmp_path / "run.json")
        assert report.ok and "with these links fixed" in report.findings[0]
        assert [each.problem for each in report.results] == [chosen.problem, problem]


def test_hardware_that_differs_by_node_comes_back_exactly(tmp_path):
    hardware = {"antenna_power": [0.3, math.inf], "max_links": [1, 2], "total_power": 1.5}
    problem = replace(random_problem(1, 2, 2), channel_error=[[0.1, 0], [0.02, 0.03]], **hardware)
    save_run(tmp_path / "run.json", SavedRun(problem, [result_of_design(problem, OWN_METHOD, None)]))
    assert load_run(tmp_path / "run.json").problem == problem


def test_a_certificate_that_is_too_large_is_not_dropped_unsaid(tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "MAX_CERTIFICATE_BYTES", 10)
    run = load_run(SAMPLES / "run-v1.json")
    stopped = replace(run.result, status=Status.FEASIBLE)
    with pytest.warns(UserWarning, match="saved without it"):
        save_run(tmp_path / "run.json", replace(run, results=[stopped]))
    assert "bound is unchecked" in load_run(tmp_path / "run.json").result.message
    report = verify_run(tmp_path / "run.json")
    assert report.ok and "not checked" in report.unchecked[0]
    assert (report.results[0].value, report.results[0].bound) == (stopped.value, math.inf)
    assert not verify_run(SAMPLES / "run-v1.json").unchecked


def test_the_version_2_run_of_power_control_verifies():
    run = load_run(SAMPLES / "power-control-v2.json")
    assert run.result.certificate.rounds.size and verify(run.problem, run.result).ok
    assert run.result.value == pytest.approx(5.6548256)


def test_the_version_1_proof_of_infeasibility_verifies():
    run = load_run(SAMPLES / "infeasible-v1.json")
    assert run.result.status == "infeasible" and run.scenario is None and verify(run.problem, run.result).ok


@pytest.mark.parametrize("name", ["arrays-v1.mat", "arrays-v1.npz"])
def test_the_version_1_arrays_reopen(name):
    problem = load_problem(SAMPLES / name)
    assert problem == load_run(SAMPLES / "run-v1.json").problem
    report = audit(problem, load_beamformers(SAMPLES / name, problem))
    assert report.ok and report.design.objective == pytest.approx(SAMPLE_OPTIMUM, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_any_methods_run_reopens_to_the_same_result_and_verifies(tmp_path, method):
    problem = random_problem(1, backhaul=[2, math.inf], min_sinr=0.2)
    result = solve(problem, method, gap=0.05, certificate=method == "optimal")
    save_run(tmp_path / "run.json", SavedRun(problem, [result], gap=0.05))
    run = load_run(tmp_path / "run.json")
    assert run.problem == problem
    for field in fields(result):
        if field.name not in ("design", "certificate", "trace"):
            assert getattr(run.result, field.name) == getattr(result, field.name)
    assert np.array_equal(run.result.design.beamformers, result.design.beamformers)
    assert verify_run(tmp_path / "run.json").ok


def test_a_run_that_found_nothing_reopens(tmp_path):
    problem = Scenario.paper().problem()
    result = solve(problem, time_limit=0, certificate=True)
    save_run(tmp_path / "run.json", SavedRun(problem, [result], time_limit=0))
    assert load_run(tmp_path / "run.json").result.stop_reason == "time_limit"
    assert verify_run(tmp_path / "run.json").ok


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_run_that_an_editor_reformatted_still_verifies(encoding):
    text = json.dumps(json.loads((SAMPLES / "run-v1.json").read_text()), indent=1, ensure_ascii=False)
    assert verify_run(io.BytesIO(text.replace("\n", "\r\n").encode(encoding))).ok


@pytest.mark.parametrize(("name", "load"), [("scenario-v1.json", load_scenario), ("run-v1.json", load_run)])
def test_a_newer_version_and_a_truncated_file_are_refused(name, load):
    with pytest.raises(ValueError, match="version 9, from a newer CoMP Explorer"):
        load(edited(name, lambda document: document.update(version=9, novelty=1)))
    with pytest.raises(ValueError, match=r"truncated, or not valid JSON \(line"):
        load(io.BytesIO((SAMPLES / name).read_bytes()[:300]))


def test_newer_arrays_are_refused(tmp_path):
    np.savez(tmp_path / "new.npz", **{**np.load(SAMPLES / "arrays-v1.npz"), "version": 9})
    with pytest.raises(ValueError, match="from a newer CoMP Explorer"):
        load_problem(tmp_path / "new.npz")


def test_an_edited_run_does_not_open():
    source = edited("run-v1.json", lambda document: document.update(time_limit=1), resealed=False)
    with pytest.raises(ValueError, match="checksum"):
        load_run(source)
    assert not verify_run(source).ok


def first(**changes):
    return lambda document: document["results"][0].update(changes)


def promote_the_comparison(document):
    weak = document["results"].pop()
    document["results"] = [weak | {"status": "optimal", "upper_bound": weak["lower_bound"]}]


def call_it_infeasible(document):
    claim = {"status": "infeasible", "lower_bound": "-inf", "upper_bound": "-inf", "design": None}
    document["results"] = [document["results"][1] | claim]


def close_the_gap(document):
    document["results"][0]["upper_bound"] = document["results"][0]["lower_bound"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (first(lower_bound=SAMPLE_OPTIMUM * 1.0001), "its design is worth"),
        (first(upper_bound=1.0), "upper bound is below a design"),
        (first(upper_bound=1000.0), "called optimal, but its gap"),
        (close_the_gap, "Not verified"),
        (lambda document: document["problem"].update(power=[1e-3, 1e-3]), "fails the audit"),
        (lambda document: document["scenario"].update(seed=6), "scenario does not give the problem"),
        (promote_the_comparison, "refutes its bound"),
        (call_it_infeasible, "refutes its bound"),
    ],
)
def test_a_false_claim_fails_even_with_a_matching_checksum(change, message):
    report = verify_run(edited("run-v1.json", change))
    assert not report.ok and message in str(report)


def leaves(value, path=()):
    children = (
        value.items() if isinstance(value, dict) else enumerate(value[:1]) if isinstance(value, list) else ()
    )
    for key, child in children:
        yield (*path, key)
        yield from leaves(child, (*path, key))


@pytest.mark.parametrize("junk", [None, "x", -1, [], {}, [[1, "a"]], 1e400])
def test_junk_in_any_field_gives_a_message_or_a_report(junk):
    refused = 0
    for *parents, last in leaves(json.loads((SAMPLES / "run-v1.json").read_text())):

        def spoil(holder, parents=parents, last=last):
            for key in parents:
                holder = holder[key]
            holder[last] = junk

        try:
            refused += not verify_run(edited("run-v1.json", spoil)).ok
        except ValueError:
            refused += 1
    assert refused > 50


def test_results_of_another_problem_are_not_saved(tmp_path):
    run = load_run(SAMPLES / "run-v1.json")
    other = replace(run.problem, noise=1e-9)
    with pytest.raises(ValueError, match="not those of this problem"):
        save_run(
            tmp_path / "run.json",
            SavedRun(other, [result_of_design(run.problem, OWN_METHOD, run.result.design)]),
        )
    assert not list(tmp_path.iterdir())


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "scenario.json"
    save_scenario(path, SAMPLE_SCENARIO)
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"No space left.*scenario\.json"):
        save_scenario(path, Scenario.paper())
    assert load_scenario(path) == SAMPLE_SCENARIO and list(tmp_path.iterdir()) == [path]
