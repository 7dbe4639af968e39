from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import solve
from comp_core.model.objectives import OBJECTIVES
from comp_core.model.trace import TraceNode
from comp_core.plots.search import bounds_figure, tree_figure
from comp_core.presentation.view import NetworkView
from comp_core.studies.power_model import with_goal
from comp_core.studies.rate_region import TWO_USERS
from comp_core.studies.replay import MAX_DRAWN_NODES, Replay, named
from comp_core.ui.pages.inside_the_search.player import Player
from tests.support import random_problem
from tests.traces import random_trace

VIEW = NetworkView.of_scenario(TWO_USERS)


@given(seed=st.integers(0, 999), splits=st.integers(0, 60), limit=st.integers(3, 50), data=st.data())
def test_each_node_is_drawn_or_folded_into_its_last_drawn_ancestor(seed, splits, limit, data):
    trace = random_trace(seed, splits)
    root = data.draw(st.integers(0, len(trace.nodes) - 1))
    layout = Replay(trace).layout(root, limit)
    drawn = layout.nodes.tolist()
    assert len(drawn) <= limit
    for number in range(len(trace.nodes)):
        ancestor = number
        while ancestor >= 0 and ancestor not in drawn:
            ancestor = trace.nodes[ancestor].parent
        assert layout.place[number] == (drawn.index(ancestor) if ancestor >= 0 else -1)
    assert [drawn[place] for place in layout.parents[1:]] == [trace.nodes[node].parent for node in drawn[1:]]
    assert len(set(zip(layout.x, layout.depth, strict=True))) == len(drawn)


@given(seed=st.integers(0, 999), step=st.integers(0, 30))
def test_a_step_shows_only_what_was_known_by_then(seed, step):
    replay = Replay(random_trace(seed, 30))
    states = replay.states(step)
    assert np.count_nonzero(states != "") == 2 * step + 1
    assert np.count_nonzero(states == "split") == step
    assert (replay.incumbent(step) is None) == (step < 2) == (replay.values[step] == -np.inf)
    if step:
        assert replay.trace.nodes[replay.active_node(step)].closed == step


def test_a_tree_of_ten_thousand_nodes_is_drawn_small_and_every_node_can_be_reached():
    replay = Replay(random_trace(0, 5000))
    layout = replay.layout()
    figure = tree_figure(VIEW, replay, layout, replay.last_step)
    assert len(layout.nodes) <= MAX_DRAWN_NODES
    assert len(figure.to_json()) < 150_000
    while 10_000 not in layout.nodes:
        clicked = layout.nodes[layout.place[10_000]]
        assert clicked != layout.nodes[0]
        layout = replay.layout(clicked)


def test_names_are_filled_in_once():
    node = TraceNode(0, 1, None, 1.0, "open", "{station} serves {user}", user=0, station=0)
    view = replace(VIEW, stations=("{user}",), users=(r"\1 {0} 5 nats/s/Hz",))
    assert named(node.branch, node, view) == r"{user} serves \1 {0} 5 nats/s/Hz"


def test_dbrbs_splits_are_told_in_the_views_unit():
    replay = Replay(solve(TWO_USERS.problem(), "dbrb", gap=0.01, record=True).trace)
    splits = [replay.split_of(replay.active_node(step), VIEW) for step in range(1, replay.last_step + 1)]
    assert any("Mnats/s" in split for split in splits)
    assert not any("Hz" in split or "{" in split for split in splits)
    assert named("at most 6.9 nats/s/Hz", replay.trace.nodes[0], VIEW) == "at most 69 Mnats/s"


@pytest.mark.parametrize("method", ["optimal", "dbrb"])
def test_a_real_recording_ends_on_its_result(method):
    result = solve(random_problem(3), method, gap=0.01, record=True)
    replay = Replay(result.trace)
    assert replay.values[-1] == pytest.approx(result.lower_bound)
    assert replay.bounds[-1] == pytest.approx(result.upper_bound, rel=1e-4)
    assert (replay.incumbent(replay.last_step).links == result.design.links).all()
    assert (np.diff(replay.bounds) <= 0).all()
    assert (replay.bounds >= result.lower_bound * (1 - 1e-5)).all()
    assert all(node.reason for node in result.trace.nodes if node.outcome in ("pruned", "infeasible"))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_under_every_goal_the_bound_and_the_best_design_close_in_on_the_result(objective):
    scenario = with_goal(TWO_USERS, objective)
    result, view = solve(scenario.problem(), record=True), NetworkView.of_scenario(scenario)
    replay, sign = Replay(result.trace, result.goal), result.goal.sign
    assert (replay.values[-1], replay.bounds[-1]) == pytest.approx((result.value, result.bound), rel=1e-3)
    values, bounds = (sign * replay.values).tolist(), (sign * replay.bounds).tolist()
    assert values == sorted(values) and bounds == sorted(bounds, reverse=True) and values[-1] <= bounds[-1]
    told = Player(replay, replay.layout(), replay.last_step).standing(view, result.scope)
    assert f"{view.quantity} so far {view.value(result.value)}" in told
    assert (
        view.value_unit
        in bounds_figure(view, replay, 0, "optimal").to_dict()["layout"]["yaxis"]["title"]["text"]
    )


def test_the_recording_of_an_infeasible_problem_ends_with_nothing_left():
    result = solve(random_problem(3, min_sinr=1e4), record=True)
    replay = Replay(result.trace)
    assert result.status == "infeasible"
    assert replay.bounds[-1] == replay.values[-1] == -np.inf
    assert "open" not in replay.states(replay.last_step)


def test_dbrbs_boxes_close_in_on_the_optimum():
    problem = TWO_USERS.problem()
    optimum = solve(problem).lower_bound
    replay = Replay(solve(problem, "dbrb", gap=0.01, record=True).trace)

    def extent(step):
        boxes = np.array(replay.open_boxes(step))
        return np.prod(boxes[:, :, 1].max(axis=0) - boxes[:, :, 0].min(axis=0))

    assert np.array(replay.open_boxes(0))[:, :, 1].sum() >= optimum
    assert replay.boxes_split(0) == [] and replay.boxes_split(replay.last_step)[0] == replay.open_boxes(0)[0]
    assert extent(replay.last_step - 1) < extent(0) / 4
