import html
import math

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Scenario, solve
from comp_core.plots.convergence import convergence_figure
from comp_core.plots.loads import backhaul_figure, power_figure, rate_figure, sinr_figure
from comp_core.plots.network import network_figure
from comp_core.plots.theme import plotly_text
from comp_core.presentation.view import NetworkView

SCENARIO = Scenario.paper(users=4).edit("U1", name="<b>Ada</b>").edit("BS1", backhaul_mnats=math.inf)
PROBLEM = SCENARIO.problem()
VIEW = NetworkView.of_scenario(SCENARIO)


@pytest.fixture(scope="module")
def results():
    return solve(PROBLEM), solve(PROBLEM, "nearest")


def named(figure, name):
    [trace] = [trace for trace in figure.data if trace.name == name]
    return trace


@pytest.mark.parametrize("view", [VIEW, NetworkView.of_problem(PROBLEM)])
def test_every_figure_passes_the_validation_that_it_skips_and_keeps_names_as_text(view, results):
    designs = {result.method: result.design for result in results}
    figures = [network_figure(view, *designs.values()), convergence_figure(view, *results)]
    figures += [
        draw(view, PROBLEM, designs) for draw in (backhaul_figure, power_figure, rate_figure, sinr_figure)
    ]
    for figure in figures:
        assert "<b>Ada" not in str(go.Figure(figure.to_dict()).to_dict())


def test_the_map_dashes_exactly_the_links_that_the_other_design_lacks():
    links, other = np.zeros((2, 3, 4), bool)
    links[0, 1] = links[2, 3] = other[0, 1] = other[1, 1] = True
    lines = [
        trace for trace in network_figure(VIEW, links, other).data if trace.meta == "link" and not trace.name
    ]
    drawn = {(trace.x[0], trace.x[1]): trace.line.dash == "solid" for trace in lines}
    stations, users = SCENARIO.stations, SCENARIO.users
    assert drawn == {(stations[0].x_m, users[1].x_m): True, (stations[2].x_m, users[3].x_m): False}


@pytest.mark.parametrize(("stations", "users"), [(0, 0), (0, 2), (1, 0), (1, 1), (19, 40)])
def test_the_frame_holds_every_node(stations, users):
    scenario = Scenario.paper(stations=stations, users=users)
    layout = network_figure(NetworkView.of_scenario(scenario)).layout
    (west, east), (south, north) = layout.xaxis.range, layout.yaxis.range
    assert east - west > 500
    assert all(
        west < node.x_m < east and south < node.y_m < north for node in scenario.stations + scenario.users
    )


def test_a_user_on_top_of_a_station_has_its_name_on_the_other_side():
    station = SCENARIO.stations[0]
    view = NetworkView.of_scenario(SCENARIO.edit("U2", x_m=station.x_m, y_m=station.y_m))
    stations, users = network_figure(view).data
    assert (stations.textposition[0], users.textposition[1]) == ("bottom center", "top center")


def test_the_stacks_add_up_to_each_load_and_unlimited_backhaul_has_no_line(results):
    design = results[0].design
    figure = backhaul_figure(VIEW, PROBLEM, {"optimal": design})
    bars, tops = figure.data[0], np.zeros(3)
    np.maximum.at(tops, np.round(bars.x).astype(int), np.add(bars.base, bars.y))
    assert tops == pytest.approx(design.loads * 10)
    assert list(named(figure, "Capacity").y) == [200, 200, None] * 2


def test_the_bounds_end_on_the_result_with_the_comparison_level(results):
    best, other = results
    figure = convergence_figure(VIEW, best, other)
    assert named(figure, "Upper bound (UB)").y[-1] == best.upper_bound * 10
    assert named(figure, "Best design (LB)").y[-1] == best.lower_bound * 10
    assert set(named(figure, "Nearest station").y) == {other.lower_bound * 10}


def test_a_user_keeps_its_colour_when_another_is_deleted():
    assert NetworkView.of_scenario(SCENARIO.remove("U2")).user_colours[1:] == VIEW.user_colours[2:]


@given(st.text("<>&%${}abr;#/ "))
def test_escaped_text_has_no_markup_and_reads_the_same(text):
    assert not set(plotly_text(text)) & set("<>%$")
    assert html.unescape(plotly_text(text)) == text
