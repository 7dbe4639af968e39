import math
import shlex
from argparse import ArgumentParser
from dataclasses import replace

import pytest

from comp_core import Scenario
from comp_core.cli import sweep as command
from comp_core.files import save_scenario
from comp_core.studies.power_model import with_goal
from comp_core.ui.jobs.scheduler import Scheduler, Task
from comp_core.ui.pages.paper import sweep_text
from comp_core.ui.widgets.series import Series
from tests.sweep_rows import every_outcome, small_sweep
from tests.ui.driving import headline, opened, press, settled

PATIENCE_SECONDS = 300


def figure_2(scenario=None, **settings):
    app = opened(scenario, "paper", **settings)
    return app.segmented_control(key="paper_figure").set_value("Figure 2: average sum rate").run()


def test_a_change_of_unit_rewrites_the_values_and_keeps_the_sweep():
    app = figure_2(Scenario.paper(stations=2, users=2))
    app.radio(key="paper_source").set_value("The network from Explore")
    app.number_input(key="paper_draws").set_value(1)
    app.pills(key="paper_methods").set_value(["optimal", "rzf"])
    app = settled(press(app.text_input[0].set_value("50, 1000").run(), "Run sweep"))
    assert headline(app).startswith("### RZF")
    assert not app.toggle(key="paper_users_rates").set_value(True).run().exception
    tab = app.session_state["tab"]
    tab.settings = replace(tab.settings, unit="Mbit/s")
    assert app.run().text_input[0].value == "72.1348, 1442.7"
    assert not any("earlier settings" in each.value for each in app.caption)
    assert r"Mbit\/s\, or unlimited\, not \-1" in app.text_input[0].set_value("-1").run().warning[0].value
    assert "one number or several" in app.text_input[0].set_value("500, 1,000").run().warning[0].value


def test_only_methods_that_can_work_are_offered():
    app = figure_2()
    assert "DBRB" in app.pills(key="paper_methods").options
    app.selectbox(key="paper_parameter").set_value("channel_error_db").run()
    assert "DBRB" not in app.pills(key="paper_methods").options and not app.exception


def test_the_headline_names_what_a_share_is_of():
    title, note = sweep_text.finding(small_sweep().summary(every_outcome()[:8]))
    assert title.startswith("Dai-Yu baseline: 87.5 ± ") and title.endswith("% of the optimum.")
    assert "2 draws" in note and "left out" in note
    assert sweep_text.finding(small_sweep().summary(every_outcome()))[0].endswith("the best design known.")
    rows = [replace(row, scope="over these") for row in every_outcome()[4:6]]
    assert sweep_text.finding(small_sweep().summary(rows))[0] == "Every case tried is infeasible over these."


@pytest.mark.parametrize(
    "varied",
    [
        {"values": (1 / 3, math.inf)},
        {"parameter": "users", "values": (1, 2)},
        {"parameter": "antennas", "values": (3,)},
    ],
)
@pytest.mark.parametrize("goal", ["sum_rate", "energy_efficiency"])
@pytest.mark.parametrize("random_users", [True, False])
def test_the_command_shown_plans_the_same_sweep(random_users, goal, varied, tmp_path, monkeypatch):
    network = Scenario.paper(9) if random_users else Scenario.paper(2, users=3).edit("BS1", power_dbm=30)
    sweep = small_sweep(
        network=with_goal(network, goal),
        random_users=random_users,
        gap=0.01,
        time_limit=5,
        **varied,
    )
    monkeypatch.chdir(tmp_path)
    save_scenario("scenario.json", sweep.network)
    command.add_arguments(parser := ArgumentParser())
    assert command.plan(parser.parse_args(shlex.split(sweep_text.command_line(sweep))[2:])) == sweep


def test_a_stopped_solve_leaves_no_row_and_is_the_next_to_run():
    run = Series(small_sweep(methods=("optimal",), draws=3))
    stopped, resumed = (Task(run.advance, "tab", lambda: True) for _ in range(2))
    steps = run.advance(stopped)
    next(steps)
    stopped.cancel.set()
    list(steps)
    assert len(run.results) == 1
    Scheduler(1).submit(resumed)
    assert resumed.finished.wait(PATIENCE_SECONDS)
    assert [(row.solve, row.status) for row in run.rows] == [(each, "optimal") for each in run.plan.solves()]


def test_a_sweep_lets_other_tabs_solve_and_ends_with_its_own():
    run = Series(replace(small_sweep(methods=("optimal",)), draws=1_000_000))
    scheduler, other = Scheduler(1, grace_seconds=0.1), Task(lambda _: "solved", "other", lambda: True)
    sweeping = Task(run.advance, "tab", lambda: not other.finished.is_set())
    scheduler.submit(sweeping)
    scheduler.submit(other)
    assert sweeping.finished.wait(PATIENCE_SECONDS)
    assert (other.result, sweeping.abandoned, sweeping.error) == ("solved", True, None)
