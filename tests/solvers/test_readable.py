"""The fast search, held to the slow one that docs/method.md teaches."""

import math
from dataclasses import replace

import numpy as np
import pytest

from comp_core import Consumption, Problem, audit, solve
from comp_core.model.objectives import OBJECTIVES
from comp_core.solvers import readable
from tests.support import random_designs, random_problem

STEADY = Consumption(efficiency=[0.4, 0.2], active=1, sleep=1, per_rate=[0.1, 0])
SLEEPY = Consumption(efficiency=0.4, active=[2, 6], sleep=0.5, per_rate=0.1)
FEASIBLE = {
    "scarce backhaul": random_problem(0, backhaul=[2, 4], consumption=STEADY),
    "a zero channel": Problem([[[10], [10]], [[0], [10]]], power=1, noise=1, min_sinr=10),
    "a mask and weights": random_problem(1, allowed_links=[[1, 1], [0, 1]], weights=[2, 0.5]),
    "a floor with no weight": random_problem(2, weights=[1, 0], min_sinr=[0, 1], backhaul=[0, 5]),
    "a floor that fills the backhaul": random_problem(0, backhaul=math.log(2), min_sinr=1),
    "sleep": random_problem(5, consumption=SLEEPY, min_sinr=[0.5, 0]),
    "three users": random_problem(3, 1, 3, 3, power=10, backhaul=None),
    "a poor estimate and a total": random_problem(6, channel_error=0.5, total_power=0.7, max_links=1),
    "compression": random_problem(5, transport="compression", antenna_power=0.4, consumption=SLEEPY),
    "a required link": random_problem(5, required_links=[[0, 0], [1, 0]], consumption=SLEEPY),
}
INFEASIBLE = {
    "interference": random_problem(0, stations=1, antennas=1, min_sinr=1.5),
    "three users for two places": random_problem(0, users=3, backhaul=1, min_sinr=1),
    "a user that hears nothing": Problem([[[10], [0]], [[3], [0]]], power=1, noise=1, min_sinr=0.1),
}


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("name", FEASIBLE)
def test_both_searches_prove_the_same_optimum(name, objective):
    problem = replace(FEASIBLE[name], objective=objective)
    slow, fast = readable.search(problem, gap=0.01), solve(problem, gap=1e-4)
    assert slow.status == fast.status == "optimal"
    assert audit(problem, slow.design.beamformers).ok
    assert not problem.goal.refutes(slow.value, fast.bound)
    assert not problem.goal.refutes(fast.value, slow.bound)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("name", INFEASIBLE)
def test_both_searches_prove_that_there_is_no_design(name, objective):
    problem = replace(INFEASIBLE[name], objective=objective)
    assert readable.search(problem).status == solve(problem).status == "infeasible"


def test_a_costly_station_sleeps():
    result = readable.search(replace(FEASIBLE["sleep"], objective="min_power"))
    assert result.design.links.any(axis=1).tolist() == [True, False]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_region_is_closed_at_a_target_that_one_of_its_designs_reaches(objective):
    problem = random_problem(4, backhaul=[5, math.inf], min_sinr=0.1, consumption=STEADY, objective=objective)
    designs = list(random_designs(problem, 0, 12))
    assert len(designs) >= 5
    for design in designs:
        received = abs(np.einsum("bkm,bjm->kj", problem.channels, design.beamformers)) ** 2
        level = 1 + received.sum(axis=1) - received.diagonal()
        region = readable.Region([[each] for each in design.links.T], level, level * 1.01, np.ones(2, bool))
        question = readable.ask(problem, region.awake, design.objective)
        assert readable.bound(problem, region, question)[0] >= -readable.SLACK


def test_with_no_time_it_claims_nothing():
    result = readable.search(FEASIBLE["sleep"], time_limit=0)
    assert (result.status, result.stop_reason, result.bound) == ("unknown", "time_limit", math.inf)
