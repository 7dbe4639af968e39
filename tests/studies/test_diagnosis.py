import re
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from comp_core import Problem, Scenario, solve
from comp_core.presentation.view import NetworkView
from comp_core.studies.diagnosis import diagnose
from tests.support import random_problem


def diagnosed(scenario, **options):
    assert solve(scenario.problem()).status == "infeasible"
    return diagnose(scenario.problem(), NetworkView.of_scenario(scenario), **{"time_limit": 60} | options)


def test_a_distant_user_is_named_as_out_of_reach():
    found = diagnosed(Scenario.paper().edit("U3", x_m=-20_000, name="Ada"))
    assert (found.cause, found.users) == ("radio", (2,))
    assert "Ada is out of reach" in found.explanation
    assert "move Ada nearer" in found.remedy


def test_interference_is_blamed_on_the_radio_and_on_nobody():
    found = diagnosed(Scenario.paper(stations=1, users=3, antennas=1, min_sinr_db=3, k_factor=np.inf))
    assert (found.cause, found.users) == ("radio", ())
    assert "power by" not in found.remedy


def test_one_user_with_a_demanding_floor_is_the_one_in_the_way():
    # One antenna can serve floors g only if the sum of g / (1 + g) is under 1: here 0.9 + 0.17 + 0.17.
    problem = Problem(np.full((1, 3, 1), 100.0), power=1, noise=1, min_sinr=[0.2, 9, 0.2])
    found = diagnose(problem, NetworkView.of_problem(problem), time_limit=60)
    assert (found.cause, found.users) == ("radio", (1,))
    assert "U2 is the one in the way" in found.explanation


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (Scenario.paper(backhaul_mnats=0), "41.59 Mnats/s in all"),
        (Scenario.paper(stations=2, users=3, backhaul_mnats=13), "room for only 2 of the 3 users"),
        (Scenario.paper(backhaul_mnats=20).edit("U1", min_sinr_db=10), "U1 needs 23.98 Mnats/s"),
    ],
)
def test_a_backhaul_shortage_is_counted_out(scenario, words):
    found = diagnosed(scenario)
    assert found.cause == "backhaul"
    assert words in found.explanation


def test_both_limits_can_fall_short():
    assert diagnosed(Scenario.paper(backhaul_mnats=1).edit("U3", x_m=-20_000)).cause == "both"


@pytest.mark.parametrize("scenario", [Scenario.paper(backhaul_mnats=10), Scenario.paper(power_dbm=10)])
def test_every_promised_cure_works(scenario):
    remedy = diagnosed(scenario).remedy
    cures = {
        r"backhaul of at least ([\d.]+)": lambda level: {"backhaul_mnats": level},
        r"floor by (\d+)": lambda drop: {"min_sinr_db": scenario.min_sinr_db - drop},
        r"power by (\d+)": lambda rise: {"power_dbm": scenario.power_dbm + rise},
    }
    changes = [cure(float(found[1])) for words, cure in cures.items() if (found := re.search(words, remedy))]
    assert len(changes) == 2
    for change in changes:
        assert solve(replace(scenario, **change).problem(), gap=0.5).design is not None


def test_without_time_to_solve_nothing_is_claimed():
    scenario = Scenario.paper(stations=1, users=3, antennas=1, min_sinr_db=3, k_factor=np.inf)
    cancelled = threading.Event()
    cancelled.set()
    for options in ({"time_limit": 0}, {"cancel": cancelled}):
        found = diagnosed(scenario, **options)
        assert found.cause == "unknown"
        assert found.remedy.startswith("It may help")


@given(st.integers(0, 1000), st.floats(5, 200), st.floats(1, 8))
def test_the_radio_is_blamed_exactly_when_unlimited_backhaul_would_not_help(seed, floor, backhaul):
    problem = random_problem(seed, users=3, min_sinr=floor, backhaul=backhaul)
    assume(solve(problem).status == "infeasible")
    found = diagnose(problem, NetworkView.of_problem(problem), time_limit=60)
    unlimited = solve(replace(problem, backhaul=None), gap=0.5)
    assert (found.cause in ("radio", "both")) == (unlimited.status == "infeasible")
