import math
from dataclasses import replace

import pytest

from comp_core import Scenario, Station, User
from comp_core.ui.session.edits import apply_gesture, edited_rows, nodes_from_rows, table_rows

PAPER = Scenario.paper()
NO_CHANGES = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}


def users_after(scenario, **changes):
    rows = edited_rows(table_rows(scenario.users), NO_CHANGES | changes, 1)
    return replace(scenario, users=nodes_from_rows(User, rows, scenario.users))


def test_each_gesture_makes_its_edit():
    assert apply_gesture(PAPER, {"action": "user", "x": 1, "y": 2}) == PAPER.add_user(1, 2)
    assert apply_gesture(PAPER, {"action": "station", "x": 1, "y": 2}) == PAPER.add_station(1, 2)
    assert apply_gesture(PAPER, {"action": "delete", "name": "BS2"}) == PAPER.remove("BS2")
    moved = apply_gesture(PAPER, {"action": "move", "name": "U2", "x": 1, "y": 2})
    assert moved == PAPER.edit("U2", x_m=1, y_m=2)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"action": "user", "x": math.nan, "y": 0}, "x_m must be a number"),
        ({"action": "move", "name": "U1", "x": 0, "y": None}, "y_m must be a number"),
        ({"action": "delete", "name": "Nobody"}, "No station or user is called"),
        ({"action": "move", "name": "U1"}, "not understood"),
    ],
)
def test_a_bad_gesture_is_refused(edit, words):
    with pytest.raises(ValueError, match=words):
        apply_gesture(PAPER, edit)


def test_the_table_renames_deletes_and_adds_without_disturbing_any_fading():
    assert users_after(PAPER, edited_rows={1: {"name": "Ada"}}) == PAPER.edit("U2", name="Ada")
    assert users_after(PAPER, deleted_rows=[0, 3]) == PAPER.remove("U1").remove("U4")
    row = {"name": "Bo", "x_m": 5, "y_m": 6, "min_sinr_db": None}
    assert users_after(PAPER, added_rows=[row]) == PAPER.add_user(5, 6, "Bo")


def test_an_emptied_limit_follows_the_slider_again():
    assert users_after(PAPER.edit("U1", min_sinr_db=5), edited_rows={0: {"min_sinr_db": None}}) == PAPER


def test_backhaul_is_typed_in_the_unit_on_show_and_other_cells_are_left_exact():
    stations = PAPER.edit("BS2", backhaul_mnats=math.inf).edit("BS3", backhaul_mnats=0.1).stations
    rows = edited_rows(table_rows(stations), NO_CHANGES | {"edited_rows": {0: {"backhaul_mnats": 100}}}, 2)
    assert [each.backhaul_mnats for each in nodes_from_rows(Station, rows, stations)] == [50, math.inf, 0.1]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"edited_rows": {1: {"name": "U1"}}}, "2 are called 'U1'"),
        ({"edited_rows": {2: {"x_m": None}}}, "Row 3 needs a name and a position"),
        ({"edited_rows": {0: {"min_sinr_db": 500}}}, "U1: min_sinr_db"),
        ({"added_rows": [{"name": f"N{n}", "x_m": 0, "y_m": 0} for n in range(60)]}, "the limit is 64"),
    ],
)
def test_a_bad_table_names_its_fault(changes, words):
    with pytest.raises(ValueError, match=words):
        users_after(PAPER, **changes)
