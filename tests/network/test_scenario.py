import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Scenario, Station, User
from comp_core.network.channels import path_amplitude
from comp_core.network.scenario import positions
from comp_core.network.settings import MAX_CANDIDATES, NETWORK_SETTINGS, SETTINGS
from tests.files.hardware import HARDWARE

PAPER = Scenario.paper(seed=3)
NAMES = st.sampled_from([node.name for node in PAPER.stations + PAPER.users])
METRES = st.floats(-3000, 3000)


def by_link(scenario, *, path_loss=True):
    channels = scenario.problem().channels
    if not path_loss:
        channels = (
            channels / path_amplitude(positions(scenario.stations), positions(scenario.users))[..., None]
        )
    return {
        (station.name, user.name): channels[row, column].tolist()
        for row, station in enumerate(scenario.stations)
        for column, user in enumerate(scenario.users)
    }


def links_without(scenario, name):
    return {link: channel for link, channel in by_link(scenario).items() if name not in link}


def test_the_defaults_are_the_papers():
    problem = Scenario.paper().problem()
    assert problem.channels.shape == (3, 6, 4)
    assert problem.power == pytest.approx(39.81, rel=1e-4)
    assert problem.noise == pytest.approx(3.981e-14, rel=1e-4, abs=0)
    assert (problem.backhaul == 20).all() and (problem.min_sinr == 1).all() and (problem.weights == 1).all()
    assert problem.allowed_links.all()


def test_a_nodes_own_limits_override_the_scenarios():
    scenario = replace(PAPER, bandwidth_mhz=20).edit("BS1", power_dbm=30, backhaul_mnats=0)
    scenario = scenario.edit("BS2", backhaul_mnats=math.inf).edit("U1", min_sinr_db=-math.inf, weight=2)
    problem = scenario.edit("U2", min_sinr_db=10).problem()
    assert problem.power == pytest.approx([1, 39.81, 39.81], rel=1e-4)
    assert problem.backhaul.tolist() == [0, math.inf, 10]
    assert problem.min_sinr.tolist() == [0, 10, 1, 1, 1, 1]
    assert problem.weights.tolist() == [2, 1, 1, 1, 1, 1]
    assert problem.noise / PAPER.problem().noise == pytest.approx(2)


@given(name=NAMES, x_m=METRES, y_m=METRES)
def test_a_moved_node_keeps_its_fading_and_disturbs_no_other_link(name, x_m, y_m):
    moved = PAPER.edit(name, x_m=x_m, y_m=y_m)
    assert links_without(moved, name) == links_without(PAPER, name)
    assert by_link(moved) != by_link(PAPER)
    before, after = (list(by_link(each, path_loss=False).values()) for each in (PAPER, moved))
    np.testing.assert_allclose(after, before)


@given(name=NAMES)
def test_renaming_changes_no_channel(name):
    assert PAPER.edit(name, name="Ada").problem() == PAPER.problem()


@given(name=NAMES)
def test_deleting_disturbs_no_other_link(name):
    assert by_link(PAPER.remove(name)) == links_without(PAPER, name)


@given(name=NAMES, add=st.sampled_from([Scenario.add_station, Scenario.add_user]))
def test_adding_disturbs_no_other_link_and_draws_its_own_fading(name, add):
    before = PAPER.remove(name)
    after = add(before, 10, 20, "New")
    assert links_without(after, "New") == by_link(before)
    fading = [round(abs(channel[0]), 9) for channel in by_link(after, path_loss=False).values()]
    assert len(set(fading)) == len(fading)


def test_reordering_nodes_or_adding_antennas_keeps_the_fading():
    assert by_link(replace(PAPER, stations=PAPER.stations[::-1], users=PAPER.users[::-1])) == by_link(PAPER)
    assert (replace(PAPER, antennas=8).problem().channels[..., :4] == PAPER.problem().channels).all()


def test_new_fading_and_new_users_are_separate_draws():
    assert (replace(PAPER, seed=4).problem().channels != PAPER.problem().channels).all()
    moved = PAPER.with_random_users(4)
    assert (positions(moved.users) != positions(PAPER.users)).any(axis=1).all()
    assert (moved.stations, moved.seed) == (PAPER.stations, PAPER.seed)
    assert moved.with_random_users(3) == PAPER == Scenario.paper(seed=3)


def test_new_nodes_get_the_first_free_name():
    scenario = PAPER.remove("U2").add_user(0, 0).add_user(0, 0).add_station(0, 0)
    assert [node.name for node in (*scenario.users[-2:], scenario.stations[-1])] == ["U2", "U7", "BS4"]


