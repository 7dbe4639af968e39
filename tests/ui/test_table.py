from dataclasses import replace

import pytest

from comp_core import Consumption, Scenario, Station, solve
from comp_core.presentation.view import NetworkView
from comp_core.ui.pages.explore.table import result_tables
from comp_core.ui.session.edits import edited_rows, nodes_from_rows, table_rows

NETWORK = Scenario.paper(users=3).edit("BS1", antennas=2, consumption=Consumption(active=10))


def stations_after(edits):
    rows = edited_rows(
        table_rows(NETWORK.stations), {"edited_rows": edits, "added_rows": [], "deleted_rows": []}, 1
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
