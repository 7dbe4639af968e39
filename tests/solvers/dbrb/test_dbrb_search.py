import math
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.reference import load_cases
from comp_core import Problem, Scenario, solve
from comp_core.model.audit import audit
from comp_core.solvers.conic.program import Program
from comp_core.solvers.dbrb import search
from tests.support import random_problem

SMALL = load_cases("small")


def dbrb(problem, gap=0.01, **options):
    return solve(problem, "dbrb", gap=gap, time_limit=None, **options)


def stopped_after(problem, boxes, **options):
    cancel = threading.Event()
    return dbrb(
        problem, cancel=cancel, progress=lambda now: now.iterations < boxes or cancel.set(), **options
    )


def assert_agrees(result, case):
    if case.optimum is None:
        assert result.design is None
        return
    low, high = case.optimum
    assert all(point.lower_bound <= high and point.upper_bound >= low for point in result.history)
    assert result.design is None or audit(case.problem, result.design.beamformers, result.design.links).ok


@pytest.mark.parametrize("case", SMALL, ids=lambda case: case.name)
def test_it_closes_one_percent_on_the_small_set(case):
    result = dbrb(case.problem)
    assert (result.status, result.stop_reason) == ("optimal", "completed")
    assert_agrees(result, case)


@pytest.mark.parametrize("case", load_cases("edge") + load_cases("paper")[::20], ids=lambda case: case.name)
def test_its_bounds_hold_when_it_is_stopped_early(case):
    result = stopped_after(case.problem, 1)
    assert result.iterations == 1
    assert_agrees(result, case)


@pytest.mark.slow
@settings(max_examples=20)
@given(
    seed=st.integers(0, 1000),
    antennas=st.integers(1, 3),
    backhaul=st.lists(st.sampled_from([3.0, 0.0, 0.6, 6.0, math.inf]), min_size=2, max_size=2),
    min_sinr=st.lists(st.sampled_from([0.5, 0.0, 4.0]), min_size=2, max_size=2),
    weights=st.sampled_from([(1, 3), (1, 1), (0.2, 0.1), (0, 1)]),
    allowed_links=st.sampled_from([None, [[1, 1], [0, 1]], [[1, 0], [1, 0]]]),
)
def test_it_agrees_with_the_dual_bound_search(seed, antennas, **limits):
    problem = random_problem(seed, antennas=antennas, **limits)
    ours, theirs = dbrb(problem), solve(problem, gap=1e-4, time_limit=3)
    assert ours.status in ("optimal", "infeasible")
    assert ours.lower_bound <= theirs.upper_bound * (1 + 1e-5)
    assert theirs.lower_bound <= ours.upper_bound * (1 + 1e-5)


@pytest.mark.parametrize("objective", ["max_min", "proportional_fair", "energy_efficiency", "min_power"])
def test_it_refuses_other_objectives_and_names_the_method_to_use(objective):
    with pytest.raises(ValueError, match=f'DBRB knows only the sum rate, not {objective}. Use .*"optimal"'):
        dbrb(random_problem(0, objective=objective))


@pytest.mark.slow
def test_it_shares_no_code_with_the_dual_bound_search():
    script = (
        "import sys, comp_core; comp_core.solve(comp_core.Problem([[[1]]], 1, 1), 'dbrb');"
        "sys.exit(any(name.startswith(('numba', 'comp_core.solvers.dual')) for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_it_reaches_a_tight_gap_on_weighted_water_filling():
    result = dbrb(Problem([np.eye(2)], power=4, noise=1, weights=[2, 1]), gap=1e-3)
    assert result.status == "optimal"
    assert result.lower_bound <= 2 * np.log(4) + np.log(2) <= result.upper_bound


@pytest.mark.parametrize(
    "limits",
    [
        {"backhaul": 0},
        {"users": 3, "backhaul": 1, "min_sinr": 1},
        {"stations": 1, "antennas": 1, "min_sinr": 1.5},
    ],
    ids=["no backhaul", "three users for two places", "interference"],
)
def test_it_proves_infeasibility(limits):
    result = dbrb(random_problem(0, **limits))
    assert (result.status, result.upper_bound) == ("infeasible", -math.inf)


def test_a_backhaul_that_equals_the_floor_is_enough():
    result = dbrb(random_problem(0, backhaul=np.log(2), min_sinr=1))
    assert result.status == "optimal"
    assert result.lower_bound == pytest.approx(2 * np.log(2))


def test_a_failing_cone_solver_rules_nothing_out(monkeypatch):
    solve_program = Program.solve
    monkeypatch.setattr(Program, "solve", lambda *args: replace(solve_program(*args), status="AlmostSolved"))
    result = stopped_after(SMALL[2].problem, 30)
    assert result.status == "feasible"
    assert_agrees(result, SMALL[2])


def test_each_limit_gives_its_reason_and_a_valid_bound(monkeypatch):
    case = SMALL[8]
    results = {
        "time_limit": solve(case.problem, "dbrb", time_limit=0),
        "cancelled": stopped_after(case.problem, 5),
    }
    monkeypatch.setattr(search, "MAX_OPEN_BOXES", 3)
    results["memory_limit"] = dbrb(case.problem)
    for reason, result in results.items():
        assert result.stop_reason == reason and math.isfinite(result.upper_bound)
        assert_agrees(result, case)


def test_a_network_too_large_for_its_programs_is_told_so():
    problem = replace(Scenario.paper(stations=19, users=40, antennas=64).problem(), allowed_links=None)
    result = dbrb(problem)
    assert (result.status, result.stop_reason) == ("unknown", "memory_limit")
    assert "fewer stations" in result.message


def test_the_recording_is_a_tree_of_nested_boxes_that_ends_on_the_result():
    result = dbrb(SMALL[4].problem, record=True)
    nodes = result.trace.nodes
    assert len(nodes) == result.iterations and not result.trace.truncated
    for node in nodes[1:]:
        parent = nodes[node.parent]
        assert (parent.outcome, parent.closed) == ("split", node.created)
        assert node.bound <= parent.bound and node.outcome != "open"
        inner, outer = np.array(node.rate_box), np.array(parent.rate_box)
        assert (inner[:, 0] >= outer[:, 0]).all() and (inner[:, 1] <= outer[:, 1]).all()
    assert result.trace.upper_bounds[-1] == result.upper_bound
    assert result.trace.incumbents[-1].objective == result.lower_bound


def test_the_recording_is_bounded_and_does_not_change_the_search(monkeypatch):
    monkeypatch.setattr(search, "MAX_RECORDED_NODES", 6)
    recorded, plain = dbrb(SMALL[2].problem, record=True), dbrb(SMALL[2].problem)
    assert recorded.trace.truncated and len(recorded.trace.nodes) == 5
    assert plain.trace is None
    assert (recorded.lower_bound, recorded.iterations) == (plain.lower_bound, plain.iterations)
