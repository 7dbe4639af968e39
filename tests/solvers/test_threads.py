"""More threads give a repeatable answer, and the same kind of proof."""

from dataclasses import replace

import pytest

from comp_core import Consumption, Scenario, solve, verify
from comp_core.model.objectives import OBJECTIVES
from comp_core.solvers.api import Resumable
from comp_core.solvers.dual import team, tuning
from tests.support import random_problem, stopped_after

PROBLEM = Scenario.paper(1, users=7).problem()


@pytest.fixture
def rounds(monkeypatch):
    """Has threads join even a small search. Lists the number of searches in each round."""
    monkeypatch.setattr(tuning, "WORK_TO_SHARE", 0)
    monkeypatch.setattr(tuning, "NODES_TO_SHARE", 1)
    sizes, run_round = [], team.Team._round

    def counted(self, *arguments):
        sizes.append(len(self.members))
        return run_round(self, *arguments)

    monkeypatch.setattr(team.Team, "_round", counted)
    return sizes


def outcome(result):
    return result.iterations, result.value, result.bound, result.design.beamformers.tobytes()


@pytest.mark.parametrize("threads", [2, 3, 8])
def test_the_answer_repeats_verifies_and_agrees_with_one_threads(threads, rounds):
    first, second = (solve(PROBLEM, gap=5e-3, threads=threads, certificate=True) for _ in range(2))
    alone = solve(PROBLEM, gap=5e-3)
    assert set(rounds) == {threads}
    assert outcome(first) == outcome(second) == outcome(solve(PROBLEM, gap=5e-3, threads=threads))
    assert first.status == "optimal" and verify(PROBLEM, first).failures == ()
    assert first.lower_bound <= alone.upper_bound and alone.lower_bound <= first.upper_bound


@pytest.mark.slow
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_objective_verifies(objective, rounds):
    consumption = Consumption(efficiency=0.4, active=3, sleep=2.8, per_rate=0.05)
    problem = random_problem(2, 4, 7, 2, backhaul=2.5, objective=objective, consumption=consumption)
    result = stopped_after(problem, 3000, threads=2, certificate=True)
    assert rounds and verify(problem, result).failures == ()


@pytest.mark.slow
def test_a_run_goes_on_with_any_number_of_threads(rounds):
    run, reports = Resumable(PROBLEM, certificate=True), []

    class AfterThreeReports:
        def is_set(self):
            return len(reports) >= 3

    for threads in (1, 2, 1, 4, 3, 2):
        reports.clear()
        result = run.run(progress=reports.append, cancel=AfterThreeReports(), threads=threads)
        assert verify(PROBLEM, result).failures == ()
    assert set(rounds) == {2, 4}
    result = run.run(threads=2)
    assert result.status == "optimal" and verify(PROBLEM, result).failures == ()


def test_the_memory_cap_holds_for_all_threads_together(rounds, monkeypatch):
    monkeypatch.setattr("comp_core.solvers.dual.tree.MAX_TREE_BYTES", 400_000)
    run = Resumable(PROBLEM, gap=1e-6, certificate=True)
    result = run.run(threads=3)
    assert rounds and result.stop_reason == "memory_limit"
    assert 400_000 < run.nbytes < 2 * 400_000
    assert verify(PROBLEM, result).failures == ()


def test_a_small_problem_starts_no_thread(monkeypatch):
    monkeypatch.setattr(team, "ThreadPoolExecutor", None)
    problem = random_problem(0, 3, 3)
    assert outcome(solve(problem, threads=4)) == outcome(solve(problem))


def test_infeasibility_is_proved_whatever_the_threads():
    problem = replace(PROBLEM, backhaul=1.5)
    result = solve(problem, threads=2, certificate=True)
    assert result.status == "infeasible" and verify(problem, result).failures == ()


@pytest.mark.parametrize("threads", [0, -1, 1.5, True, "2", 10_000])
def test_a_bad_count_is_named(threads):
    with pytest.raises(ValueError, match="threads must be a whole number"):
        solve(PROBLEM, threads=threads)
