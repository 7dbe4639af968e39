import math
from dataclasses import replace

import pytest

from comp_core import Consumption, Scenario, Station, User, solve
from comp_core.model.units import BITS_PER_NAT
from comp_core.network.setting import OutOfRange
from comp_core.presentation.view import NetworkView
from comp_core.ui.pages.explore.cells import edited_rows, nodes_from_rows, shown_cells, table_rows
from comp_core.ui.pages.explore.table import result_tables

PAPER = Scenario.paper()
NO_CHANGES = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}
NETWORK = Scenario.paper(users=3).edit("BS1", antennas=2, consumption=Consumption(active=10))


def stations_after(edits):
    rows = edited_rows(
        table_rows(NETWORK.stations), {"edited_rows": edits, "added_rows": [], "deleted_rows": []}, "Mnats/s"
    )
    return replace(NETWORK, stations=nodes_from_rows(Station, rows, NETWORK.stations))


def test_antennas_are_set_and_cleared_by_station_and_its_own_consumption_stays():
    edited = stations_after({0: {"antennas": None}, 1: {"antennas": 8.0}, 2: {"antennas": 1}})
    assert edited.problem().antennas.tolist() == [4, 8, 1]
    assert edited.stations[0].consumption == Consumption(active=10)
    with pytest.raises(ValueError, match="BS2: antennas must be a whole number"):
        stations_after({1: {"antennas": 2.5}})


def test_the_results_are_in_the_unit_on_show_and_name_each_link():
    view, design = NetworkView.of_scenario(NETWORK, "Mbit/s"), solve(NETWORK.problem()).design
    stations, users = result_tables(view, design)
    assert users["Rate (Mbit/s)"].sum() == pytest.approx(design.objective * view.scale)
    rates = dict(zip(users["User"], users["Rate (Mbit/s)"], strict=True))
    loads = [sum(rates.get(name, 0) for name in served.split(", ")) for served in stations["Serves"]]
    assert stations["Backhaul load (Mbit/s)"].tolist() == pytest.approx(loads) and sum(loads) > 0


def users_after(scenario, **changes):
    rows = edited_rows(table_rows(scenario.users), NO_CHANGES | changes, "Mnats/s")
    return replace(scenario, users=nodes_from_rows(User, rows, scenario.users))


def test_the_table_renames_deletes_and_adds_without_disturbing_any_fading():
    assert users_after(PAPER, edited_rows={1: {"name": "Ada"}}) == PAPER.edit("U2", name="Ada")
    assert users_after(PAPER, deleted_rows=[0, 3]) == PAPER.remove("U1").remove("U4")
    row = {"name": "Bo", "x_m": 5, "y_m": 6, "min_sinr_db": None}
    assert users_after(PAPER, added_rows=[row]) == PAPER.add_user(5, 6, "Bo")


def test_an_emptied_limit_follows_the_slider_again():
    assert users_after(PAPER.edit("U1", min_sinr_db=5), edited_rows={0: {"min_sinr_db": None}}) == PAPER


def test_backhaul_is_typed_in_the_unit_on_show_and_other_cells_are_left_exact():
    stations = PAPER.edit("BS2", backhaul_mnats=math.inf).edit("BS3", backhaul_mnats=0.1).stations
    rows = edited_rows(
        table_rows(stations), NO_CHANGES | {"edited_rows": {0: {"backhaul_mnats": "100"}}}, "Mbit/s"
    )
    assert [each.backhaul_mnats for each in nodes_from_rows(Station, rows, stations)] == [
        100 / BITS_PER_NAT,
        math.inf,
        0.1,
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"edited_rows": {1: {"name": "U1"}}}, "2 are called 'U1'"),
        ({"edited_rows": {2: {"x_m": None}}}, "Row 3 needs a name and a position"),
        ({"edited_rows": {0: {"min_sinr_db": "500"}}}, "U1: min_sinr_db"),
        ({"added_rows": [{"name": f"N{n}", "x_m": 0, "y_m": 0} for n in range(60)]}, "the limit is 64"),
    ],
)
def test_a_bad_table_names_its_fault(changes, words):
    with pytest.raises(ValueError, match=words):
        users_after(PAPER, **changes)


@pytest.mark.parametrize("word", ["none", "Unlimited", " NONE "])
def test_a_limit_is_lifted_by_a_word_and_then_shows_as_one(word):
    lifted = users_after(PAPER, edited_rows={2: {"min_sinr_db": word}})
    assert lifted == PAPER.edit("U3", min_sinr_db=-math.inf)
    assert shown_cells(table_rows(lifted.users)[2], "Mnats/s")["min_sinr_db"] == "None"
    assert stations_after({1: {"backhaul_mnats": word}}).stations[1].backhaul_mnats == math.inf


def test_a_refusal_quotes_what_was_typed_in_the_unit_on_show():
    with pytest.raises(OutOfRange) as caught:
        edited_rows(
            table_rows(PAPER.stations), NO_CHANGES | {"edited_rows": {0: {"backhaul_mnats": "-1"}}}, "Mbit/s"
        )
    assert caught.value.on_a_page("Mbit/s") == (
        "BS1: Backhaul per station must be a number from 0 to 1.4427e+09 Mbit/s, or unlimited, not -1."
    )
