import threading
from dataclasses import replace

import pytest
import streamlit as st

from comp_core import Scenario, solve
from comp_core.model.problem import strongest_links
from comp_core.model.result import Status, StopReason
from comp_core.solvers.api import Resumable, solve_for_links
from comp_core.ui.jobs import memory, searching
from comp_core.ui.jobs.best import best_known
from comp_core.ui.jobs.memory import Memory, Request, cached_solve
from comp_core.ui.jobs.scheduler import Scheduler, Task
from comp_core.ui.jobs.searching import solve_as_task
from comp_core.ui.session import state
from comp_core.ui.session.footprint import footprint

SMALL = Scenario.paper(stations=2, users=3).problem()
HARD = Request(Scenario.paper(stations=4, users=10).problem(), gap=1e-5)


@pytest.fixture(autouse=True)
def fresh(monkeypatch):
    fresh = Memory()
    monkeypatch.setattr(memory, "MEMORY", fresh)
    monkeypatch.setattr(searching, "MEMORY", fresh)
    st.session_state.pop("tab", None)
    return fresh


def stopped_after(nodes, tab="tab", request=HARD):
    """The result of a job that is stopped once it has bounded `nodes`, and the first that it reported."""
    task, reports = Task(None, tab, None), []

    def report(now):
        reports.append(now)
        if now.iterations >= nodes:
            task.cancel.set()

    task.report = report
    return solve_as_task(task, request, None), reports[0]


def test_a_finished_solve_is_remembered_by_its_problem_and_options():
    first = cached_solve(SMALL, time_limit=30)
    assert cached_solve(replace(SMALL), time_limit=5) is first
    others = [
        cached_solve(SMALL, gap=0.01),
        cached_solve(SMALL, "fast"),
        cached_solve(SMALL, certificate=True),
        cached_solve(replace(SMALL, backhaul=3.0)),
    ]
    assert all(other is not first for other in others) and others[2].certificate


def test_a_stopped_solve_is_never_recalled_and_one_out_of_time_only_by_the_same_attempt(fresh):
    stop = threading.Event()
    stop.set()
    assert cached_solve(SMALL, cancel=stop).stop_reason == StopReason.CANCELLED
    assert cached_solve(SMALL, time_limit=0).stop_reason == StopReason.TIME_LIMIT
    assert cached_solve(SMALL).status == Status.OPTIMAL
    late = solve_as_task(Task(None, "tab", None), HARD, 0.01)
    assert fresh.recall(HARD, ("tab", 0.01)) is late
    assert (
        fresh.recall(HARD, ("tab", 60)) is fresh.recall(HARD, ("other", 0.01)) is fresh.recall(HARD) is None
    )


def test_results_stay_within_their_memory_and_the_least_recently_used_goes():
    result = solve(SMALL)
    small, requests = Memory(2.5 * footprint(result) / 2**20), [Request(SMALL, gap=gap) for gap in (1, 2, 3)]
    for request in requests:
        small.recall(requests[0])
        small.remember(request, result)
    assert [small.recall(request) for request in requests] == [result, None, result]


def test_a_solve_after_a_stop_goes_on_with_the_tree_but_only_in_its_own_tab():
    stopped, _ = stopped_after(500)
    _, elsewhere = stopped_after(1, "other tab")
    resumed, first = stopped_after(stopped.iterations + 500)
    assert elsewhere.iterations < stopped.iterations <= first.iterations < resumed.iterations
    assert stopped.value <= first.value <= first.bound <= stopped.bound
    assert first.history[0] == stopped.history[0] and resumed.seconds > stopped.seconds


def test_a_heuristic_that_starts_over_after_a_stop_keeps_its_design():
    request = HARD._replace(method="sparse_wmmse")
    stopped, _ = stopped_after(30, request=request)
    assert stopped.design and stopped_after(0, request=request)[0].value >= stopped.value


def test_a_tree_too_large_to_keep_starts_again(monkeypatch):
    monkeypatch.setattr(searching, "MEMORY", Memory(paused_megabytes=0.01))
    stopped, _ = stopped_after(500)
    assert stopped_after(1)[1].iterations < stopped.iterations


def test_a_long_search_borrows_idle_cores_and_gives_them_back_to_a_newcomer(monkeypatch):
    scheduler, legs, changed = Scheduler(3, cores=3), [], threading.Semaphore(0)
    real_run = Resumable.run

    def run(self, **options):
        legs.append(options["threads"])
        changed.release()
        return real_run(self, **options)

    monkeypatch.setattr(Resumable, "run", run)
    monkeypatch.setattr(searching, "SCHEDULER", scheduler)
    monkeypatch.setattr(searching, "BORROW_AFTER_SECONDS", 0.05)
    search = Task(lambda task: solve_as_task(task, HARD, None), "first", lambda: True)
    newcomer = Task(lambda task: task.cancel.wait(), "second", lambda: True)
    steps = [
        (scheduler.submit, search),
        (id, None),
        (scheduler.submit, newcomer),
        (scheduler.cancel, newcomer),
    ]
    try:
        for action, task in steps:
            action(task)
            assert changed.acquire(timeout=200)
    finally:
        scheduler.cancel(search)
        scheduler.cancel(newcomer)
    assert search.finished.wait(60) and legs == [1, 3, 2, 3]
    assert search.result.design and search.result.stop_reason == StopReason.CANCELLED


def test_a_better_design_of_the_same_problem_becomes_the_best_known():
    optimum = solve(SMALL)
    poor = solve(SMALL, "nearest")
    search = replace(optimum, status=Status.FEASIBLE, lower_bound=poor.value, design=poor.design)
    richer = solve(replace(SMALL, backhaul=None))
    assert poor.value < optimum.value < richer.value
    assert best_known(search, None, poor, richer) is search
    assert best_known(search, optimum).design is optimum.design
    assert best_known(search) is best_known(search, optimum) and best_known(None, optimum) is None


def test_a_design_found_with_links_forced_counts_where_the_problem_admits_it():
    optimum, poor = solve(SMALL), solve(SMALL, "mrt")
    forced = solve_for_links(SMALL, optimum.design.links)
    search = replace(optimum, status=Status.FEASIBLE, lower_bound=poor.value, design=poor.design)
    narrow = solve(replace(SMALL, allowed_links=strongest_links(SMALL, 1)))
    assert narrow.value < 0.99 * forced.value and best_known(narrow, forced) is narrow
    assert best_known(search) is search and not state.tab().outdated
    assert best_known(search, forced).design is forced.design and state.tab().outdated
