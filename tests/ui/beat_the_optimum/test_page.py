from dataclasses import replace

import numpy as np

from comp_core import Problem, Scenario
from comp_core.ui.pages.beat_the_optimum.link_picker import admitted
from tests.ui.driving import headline, opened, press, settled

SMALL = Scenario.paper(seed=3, stations=2, users=2, antennas=2)


def play(scenario, **settings):
    return settled(opened(scenario, "beat_the_optimum", **settings))


def ticks(app):
    return [box.value for box in app.checkbox]


def test_past_the_limit_the_weakest_links_go_but_not_a_required_or_a_new_one():
    problem = Problem(
        np.arange(1, 5).reshape(4, 1, 1), 1, 1, max_links=2, required_links=[[1], [0], [0], [0]]
    )
    every, new = np.ones((4, 1), bool), np.array([[0], [1], [0], [0]], bool)
    assert admitted(problem, every).ravel().tolist() == [1, 0, 0, 1]
    assert admitted(problem, every, new).ravel().tolist() == [1, 1, 0, 0]
    assert admitted(problem, ~every).ravel().tolist() == [1, 0, 0, 0]


def test_each_network_keeps_its_ticks():
    app = play(SMALL)
    app.session_state["tab"].work |= {"imported_problem": SMALL.problem()}
    assert ticks(press(app, "All on")) == [True] * 4
    assert sum(ticks(app.button_group[0].set_value("Your channels").run())) == 2
    own = ticks(app.checkbox[ticks(app).index(False)].check().run())
    assert ticks(app.button_group[0].set_value("Explore's network").run()) == [True] * 4
    assert ticks(app.button_group[0].set_value("Your channels").run()) == own != [True] * 4


def test_a_loose_gap_gives_the_same_hint():
    hints = {play(SMALL, gap=gap).info[0].value for gap in (0.001, 0.05)}
    assert len(hints) == 1


def test_the_hardware_is_named_and_its_limit_on_links_holds():
    app = play(replace(SMALL, max_links=1, channel_error_db=-20, transport="compression"))
    assert "of the optimum" in headline(app) or "you match" in headline(app)
    assert any("at most 1 station a user" in each.value for each in (*app.caption, *app.markdown))
    before = ticks(app)
    assert ticks(settled(app.checkbox[before.index(False)].check().run()))[:2] == before[1::-1]
    assert sum(ticks(press(app, "Most allowed"))) == 2


def test_many_stations_are_chosen_from_a_list():
    app = play(Scenario.paper(stations=9, users=1, antennas=1, candidates=9))
    before = headline(app)
    assert headline(settled(app.multiselect[0].set_value([0, 4]).run())) != before
    assert app.multiselect[0].value == [0, 4]


def test_the_default_candidates_are_never_why_no_links_work():
    scenario = Scenario.paper(stations=6, users=1, antennas=1)
    amplitudes = np.sort(np.sqrt(scenario.problem().link_snr[:, 0]))
    between = (amplitudes[-3:].sum() + amplitudes.sum()) / 2
    app = play(replace(scenario, min_sinr_db=20 * np.log10(between)))
    assert "These links cannot work" in headline(app) and len(app.checkbox) == 6
    assert "you match the optimum" in headline(settled(press(app, "All on")))
