from dataclasses import replace

import numpy as np

from comp_core.plots.rate_region import MAX_DRAWN_BOXES, region_figure
from comp_core.plots.search import MAX_CURVE_POINTS, bounds_figure, tree_figure
from comp_core.presentation.view import NetworkView
from comp_core.studies.rate_region import TWO_USERS, RateRegion
from comp_core.studies.replay import Replay
from tests.traces import random_trace

VIEW = NetworkView.of_scenario(TWO_USERS)


def traces(figure):
    return {trace.get("name"): trace for trace in figure.to_dict()["data"]}


def test_every_nodes_hover_gives_its_bound_and_its_fate_with_names_as_text():
    replay = Replay(random_trace(1, 20))
    drawn = traces(tree_figure(replace(VIEW, users=("<a>", "U2")), replay, replay.layout(), 12))
    assert sum(len(drawn[name]["x"]) for name in ("Open", "Split", "Pruned")) == 25
    for name, fate in {"Open": "may still hold", "Split": "does not serve", "Pruned": "cannot beat"}.items():
        notes = [note.replace("<br>", " ") for note in drawn[name]["hovertext"]]
        assert notes and all("Bound: " in note and fate in note for note in notes)
        assert all("&lt;a&gt;" in note and "<a>" not in note for note in notes)


def test_the_bounds_of_a_long_search_are_thinned_and_end_on_the_step_shown():
    upper = traces(bounds_figure(VIEW, Replay(random_trace(0, 5000)), 4001, "optimal"))["Proved bound"]
    assert len(upper["x"]) <= MAX_CURVE_POINTS
    assert (upper["x"][-1], upper["y"][-1]) == (4001, (10 + 10 / 4001) * VIEW.scale)


def test_the_region_shows_the_backhaul_limits_that_cut_it_and_a_bounded_number_of_boxes():
    edge = np.array([[0, 10], [8, 8], [10, 0]])
    region, boxes = RateRegion(edge, edge, True), [((1, 2), (3, 4))] * 1000

    def drawn(backhaul):
        return traces(region_figure(VIEW, replace(TWO_USERS.problem(), backhaul=backhaul), region, boxes))

    assert drawn(12)["Backhaul, both users"]["x"] == [0, 120, None]
    assert "Backhaul, one user" in drawn(9) and "Backhaul, one user" not in drawn(12)
    assert not any(name.startswith("Backhaul") for name in drawn(np.inf))
    assert drawn(12)["Open boxes"]["x"] == [10, 20, 20, 10, 10, None] * MAX_DRAWN_BOXES
