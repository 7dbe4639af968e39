import math

import numpy as np
import pytest

from benchmarks.reference import load_cases
from comp_core import Scenario, solve
from tests.support import assert_feasible, random_problem


@pytest.mark.parametrize("case", load_cases("small") + load_cases("edge"), ids=lambda case: case.name)
def test_it_gives_an_audited_design_and_a_valid_bound_or_says_unknown(case):
    result = solve(case.problem, "fast")
    if case.optimum is None:
        assert (result.status, result.design) == ("unknown", None)
    else:
        assert_feasible(case.problem, result)
        assert result.lower_bound <= case.optimum[1]
        assert case.optimum[0] <= result.upper_bound < math.inf


def test_it_comes_close_to_the_optimum_on_the_papers_setting():
    shares = []
    for case in load_cases("paper"):
        result = solve(case.problem, "fast")
        assert result.upper_bound >= case.optimum[0]
        shares.append(result.lower_bound / case.optimum[1])
    assert np.mean(shares) >= 0.98
    assert min(shares) >= 0.9


@pytest.mark.parametrize("limits", [{"backhaul": 0}, {"min_sinr": 1e6}, {"allowed_links": np.zeros((2, 2))}])
def test_it_never_says_infeasible(limits):
    result = solve(random_problem(0, **limits), "fast")
    assert (result.status, result.stop_reason) == ("unknown", "completed")
    assert result.upper_bound > -math.inf
    assert "No design was found" in result.message


@pytest.mark.slow
def test_it_serves_forty_users_from_nineteen_stations():
    problem = Scenario.paper(stations=19, users=40).problem()
    result = solve(problem, "fast", time_limit=None)
    assert_feasible(problem, result)
    assert result.lower_bound < result.upper_bound < math.inf
