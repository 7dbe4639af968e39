import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comp_core import Scenario, solve
from comp_core.model.problem import nearly_equal
from comp_core.studies.networks import more_power, with_limits
from comp_core.studies.tidy import tidy
from comp_core.studies.widening import on_one_rule, solve_widening, with_all_stations

MIXED = (
    Scenario.paper(users=3, total_power_dbm=49, antenna_power_dbm=41)
    .edit("BS2", power_dbm=30, backhaul_mnats=math.inf)
    .edit("U3", min_sinr_db=-math.inf)
)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.floats(0.01, 100),
    st.lists(st.sampled_from([0, 7.7, 20, math.inf]), min_size=3, max_size=3),
    st.lists(st.sampled_from([0, 1, 3.3]), min_size=3, max_size=3),
)
def test_a_scenario_takes_the_limits_that_its_problem_would(factor, backhaul, floors):
    limits = more_power(MIXED.problem(), factor) | {"backhaul": backhaul, "min_sinr": floors}
    assert nearly_equal(with_limits(MIXED, **limits).problem(), with_limits(MIXED.problem(), **limits))


def test_the_shared_setting_moves_and_a_nodes_own_stays_its_own():
    louder = with_limits(MIXED, **more_power(MIXED.problem(), 10))
    assert louder == replace(MIXED, power_dbm=56, total_power_dbm=59, antenna_power_dbm=51).edit(
        "BS2", power_dbm=40
    )
    assert with_limits(MIXED, backhaul=38.6) == replace(MIXED, backhaul_mnats=386).edit(
        "BS2", backhaul_mnats=None
    )


@pytest.mark.parametrize(
    ("stations", "candidates", "expected"),
    [((5, 6), None, (5, 6)), ((7, 5), None, (7, 5)), ((6, 7), None, (3, 3)), ((5, 6), 2, (2, 2))],
)
def test_both_sides_of_a_comparison_get_one_rule(stations, candidates, expected):
    pair = on_one_rule(*(Scenario.paper(stations=count, candidates=candidates) for count in stations))
    assert tuple(each.candidates_per_user for each in pair) == expected


def test_only_the_default_restriction_gives_way():
    # U1's three strongest stations have no backhaul.
    scenario = Scenario.paper(stations=6, users=1)
    for station in np.flatnonzero(scenario.problem().allowed_links):
        scenario = scenario.edit(f"BS{station + 1}", backhaul_mnats=0)
    result = solve_widening(scenario.problem(), with_all_stations(scenario).problem())
    assert (result.status, result.scope.whole) == ("optimal", True)
    chosen = replace(scenario, candidates=3)
    assert solve_widening(chosen.problem(), with_all_stations(chosen).problem()).status == "infeasible"


def test_tidying_drops_the_links_that_earn_nothing_and_keeps_the_proof():
    scenario = Scenario.paper(stations=2, users=2)
    problem = replace(
        scenario.problem(), backhaul=None, channels=scenario.problem().channels * [[[1]], [[2e-5]]]
    )
    found = solve(problem)
    tidied = tidy(found, 1e-3, time_limit=60)
    assert found.design.links.all()
    assert tidied.design.links.tolist() == [[True, True], [False, False]]
    assert (tidied.status, tidied.value) == ("optimal", pytest.approx(found.value, rel=2.5e-4))
    assert tidied.gap <= 1e-3


def test_tidying_keeps_each_link_that_is_worth_something():
    found = solve(Scenario.paper().problem())
    assert (tidy(found, 0.05, time_limit=60).design.links == found.design.links).all()
