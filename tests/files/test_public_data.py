"""Other people's files, read as their users would read them, against the published answers."""

import math

import numpy as np
import pytest

from comp_core import solve
from comp_core.files import list_variables, load_layout, load_problem
from comp_core.network.scenario import positions
from tests.support import public_file


@pytest.mark.parametrize(("backhaul", "low", "high"), [(None, 21.525, 21.527), (12, 19.171, 19.174)])
def test_two_cells_give_the_known_optima(backhaul, low, high):
    limits = {"power": 10**1.2, "noise": 1, "min_sinr": 1, "backhaul": backhaul}
    problem = load_problem(public_file("two_cell_channel.mat"), axes="rx,antenna,user,station", **limits)
    result = solve(problem, gap=1e-4)
    assert result.status == "optimal"
    assert result.upper_bound >= low and result.lower_bound <= high


def test_each_cell_of_an_uneven_cell_array_loads():
    path = public_file("cell_array_channels.mat")
    options = {"axes": "antenna,user", "power": 1, "noise": 1}
    shapes = [load_problem(path, variable=name, **options).channels.shape for name in list_variables(path)]
    assert shapes == [(1, 4, 16), (1, 4, 32), (1, 4, 64)]


def test_a_draw_of_the_single_cell_set_loads():
    path = public_file("single_cell_4x4.npy")
    problem = load_problem(path, axes="draw,user,antenna", pick={"draw": 7}, power=10, noise=1)
    assert np.array_equal(problem.channels[0], np.load(path)[7])


def test_the_interference_channel_gives_its_published_optimum():
    path = public_file("interference_channel.npz")
    problem = load_problem(
        path,
        variable="gains",
        axes="draw,user,station",
        pick={"draw": 5, "user": slice(3), "station": slice(3)},
        power_gains=True,
        power=1,
        noise=0.01,
        allowed_links=np.eye(3),
    )
    result, published = solve(problem), np.load(path)["optimum_3"][5]
    assert result.status == "optimal"
    assert result.upper_bound / math.log(2) >= published - 1e-6
    assert result.lower_bound / math.log(2) <= published + 0.01


def test_melbournes_sites_and_users_make_a_small_network():
    sites, people = public_file("melbourne_sites.csv"), public_file("melbourne_users.csv")
    with pytest.warns(UserWarning, match="3 of 125 stations and 6 of 816 users"):
        scenario = load_layout(sites, user_file=people, centre=(-37.8152, 144.963), stations=3, users=6)
    assert abs(positions([*scenario.stations, *scenario.users])).max() < 200


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_opencellid_export_loads_with_no_header():
    scenario = load_layout(public_file("opencellid.csv"), centre=(38.4494, -123.1182), stations=2, users=3)
    # The two cells there, 61698 and 61697, are one base station. The next is in another state.
    near, far = sorted(scenario.stations, key=lambda each: abs(each.x_m))
    assert (near.name, round(near.x_m), round(near.y_m)) == ("61698", 61, -61)
    assert far.x_m > 100_000
