import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from comp_core import Scenario, Station, User, solve
from comp_core.model.result import result_of_design
from comp_core.plots.siting import site_figure
from comp_core.presentation.view import NetworkView
from comp_core.studies.power_model import with_goal
from comp_core.studies.siting import MAP_GAP, map_sites, with_station
from comp_core.studies.trials import Trials
from comp_core.ui.pages.what_if.sentences import site_verdict

REMOTE = Scenario((Station("Hub", 0, 0),), (User("Ada", 3000, 400),), backhaul_mnats=math.inf, antennas=1)


def mapped(scenario):
    base = solve(scenario.problem())
    steps, view = list(map_sites(scenario, base, Trials(seconds=600))), NetworkView.of_scenario(scenario)
    heat = site_figure(view, steps[-1], base, base.design).data[0]
    return steps, site_verdict(view, base, steps[-1], True)[0], np.array(heat["z"], float)


def test_the_map_grows_finer_and_closes_in_on_a_remote_user():
    scenario = replace(REMOTE, min_sinr_db=-40)
    steps, said, gains = mapped(scenario)
    first, last = steps[0], steps[-1]
    assert [len(step.values) for step in steps] == list(range(1, len(steps) + 1))
    assert first.filled().shape == last.filled().shape == gains.shape
    assert math.dist(last.ranked[0], (3000, 400)) <= (last.x_m[1] - last.x_m[0]) / math.sqrt(2)
    assert "m from Ada: it gains about" in said
    placed = solve(scenario.add_station(*last.ranked[0]).problem())
    assert gains.max() == pytest.approx(
        10 * (placed.value - solve(scenario.problem()).value), rel=2 * MAP_GAP
    )


def test_an_infeasible_network_shows_the_sites_that_would_serve_it():
    _, said, values = mapped(replace(REMOTE, min_sinr_db=30))
    assert "it gives a design" in said
    assert 0 < np.isnan(values).mean() < 1


def test_under_least_power_a_station_that_is_not_needed_only_costs():
    _, said, savings = mapped(with_goal(replace(REMOTE, min_sinr_db=-40), "min_power"))
    assert said.startswith("No site tried pays: even at the best, the power drawn rises by about 5")
    assert savings == pytest.approx(-56, abs=3)


def test_a_sixth_station_takes_no_link_away():
    five = Scenario.paper(stations=5, users=3, antennas=1, backhaul_mnats=math.inf)
    base, six = solve(five.problem()), with_station(five, (5000, 5000))
    assert solve(five.add_station(5000, 5000).problem()).bound < base.value  # By the default's three.
    assert solve(six.problem()).bound >= base.value


def test_a_site_that_ran_out_of_time_is_not_mapped_as_a_loss():
    scenario, cut_short = replace(REMOTE, min_sinr_db=-40), itertools.cycle([False, True])
    base = solve(scenario.problem())

    def solver(problem, **options):
        return result_of_design(problem, "optimal", None) if next(cut_short) else solve(problem, **options)

    steps = list(map_sites(scenario, base, Trials(seconds=600, solver=solver)))
    assert len(steps[-1].values) == math.ceil(len(steps) / 2)
    assert steps[-1].filled().min() >= (1 - MAP_GAP) * base.value
