from dataclasses import replace
from xml.etree import ElementTree

import pytest

from comp_core import Scenario, solve, solve_for_links

SCENARIO = Scenario.paper(users=3).edit("U1", name="<i>Ada</i>", min_sinr_db=3)


def text_of(thing):
    return " ".join(ElementTree.fromstring(thing._repr_html_()).itertext())


def test_a_scenario_shows_its_map_and_what_is_not_the_papers():
    shown = text_of(replace(SCENARIO, max_links=2))
    assert "3 stations ▲ and 3 users ●" in shown and "their own: <i>Ada</i>" in shown
    assert "Links per user 2" in shown and "Backhaul per station 200 Mnats/s" in shown and "Seed" not in shown


@pytest.mark.parametrize(("stations", "users"), [(0, 0), (1, 0), (100, 40)])
def test_a_scenario_of_any_size_shows_itself(stations, users):
    assert text_of(Scenario.paper(stations=stations, users=users)).count("▲") == stations + 1


def test_a_large_problem_is_cut_short_and_names_its_restriction():
    shown = text_of(Scenario.paper(stations=20, users=2).problem())
    assert "sum rate over each user's 3 strongest stations" in shown and "9 more" in shown


def test_a_result_says_no_more_than_was_proved():
    problem = SCENARIO.problem()
    best = solve(problem)
    assert f"Optimal sum rate {best.value:.4g}" in text_of(best)
    assert "Infeasible" in text_of(solve(replace(problem, min_sinr=1e12)))
    for result in (solve(problem, "nearest"), solve_for_links(problem, best.design.links)):
        assert "Optim" not in text_of(result) and "Served by" in text_of(result)
