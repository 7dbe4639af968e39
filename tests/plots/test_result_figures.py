import html
import math
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Scenario, audit, solve
from comp_core.model.result import Progress
from comp_core.plots.convergence import convergence_figure
from comp_core.plots.frame import frame_of, steady_frame
from comp_core.plots.loads import backhaul_figure, power_figure, rate_figure, sinr_figure, watts_figure
from comp_core.plots.network import network_figure
from comp_core.plots.theme import plotly_text
from comp_core.presentation.view import NetworkView
from comp_core.studies.power_model import with_goal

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
        draw(view, PROBLEM, designs)
        for draw in (backhaul_figure, power_figure, rate_figure, sinr_figure, watts_figure)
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
    assert east - west > 100
    assert all(
        west < node.x_m < east and south < node.y_m < north for node in scenario.stations + scenario.users
    )


def test_a_user_on_top_of_a_station_has_its_name_on_another_side():
    station = SCENARIO.stations[0]
    view = NetworkView.of_scenario(SCENARIO.edit("U2", x_m=station.x_m, y_m=station.y_m))
    stations, users = network_figure(view).data
    assert stations.textposition[0] != users.textposition[1]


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
    assert named(figure, "Bound").y[-1] == best.upper_bound * 10
    assert named(figure, "Best design").y[-1] == best.lower_bound * 10
    assert set(named(figure, "Nearest station").y) == {other.lower_bound * 10}


def test_when_power_is_minimised_the_design_is_the_upper_line_and_the_bound_is_rounded_down(results):
    scenario = with_goal(SCENARIO, "min_power")
    result = replace(results[0], problem=scenario.problem(), history=(Progress(0.1, 1, 249.99, 260.0),))
    figure = convergence_figure(NetworkView.of_scenario(scenario), result)
    assert (named(figure, "Bound").y, named(figure, "Best design").y) == ((249.99,), (260.0,))
    assert named(figure, "Bound").hovertext == ("249.9 W at 0.1 s",)
    assert figure.layout.yaxis.title.text == "Power drawn (W)"


def test_the_watts_add_up_and_a_station_with_no_link_looks_asleep():
    scenario = with_goal(SCENARIO.add_station(9000, 9000), "energy_efficiency")
    problem, view = replace(scenario, objective="sum_rate").problem(), NetworkView.of_scenario(scenario)
    design = solve(problem, "nearest").design
    bars = watts_figure(view, problem, {"nearest": design})
    assert sum(sum(bar.y) for bar in bars.data) == pytest.approx(design.watts)
    assert (named(bars, "Asleep").y[3], named(bars, "Awake").y[3]) == (56, 0)
    stations = network_figure(view, design).data[-2]
    awake = int(design.loads.argmax())
    assert stations.text[3].endswith("<br>asleep")
    assert stations.marker.color[3] != stations.marker.color[awake]


def test_the_map_gives_each_rate_and_load_in_the_chosen_unit(results):
    design = results[0].design
    *_, stations, users = network_figure(NetworkView.of_scenario(SCENARIO, "Mbit/s"), design).data
    for trace, nats in ((stations, design.loads), (users, design.rates)):
        shown = [float(text.split("<br>")[1]) for text in trace.text]
        assert shown == pytest.approx(nats * 10 / math.log(2), rel=5e-3)


@given(st.integers(0, 50), st.floats(-5000, 5000), st.floats(-5000, 5000))
def test_after_any_move_the_frame_holds_the_network_and_is_mostly_filled_by_it(seed, x, y):
    before = Scenario.paper(seed)
    view = NetworkView.of_scenario(before.edit("U1", x_m=x, y_m=y))
    frame = steady_frame(frame_of(NetworkView.of_scenario(before)), view)
    nodes = np.vstack([view.station_places, view.user_places])
    assert ((frame.low < nodes) & (nodes < frame.high)).all()
    assert np.ptp(nodes, axis=0).max() > 0.6 * frame.extent


def test_the_frame_holds_still_when_the_outermost_user_moves_a_little():
    north = max(SCENARIO.users, key=lambda user: user.y_m)
    moved = NetworkView.of_scenario(SCENARIO.edit(north.name, y_m=north.y_m + 30))
    frame = frame_of(VIEW)
    assert frame_of(moved).high[1] > frame.high[1]
    assert steady_frame(frame, moved) is frame


def test_a_user_keeps_its_colour_when_another_is_deleted():
    assert NetworkView.of_scenario(SCENARIO.remove("U2")).user_colours[1:] == VIEW.user_colours[2:]


@given(st.text("<>&%${}abr;#/ "))
def test_escaped_text_has_no_markup_and_reads_the_same(text):
    assert not set(plotly_text(text)) & set("<>%$")
    assert html.unescape(plotly_text(text)) == text


def test_a_user_who_gets_nothing_has_no_line():
    scenario = Scenario.paper(stations=2, users=2)
    beams = scenario.problem().channels.conj() * [[1], [0]]
    design = audit(scenario.problem(), beams, np.ones((2, 2), bool)).design
    view = NetworkView.of_scenario(scenario)
    lines = [trace for trace in network_figure(view, design).data if trace.meta == "link"]
    assert [line.line.color for line in lines] == [view.user_colours[0]]
