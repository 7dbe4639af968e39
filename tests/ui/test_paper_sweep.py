import math
import shlex
from argparse import ArgumentParser
from dataclasses import replace

import pytest

from comp_core import Scenario
from comp_core.cli import sweep as command
from comp_core.files import save_scenario
from comp_core.studies.power_model import with_goal
from comp_core.sweeps.summary import Summary
from comp_core.ui.jobs.scheduler import Scheduler, Task
from comp_core.ui.pages.paper import sweep_text
from comp_core.ui.pages.paper.sweep_form import parse_values
from comp_core.ui.widgets.series import Series
from tests.sweep_rows import every_outcome, small_sweep

PATIENCE_SECONDS = 300


def series_of(sweep):
    return Series(sweep, sweep.solves, sweep.solve)


def test_values_are_read_as_people_type_them():
    assert parse_values(" −5; 0,2.5  None,", "min_sinr_db") == (-5, 0, 2.5, -math.inf)
    assert parse_values("100", "backhaul_mnats", "Mbit/s") == pytest.approx([69.31472])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "1 to 12"),
        ("1 " * 13, "1 to 12"),
        ("30, abc", '"abc"'),
        ("none", '"none"'),
        ("101", "-50 to 100"),
    ],
)
def test_bad_values_are_named(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_values(text, "power_dbm")


def test_the_text_counts_all_that_is_not_averaged():
    summary = Summary(small_sweep(), every_outcome())
    assert sweep_text.left_out(summary) == (
        "Left out of the averages, of 6 cases: 1 proved infeasible; Optimum hit a limit in 1; Optimum ended "
        "in an error in 1; Dai-Yu baseline found no design in 1; Dai-Yu baseline hit a limit in 1."
    )
    title, note = sweep_text.finding(summary)
    assert title.startswith("Dai-Yu baseline: 87.5 ± ")
    assert "2 draws" in note
    assert "2 sound solves" in sweep_text.left_out(Summary(small_sweep(), every_outcome(), common_draws=True))
    assert sweep_text.left_out(Summary(small_sweep(), every_outcome()[:4])) == ""
    assert (
        sweep_text.finding(Summary(small_sweep(), every_outcome()[4:6]))[0]
        == "Every case tried is infeasible."
    )


def test_the_description_says_when_the_optimum_is_over_candidates_only():
    assert "each user's 3 strongest stations" in sweep_text.description(
        Summary(small_sweep(network=Scenario.paper(stations=7)), [])
    )
    assert "strongest" not in sweep_text.description(Summary(small_sweep(), []))


@pytest.mark.parametrize("goal", ["sum_rate", "energy_efficiency"])
@pytest.mark.parametrize("random_users", [True, False])
def test_the_command_shown_plans_the_same_sweep(random_users, goal, tmp_path, monkeypatch):
    network = Scenario.paper(9) if random_users else Scenario.paper(2, users=3).edit("BS1", power_dbm=30)
    sweep = small_sweep(
        network=with_goal(network, goal),
        values=(1 / 3, math.inf),
        random_users=random_users,
        gap=0.01,
        time_limit=5,
    )
    monkeypatch.chdir(tmp_path)
    save_scenario("scenario.json", sweep.network)
    command.add_arguments(parser := ArgumentParser())
    assert command.plan(parser.parse_args(shlex.split(sweep_text.command_line(sweep))[2:])) == sweep


def test_a_stopped_solve_leaves_no_row_and_is_the_next_to_run():
    run = series_of(small_sweep(methods=("optimal",), draws=3))
    stopped, resumed = (Task(run.advance, "tab", lambda: True) for _ in range(2))
    steps = run.advance(stopped)
    next(steps)
    stopped.cancel.set()
    list(steps)
    assert len(run.results) == 1
    Scheduler(1).submit(resumed)
    assert resumed.finished.wait(PATIENCE_SECONDS)
    assert [(row.case, row.status) for row in run.results] == [(case, "optimal") for case in run.plan.cases()]


def test_a_sweep_lets_other_tabs_solve_and_ends_with_its_own():
    run = series_of(replace(small_sweep(methods=("optimal",)), draws=1_000_000))
    scheduler, other = Scheduler(1, grace_seconds=0.1), Task(lambda _: "solved", "other", lambda: True)
    sweeping = Task(run.advance, "tab", lambda: not other.finished.is_set())
    scheduler.submit(sweeping)
    scheduler.submit(other)
    assert sweeping.finished.wait(PATIENCE_SECONDS)
    assert (other.result, sweeping.abandoned, sweeping.error) == ("solved", True, None)
