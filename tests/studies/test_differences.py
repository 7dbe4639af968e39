import math
from dataclasses import fields, replace

import numpy as np

from comp_core import Consumption, Scenario, Station, User
from comp_core.network.settings import MAX_CANDIDATES, SETTINGS
from comp_core.studies.differences import carried_over, changes, removed_on_the_way, side_by_side, told_apart
from comp_core.studies.power_model import with_goal

BEFORE = Scenario.paper(users=3)


def test_every_kind_of_edit_is_listed():
    moved = BEFORE.edit("U1", name="Ada", x_m=BEFORE.users[0].x_m + 120).edit("BS2", backhaul_mnats=math.inf)
    after = replace(moved.add_user(0, 0, "Bo").remove("U2"), power_dbm=40)
    assert changes(BEFORE, after) == [
        "Power from 46 dBm to 40 dBm",
        "BS2: backhaul from the shared 200 Mnats/s to unlimited",
        "U1 renamed Ada",
        "Ada moved 120 m",
        "Bo added",
        "U2 removed",
    ]
    assert changes(BEFORE, BEFORE) == []


def test_a_new_user_that_takes_a_deleted_ones_key_has_not_moved():
    after = BEFORE.remove("U2").add_user(5, 5)
    assert after.users[-1].key == BEFORE.users[1].key
    before = told_apart(BEFORE, after, removed_on_the_way([BEFORE, BEFORE.remove("U2"), after], BEFORE))
    assert changes(before, after) == ["A new U2 added", "Old U2 removed"]
    assert not carried_over(np.ones((3, 3), bool), before, after)[:, -1].any()
    assert not removed_on_the_way([BEFORE, BEFORE.remove("U2"), BEFORE, BEFORE.edit("U2", x_m=5)], BEFORE)


def test_goals_antennas_and_watts_are_told_in_plain_words():
    green = with_goal(BEFORE, "energy_efficiency")
    assert changes(BEFORE, green) == [
        "Goal from “Most data in total” to “Most data per joule”",
        "Power drawn now counts 84 W awake and 56 W asleep",
    ]
    assert changes(green, BEFORE)[1] == "Only the transmit power now counts as watts"
    small_cell = green.edit("BS1", antennas=2, consumption=replace(green.consumption, sleep=10))
    assert changes(green, replace(small_cell, candidates=MAX_CANDIDATES)) == [
        "Stations that may serve a user from automatic to all stations",
        "BS1: antennas from the shared 4 to 2",
        "BS1: consumption (asleep) from 56 to 10 W",
    ]


def test_backhaul_follows_the_unit():
    after = replace(BEFORE, backhaul_mnats=100)
    assert changes(BEFORE, after, "Mbit/s") == ["Backhaul from 288.54 Mbit/s to 144.27 Mbit/s"]


def test_no_setting_can_change_unnoticed():
    names = {field.name for kind in (Scenario, Station, User, Consumption) for field in fields(kind)}
    assert names - set(SETTINGS) == {"stations", "users", "name", "consumption"}


def test_links_follow_their_nodes_through_removals_and_additions():
    after = BEFORE.add_user(0, 0).remove("U1").remove("BS3")
    expected = [[False, False, False], [True, False, False]]
    assert carried_over(np.eye(3, dtype=bool), BEFORE, after).tolist() == expected


def test_values_are_paired_by_node_whatever_its_name_or_place():
    after = BEFORE.add_user(0, 0, "Bo").remove("U1").edit("U3", name="Ada")
    rows = side_by_side(BEFORE.users, np.array([1, 2, 3]), after.users, np.array([20, 30, 40]))
    assert rows == [("U2", 2, 20), ("Ada", 3, 30), ("Bo", None, 40), ("U1", 1, None)]
