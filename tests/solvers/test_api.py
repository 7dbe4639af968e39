"""What `solve` promises about statuses, limits, progress and recordings."""

import math
import sys
import threading

import numpy as np
import pytest

from comp_core import Problem, Scenario, Status, StopReason, solve, verify
from comp_core.solvers import optimal
from comp_core.solvers.dual import engine, tree
from comp_core.solvers.run import MAX_HISTORY, Options, Run
from tests.support import assert_feasible, random_problem, stopped_after

EASY = random_problem(0, 3, 4, 2)
ENDLESS = Scenario.paper(stations=5, users=12).problem()
"""Far too large to close, so only a limit ends a run."""
METHODS_ON_KERNELS = ["optimal", "fast", "nearest", "full_cooperation"]


def assert_stopped_with_a_design_and_a_proved_bound(result, reason):
    assert (result.status, result.stop_reason) == ("feasible", reason)
    assert_feasible(ENDLESS, result)
    assert result.lower_bound < result.upper_bound < math.inf
    assert verify(ENDLESS, result).failures == ()


@pytest.mark.parametrize("gap", [0.5, 1e-2, 1e-6])
def test_optimal_means_within_the_gap(gap):
    result = solve(EASY, gap=gap)
    assert (result.status, result.stop_reason, result.method) == ("optimal", "completed", "optimal")
    assert result.status is Status.OPTIMAL
    assert 0 <= result.gap == (result.upper_bound - result.lower_bound) / result.lower_bound <= gap
    assert result.certificate is result.trace is None
    assert_feasible(EASY, result)


def test_a_loose_gap_still_bounds_what_it_pruned():
    for seed in range(20):
        problem = random_problem(seed, 3, 3, 2)
        assert solve(problem, gap=0.3).upper_bound >= solve(problem, gap=1e-5).lower_bound


def test_a_cancelled_run_returns_its_best_design_and_a_valid_bound():
    result = stopped_after(ENDLESS, 100, certificate=True)
    assert_stopped_with_a_design_and_a_proved_bound(result, StopReason.CANCELLED)


def test_a_run_out_of_time_returns_its_best_design_and_a_valid_bound(monkeypatch):
    monkeypatch.setattr(Run, "seconds", property(lambda run: float(run.iterations)))
    result = solve(ENDLESS, time_limit=100, certificate=True)
    assert_stopped_with_a_design_and_a_proved_bound(result, StopReason.TIME_LIMIT)


def test_the_real_clock_ends_a_run():
    result = solve(ENDLESS, time_limit=0.05)
    assert result.stop_reason == "time_limit"
    assert result.seconds >= 0.05


@pytest.mark.slow
def test_a_run_out_of_memory_returns_its_best_design_and_a_valid_bound(monkeypatch):
    monkeypatch.setattr(tree, "MAX_TREE_BYTES", 300_000)
    result = solve(ENDLESS, certificate=True)
    assert_stopped_with_a_design_and_a_proved_bound(result, StopReason.MEMORY_LIMIT)
    assert sum(array.nbytes for array in vars(result.certificate).values()) <= 300_000


def test_a_search_whose_designs_all_fail_the_audit_claims_nothing(monkeypatch):
    monkeypatch.setattr(Run, "offer", lambda *_: False)
    result = solve(EASY)
    assert (result.status, result.stop_reason) == ("unknown", "numerical_limit")
    assert 0 < result.upper_bound < math.inf


@pytest.mark.parametrize("method", METHODS_ON_KERNELS)
def test_a_run_stopped_before_it_starts_knows_nothing(method):
    cancel = threading.Event()
    cancel.set()
    for options, reason in (({"cancel": cancel}, "cancelled"), ({"time_limit": 0}, "time_limit")):
        result = solve(EASY, method, **options)
        assert (result.status, result.stop_reason, result.design) == ("unknown", reason, None)
        assert (result.lower_bound, result.gap) == (-math.inf, math.inf)
        assert result.upper_bound >= solve(EASY).lower_bound


def test_progress_and_history_close_in_on_the_result():
    seen, problem = [], Scenario.paper().problem()
    result = solve(problem, progress=seen.append)
    assert len(seen) > 1
    assert seen == [point for point in result.history[:-1] if point in seen]  # It adds the designs between.
    assert all(now.design.objective == now.lower_bound for now in seen if now.lower_bound > -math.inf)
    assert all(now.design is None for now in result.history)
    for name in ("seconds", "iterations", "lower_bound", "upper_bound"):
        values = [getattr(now, name) for now in result.history]
        assert values == sorted(values, reverse=name == "upper_bound")
        assert values[-1] == getattr(result, name)


def test_a_long_history_is_thinned_but_keeps_both_ends():
    run = Run(EASY, "optimal", Options(1e-3, math.inf))
    for step in range(5 * MAX_HISTORY):
        run.report(step, 1e6 - step)
    history = run.finish(StopReason.CANCELLED).history
    assert MAX_HISTORY / 2 <= len(history) <= MAX_HISTORY
    assert (history[0].iterations, history[-1].iterations) == (0, 5 * MAX_HISTORY - 1)


