import json
import math

import pytest

from comp_core import Scenario, solve
from comp_core.plots.curves import summary_curves
from comp_core.plots.distributions import spread_figure, summary_distribution
from comp_core.plots.lines import clicked_solve
from comp_core.plots.overlay import overlay_figure
from comp_core.plots.theme import PAPER
from comp_core.presentation.view import NetworkView
from tests.sweep_rows import every_outcome, made_up, small_sweep


def traces(figure):
    """By name, as the browser gets them."""
    return {trace.get("name"): trace for trace in json.loads(figure.to_json())["data"]}


def test_a_mean_that_lacks_draws_says_so_and_opens_the_draw_nearest_to_it():
    summary = small_sweep().summary(every_outcome())
    curve = traces(summary_curves(summary))["Best found"]
    assert (curve["y"], curve["marker"]["color"]) == ([150], [PAPER])
    assert "Mean of 2 of 6 draws<br>Infeasible: 1<br>Error: 1" in curve["text"][0]
    assert clicked_solve(summary, curve["customdata"][0]) == (0, (100,), "optimal")


def test_the_curve_and_its_band_break_where_there_is_no_mean():
    rows = [made_up(draw, "optimal", 10.0 + draw, value=value) for draw in (0, 1, 2) for value in (100, 300)]
    summary = small_sweep(values=(100, 200, 300), methods=("optimal",)).summary(rows)
    drawn, margin = (
        traces(summary_curves(summary)),
        summary.tally("optimal", (100,)).mean("value").margin * 10,
    )
    assert drawn["Optimum"]["y"] == [110, None, 110]
    assert drawn[None]["x"] == [100, 100, None, 300, 300, None]
    assert drawn[None]["y"][:2] == pytest.approx([110 + margin, 110 - margin])


def test_a_share_at_unlimited_backhaul_can_be_clicked():
    rows = [made_up(4, "optimal", 10.0, value=math.inf), made_up(4, "sparse_wmmse", 7.5, value=math.inf)]
    summary = small_sweep(values=(100, math.inf)).summary(rows)
    dots = traces(spread_figure(summary))["Dai-Yu baseline"]
    assert dots["y"] == [75]
    assert clicked_solve(summary, dots["customdata"][0]) == rows[1].solve
    assert traces(summary_curves(summary))["Optimum"]["x"] == [0, 1]


def test_the_distribution_of_rates_has_every_user_of_the_draws_in_the_means():
    drawn = traces(summary_distribution(small_sweep().summary(every_outcome()), "rates", (100,)))
    curve = drawn["Dai-Yu baseline (2 of 6 draws)"]
    assert (curve["x"], curve["y"]) == ([20, 47.5, 60, 142.5], [25, 50, 75, 100])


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
