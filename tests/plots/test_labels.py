import html

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Scenario
from comp_core.model.limits import MAX_USERS
from comp_core.plots.labels import short_names, wrapped
from comp_core.plots.network import network_figure
from comp_core.presentation.view import NetworkView, user_colour


@given(st.lists(st.text("ab ", min_size=1, max_size=30), unique=True, max_size=12), st.integers(6, 24))
def test_short_names_fit_and_stay_apart(names, limit):
    short = short_names(names, limit)
    assert len(set(short)) == len(names) and all(len(each) <= limit for each in short)
    assert all(each == name for each, name in zip(short, names, strict=True) if len(name) <= limit)


def test_real_names_are_wrapped_whole():
    names = ["Rooftop macro site A", "Rooftop macro site B", "R&D <lab>"]
    assert [html.unescape(each.replace("<br>", " ")) for each in wrapped(names, 13)] == names
    assert wrapped(["Library reading room 2"], 13) == ["Library<br>reading room 2"]


def test_no_two_users_share_a_colour():
    assert len({user_colour(index) for index in range(MAX_USERS)}) == MAX_USERS


def test_a_map_of_a_hundred_stations_draws_every_link_and_only_the_short_ones_in_full():
    view = NetworkView.of_scenario(Scenario.paper(stations=100, users=12))
    *lines, stations, users = network_figure(view, np.ones((100, 12), bool)).data
    counts = {full: sum(len(line.x) // 3 for line in lines if (line.opacity == 1) == full) for full in (0, 1)}
    assert counts == {True: 36, False: 1164}
    assert (stations.mode, users.mode) == ("markers", "markers+text")