@pytest.mark.parametrize(
    ("stations", "candidates", "offered"), [(5, None, 5), (6, None, 3), (3, 2, 2), (2, 8, 2)]
)
def test_each_user_is_offered_its_strongest_stations(stations, candidates, offered):
    scenario = Scenario.paper(stations=stations, candidates=candidates)
    problem = scenario.problem()
    assert scenario.candidates_per_user == offered
    assert (problem.allowed_links == (problem.link_snr >= np.sort(problem.link_snr, axis=0)[-offered])).all()


def test_the_largest_network_yields_a_problem():
    assert Scenario.paper(stations=32, users=64, antennas=128).problem().channels.shape == (32, 64, 128)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Scenario().problem(), "no stations"),
        (lambda: Scenario.paper(users=0).problem(), "no users"),
        (lambda: Scenario.paper(stations=0).problem(), "no stations"),
        (lambda: Scenario.paper(stations=128).add_station(0, 0), "129 stations; the limit is 128"),
        (lambda: Scenario.paper(users=65), "users must be a whole number from 0 to 64"),
        (lambda: Scenario(antennas=2.5), "antennas must be a whole number"),
        (lambda: Scenario(seed=-1), "seed must be a whole number"),
        (lambda: Scenario(candidates=0), "candidates must be a whole number"),
        (lambda: Scenario(power_dbm=math.nan), "power_dbm must be a number"),
        (lambda: Scenario(power_dbm=10**400), "power_dbm must be a number"),
        (lambda: Scenario(backhaul_mnats=-1), "backhaul_mnats must be a number from 0 to 1e.09, or inf"),
        (lambda: Scenario(k_factor="high"), "k_factor must be a number"),
        (lambda: Scenario(users=(User("A", 0, 0, key=1), User("B", 0, 0, key=1))), "same key"),
        (lambda: Station(" ", 0, 0), "A name must be text"),
        (lambda: PAPER.edit("U1", x_m=math.inf), "U1: x_m must be a number"),
        (lambda: PAPER.edit("U1", name="BS1"), "2 are called 'BS1'"),
        (lambda: PAPER.edit("U9", x_m=0), "No station or user is called 'U9'"),
        (lambda: PAPER.remove("U9"), "No station or user is called 'U9'"),
    ],
)
def test_a_bad_setting_is_named(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


def test_a_user_is_not_a_station():
    with pytest.raises(TypeError, match="stations must all be Station objects"):
        Scenario(stations=PAPER.users)


def test_the_hardware_reaches_the_problem_in_its_units():
    plain, problem = Scenario.paper().problem(), Scenario.paper(**HARDWARE).problem()
    assert not plain.extras and problem.compresses and problem.max_links.tolist() == [1] * 6
    assert (problem.total_power, *problem.antenna_power) == pytest.approx([10**1.7, *[10**1.2] * 3])
    assert problem.channels == pytest.approx(plain.channels * 0.99**0.5, rel=1e-12, abs=0)


@pytest.mark.parametrize("k_factor", [0, 3, math.inf])
def test_the_channel_error_is_a_share_of_each_links_mean_gain(k_factor):
    """With many antennas, their average gain is close to the mean over the fading."""
    scenario = Scenario.paper(antennas=128, k_factor=k_factor)
    gains = (np.abs(scenario.problem().channels) ** 2).mean(axis=2)
    ratios = replace(scenario, channel_error_db=-10).problem().channel_error / gains
    assert ratios.mean() == pytest.approx(0.1, rel=0.06) and ratios.max() < 1.6 * ratios.min()


@pytest.mark.parametrize("name", NETWORK_SETTINGS)
@pytest.mark.parametrize("value", [math.nan, "much", 1e12, -1e12, [1]])
def test_a_bad_value_of_any_setting_names_it(name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        replace(Scenario(), **{name: value})


@pytest.mark.parametrize("row", SETTINGS.values(), ids=SETTINGS)
def test_each_value_that_a_control_shows_can_be_typed_back(row):
    for shown in (row, row.shown_in("Mbit/s")):
        for value in {row.default, *row.steps, *row.words} - {None}:
            typed = shown.text(value, digits=10)
            assert shown.parse(typed) == pytest.approx(row.checked(value)), typed


def test_a_hundred_stations_can_all_serve():
    problem = Scenario.paper(stations=100, users=12, antennas=1, candidates=MAX_CANDIDATES).problem()
    assert problem.channels.shape == (100, 12, 1) and problem.allowed_links.all()
