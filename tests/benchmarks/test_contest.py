import math

import pytest

from benchmarks.contest import LOOSE_GAP, TIGHT_GAP, TOLERANCE, Entry, Heat, Outcome, disagreements, run_heat
from benchmarks.contest_report import reference_table, speed_up
from benchmarks.reference import Case
from benchmarks.scip import solve_with_scip
from comp_core import Consumption, solve
from comp_core.model.objectives import OBJECTIVES
from tests.support import random_problem

CASE = Case("one", random_problem(0), (10.0, 10.1))


def entry(solver, bounds=(10.0, 10.01), seconds=1.0, case=CASE):
    return Entry(solver, Heat("small", [case], 60, TIGHT_GAP), [Outcome(case, *bounds, 7, 0.5, seconds)], 100)


def test_overlapping_bounds_agree():
    assert not disagreements([entry("optimal"), entry("dbrb", (9, 12)), entry("scip", (-math.inf, math.inf))])


@pytest.mark.parametrize("bounds", [(10.05, 11), (9, 9.9), (-math.inf, -math.inf)])
def test_a_design_above_another_solvers_bound_is_a_disagreement(bounds):
    found = disagreements([entry("optimal"), entry("scip", bounds)])
    assert any("optimal" in line and "scip" in line for line in found)


def test_a_design_for_an_infeasible_case_is_a_disagreement():
    assert disagreements([entry("dbrb", case=CASE._replace(optimum=None))])


def test_a_run_that_hit_its_limit_is_shown_as_such():
    stopped = entry("scip", (10, 12), seconds=math.inf)
    assert "| 1 of 1 | 0.5 s | 0 of 1 | over 60 s | 20.0% gap | 7 | 100 MB |" in reference_table([stopped])
    assert "at least 600 times" in speed_up(entry("optimal", seconds=0.1), stopped)
    assert "takes 30 times" in speed_up(entry("optimal", seconds=0.1), entry("scip", seconds=3))


WATTS = Consumption(0.5, 2, 1, 0.1)
CROSS_CHECKS = {
    "weighted": {"weights": [1, 2]},
    "one station": {"backhaul": [0, math.inf], "min_sinr": 0},
    "infeasible": {"backhaul": 0.1},
    **{name: {"objective": name, "consumption": WATTS} for name in list(OBJECTIVES)[1:]},
    "error": {"channel_error": 0.5, "total_power": 0.6},
    "links": {"max_links": 1, "required_links": [[0, 0], [1, 0]]},
    "compression": {"transport": "compression", "backhaul": 2, "antenna_power": 0.4},
    "compression's watts": {"transport": "compression", "objective": "min_power", "consumption": WATTS},
}


@pytest.mark.parametrize("name", CROSS_CHECKS)
def test_scip_agrees_with_the_dual_bound_search(name):
    problem = random_problem(1, antennas=1, **{"min_sinr": 0.2} | CROSS_CHECKS[name])
    ours, theirs = solve(problem, gap=1e-4), solve_with_scip(problem, LOOSE_GAP, 120)
    assert ours.proved and theirs.status == ours.status
    assert theirs.lower_bound <= ours.upper_bound * (1 + TOLERANCE)
    assert ours.lower_bound <= theirs.upper_bound * (1 + TOLERANCE)


def test_the_benchmark_times_scip_to_both_gaps():
    result = run_heat(
        "scip", Heat("tiny", [CASE._replace(problem=random_problem(1, 1, 2, 1))], 120, TIGHT_GAP)
    )
    assert result.outcomes[0].gap <= TIGHT_GAP
    assert result.outcomes[0].seconds_to_loose <= result.outcomes[0].seconds_to_gap
