import math

import pytest

from benchmarks.contest import TIGHT_GAP, Entry, Heat, Outcome, disagreements, run_heat
from benchmarks.contest_report import reference_table, speed_up
from benchmarks.reference import Case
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


@pytest.mark.parametrize(
    "limits",
    [{"weights": [1, 2]}, {"backhaul": [0, math.inf], "min_sinr": 0}, {"backhaul": 0.1}]
    + [{"objective": name, "consumption": Consumption(0.5, 2, 1, 0.1)} for name in list(OBJECTIVES)[1:]],
    ids=["weighted", "one station", "infeasible", *list(OBJECTIVES)[1:]],
)
def test_scip_agrees_with_the_dual_bound_search(limits):
    pytest.importorskip("pyscipopt")
    problem = random_problem(1, antennas=1, **{"min_sinr": 0.2} | limits)
    known = solve(problem, gap=1e-4)
    case = Case("tiny", problem, (known.lower_bound, known.upper_bound))
    result = run_heat("scip", Heat("tiny", [case], 120, TIGHT_GAP))
    assert not disagreements([result])
    assert result.outcomes[0].gap <= TIGHT_GAP
    assert result.outcomes[0].seconds_to_loose <= result.outcomes[0].seconds_to_gap
