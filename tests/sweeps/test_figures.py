import json
import math

import pytest

from comp_core import Scenario, solve
from comp_core.plots.overlay import overlay_figure
from comp_core.plots.theme import PAPER
from comp_core.presentation.view import NetworkView
from comp_core.sweeps.figures import clicked_case, mean_figure, share_figure
from comp_core.sweeps.summary import Summary
from tests.sweep_rows import every_outcome, made_up, small_sweep


def traces(figure):
    """By name, as the browser gets them."""
    return {trace.get("name"): trace for trace in json.loads(figure.to_json())["data"]}


def test_a_mean_that_lacks_draws_says_so_and_opens_the_draw_nearest_to_it():
    summary = Summary(small_sweep(), every_outcome())
    curve = traces(mean_figure(summary))["Optimum"]
    assert (curve["y"], curve["marker"]["color"]) == ([300], [PAPER])
    assert "Mean of 3 of 6 draws<br>Infeasible: 1<br>Hit a limit: 1<br>Error: 1" in curve["text"][0]
    assert clicked_case(summary.sweep, curve["customdata"][0]) == (1, 100, "optimal")


def test_the_curve_and_its_band_break_where_there_is_no_mean():
    rows = [made_up(draw, "optimal", 10.0 + draw, value=value) for draw in (0, 1, 2) for value in (100, 300)]
    summary = Summary(small_sweep(values=(100, 200, 300), methods=("optimal",)), rows)
    drawn, margin = traces(mean_figure(summary)), summary.tally("optimal", 100).mean.margin * 10
    assert drawn["Optimum"]["y"] == [110, None, 110]
    assert drawn[None]["x"] == [100, 100, None, 300, 300, None]
    assert drawn[None]["y"][:2] == pytest.approx([110 + margin, 110 - margin])


def test_a_share_at_unlimited_backhaul_can_be_clicked():
    rows = [made_up(4, "optimal", 10.0, value=math.inf), made_up(4, "sparse_wmmse", 7.5, value=math.inf)]
    summary = Summary(small_sweep(values=(100, math.inf)), rows)
    dots = traces(share_figure(summary))["Dai-Yu baseline"]
    assert dots["y"] == [75]
    assert clicked_case(summary.sweep, dots["customdata"][0]) == rows[1].case
    assert traces(mean_figure(summary))["Optimum"]["x"] == [0, 1]


@pytest.mark.parametrize("axis", ["iterations", "seconds"])
def test_figure_1_ends_at_the_results_in_mnats(axis):
    scenario = Scenario.paper(stations=2, users=2)
    best, other = solve(scenario.problem()), solve(scenario.problem(), "nearest")
    drawn = traces(overlay_figure(NetworkView.of_scenario(scenario), [best], [other], axis))
    assert {name: trace["y"][-1] for name, trace in drawn.items()} == {
        "Dual-bound search UB": 10 * best.upper_bound,
        "Dual-bound search LB": 10 * best.lower_bound,
        "Nearest station": 10 * other.lower_bound,
    }
    assert all(x > 0 for trace in drawn.values() for x in trace["x"])