def test_a_run_takes_only_feasible_designs_and_refuses_a_bound_below_one():
    run = Run(Problem([[[1]]], power=1, noise=1), "optimal", Options(1e-3, math.inf))
    offers = [run.offer(np.full((1, 1, 1), beam + 0j)) for beam in (1.1, math.nan, 0.9, 0.5)]
    assert offers == [False, False, True, False]
    with pytest.raises(RuntimeError, match="but a design is worth"):
        run.report(1, 0.5)


def test_another_thread_runs_while_a_kernel_does(monkeypatch):
    """With thread switches off, the watcher can run only if the kernel lets go of the GIL."""
    solve(EASY)
    kernel, entered, cancel, cancelled_inside = engine.advance, threading.Event(), threading.Event(), []

    def advance(*structs):
        before = cancel.is_set()
        entered.set()
        state = kernel(*structs)
        entered.clear()
        cancelled_inside.append(cancel.is_set() and not before)
        return state

    def watch():
        while not (cancel.is_set() or entered.is_set()):
            entered.wait(0.01)
        cancel.set()

    monkeypatch.setattr(engine, "advance", advance)
    watcher, interval = threading.Thread(target=watch), sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        watcher.start()
        solve(ENDLESS, cancel=cancel, time_limit=10)
    finally:
        cancel.set()
        watcher.join()
        sys.setswitchinterval(interval)
    assert any(cancelled_inside)


def answer(result):
    return result.lower_bound, result.upper_bound, result.iterations, result.design.beamformers.tobytes()


@pytest.mark.parametrize("method", METHODS_ON_KERNELS)
def test_the_same_input_gives_the_same_answer_in_any_thread(method):
    problem, answers = Scenario.paper(users=4).problem(), []
    threads = [
        threading.Thread(target=lambda: answers.append(answer(solve(problem, method)))) for _ in range(3)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert answers == [answer(solve(problem, method))] * 3


@pytest.mark.parametrize("evidence", ["certificate", "record"])
def test_keeping_evidence_does_not_change_the_answer(evidence):
    for seed in range(5):
        problem = random_problem(seed, 3, 4, 2)
        assert answer(solve(problem, **{evidence: True})) == answer(solve(problem))


def test_the_trace_is_the_whole_tree_and_ends_at_the_result():
    result = solve(EASY, record=True)
    trace = result.trace
    assert not trace.truncated
    assert len(trace.nodes) == result.iterations > 1
    assert trace.nodes[0].parent == -1
    for number, node in enumerate(trace.nodes):
        children = [child for child in trace.nodes if child.parent == number]
        assert len(children) == {"split": 2, "pruned": 0, "infeasible": 0}[node.outcome]
        assert all(child.bound <= node.bound and child.created == node.closed for child in children)
        assert children or (node.reason and node.bound <= result.upper_bound)
    assert list(trace.upper_bounds) == sorted(trace.upper_bounds, reverse=True)
    assert trace.upper_bounds[-1] == pytest.approx(result.upper_bound)
    objectives = [incumbent.objective for incumbent in trace.incumbents]
    assert objectives == sorted(set(objectives))
    assert objectives[-1] == result.lower_bound


def test_a_stopped_trace_has_open_nodes():
    assert "open" in {node.outcome for node in stopped_after(ENDLESS, 20, record=True).trace.nodes}


def test_a_trace_is_bounded_while_the_search_goes_on(monkeypatch):
    monkeypatch.setattr(optimal, "MAX_RECORDED_NODES", 10)
    result = solve(EASY, record=True)
    assert result.status == "optimal"
    assert result.trace.truncated
    assert len(result.trace.nodes) <= 10 < result.iterations
    assert result.trace.upper_bounds[-1] >= result.lower_bound


def test_with_too_many_clusters_the_bound_is_for_the_whole_problem_and_the_result_says_so():
    problem = random_problem(0, 16, 2, 1, backhaul=9)
    result = solve(problem, time_limit=None, gap=0.01)
    assert (result.status, result.stop_reason) == ("feasible", "size_limit")
    assert "too many clusters" in result.message
    assert result.design.links.sum(axis=0).max() > 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "method must be one of optimal, "),
        ({"method": None}, "method must be one of"),
        *(({"gap": gap}, "gap must be") for gap in (0, 1e-7, -1, math.nan, math.inf, "1%", None)),
        *(({"time_limit": limit}, "time_limit must be") for limit in (-1, math.nan, "60")),
        ({"method": "fast", "certificate": True}, "certificate=True needs"),
        ({"method": "nearest", "record": True}, "record=True needs"),
    ],
    ids=str,
)
def test_a_bad_argument_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        solve(EASY, **options)


def test_a_scenario_in_place_of_a_problem_gets_a_hint():
    with pytest.raises(TypeError, match=r"Scenario\.problem\(\)"):
        solve(Scenario.paper())
