import math
from dataclasses import replace

import pytest

from comp_core import Scenario, solve
from comp_core.plots import plot_bounds, plot_loads, plot_map

SCENARIO = Scenario.paper(users=3).edit("U1", name="Ada")


@pytest.fixture(scope="module")
def results():
    return solve(SCENARIO.problem()), solve(SCENARIO.problem(), "nearest")


def test_a_scenario_gives_the_places_the_names_and_the_unit(results):
    users = plot_map(*results, scenario=SCENARIO, bits=True).data[-1]
    assert list(users.x) == [user.x_m for user in SCENARIO.users] == list(plot_map(SCENARIO).data[-1].x)
    name, rate = users.text[0].split("<br>")
    assert "Ada" in name and float(rate) == pytest.approx(
        results[0].design.rates[0] * 10 / math.log(2), rel=0.01
    )


def test_without_a_scenario_rates_are_per_hertz_and_the_figure_can_be_changed(results):
    bounds, loads = plot_bounds(*results).update_layout(title="Mine"), plot_loads(*results)
    assert bounds.layout.yaxis.title.text == "Sum rate (nats/s/Hz)" and "Mine" in bounds.to_json()
    assert sum(loads.data[0].y) == pytest.approx(results[0].design.loads.sum())


@pytest.mark.parametrize("plot", [plot_map, plot_bounds, plot_loads])
def test_a_result_is_never_drawn_on_another_network(plot, results):
    with pytest.raises(ValueError, match="scenario has other channels"):
        plot(results[0], scenario=replace(SCENARIO, seed=1))
    with pytest.raises(TypeError, match="scenario="):
        plot(results[0], SCENARIO)
    assert plot(solve(replace(SCENARIO, min_sinr_db=99).problem())).to_dict()["layout"]
