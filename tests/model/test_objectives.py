import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Consumption, Problem, audit, solve
from comp_core.model.objectives import OBJECTIVES
from comp_core.model.result import shares, with_best_design
from comp_core.model.rounding import number
from tests.support import random_problem

CONSUMPTION = Consumption(efficiency=[0.5, 0.25, 1], active=10, sleep=3, per_rate=2)
APART = Problem(np.eye(3)[:, :2, None], 5, 1, None, 0.5, [1, 3], consumption=CONSUMPTION)
BEAMS = np.sqrt([[1, 0], [0, 3], [0, 0]])[:, :, None]
RATES = math.log(2), math.log(4)
WATTS = 1 / 0.5 + 3 / 0.25 + 10 + 10 + 3 + 2 * sum(RATES)


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("sum_rate", RATES[0] + 3 * RATES[1]),
        ("max_min", RATES[1] / 3),
        ("proportional_fair", (RATES[0] * RATES[1] ** 3) ** 0.25),
        ("energy_efficiency", (RATES[0] + 3 * RATES[1]) / WATTS),
        ("min_power", WATTS),
    ],
)
def test_the_value_of_a_design_worked_by_formula(objective, value):
    assert audit(replace(APART, objective=objective), BEAMS).design.objective == pytest.approx(value)


@pytest.mark.parametrize("objective", ["max_min", "proportional_fair"])
def test_a_user_with_no_weight_does_not_count_for_fairness(objective):
    problem = replace(APART, objective=objective, weights=[0, 1], min_sinr=0)
    assert audit(problem, BEAMS * [[0], [1]]).design.objective == pytest.approx(RATES[1])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"efficiency": 0}, "efficiency must be a fraction"),
        ({"efficiency": 40}, "efficiency must be a fraction"),
        ({"active": -1}, "active must be zero or more"),
        ({"per_rate": math.nan}, "per_rate must be zero or more"),
        ({"active": [[1]]}, "one value per station"),
        ({"active": [1, 2], "per_rate": [1, 2, 3]}, "2 and 3 stations"),
        ({"active": 1, "sleep": 2}, "must not be more than active"),
    ],
)
def test_a_bad_consumption_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        Consumption(**settings)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"objective": "fair"}, "objective must be one of sum_rate"),
        ({"objective": "min_power", "min_sinr": 0}, "silence is the answer"),
        ({"objective": "energy_efficiency", "min_sinr": 0, "consumption": None}, "keeps rising"),
        ({"consumption": Consumption(active=[1, 2])}, r"one value per station \(3\)"),
    ],
)
def test_a_setting_with_no_meaningful_optimum_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        replace(APART, **change)


def test_the_fingerprint_tells_objectives_and_consumptions_apart():
    problems = [replace(APART, objective=name) for name in OBJECTIVES]
    problems += [replace(APART, consumption=None), replace(APART, consumption=Consumption(active=1))]
    assert len({problem.fingerprint for problem in problems}) == len(problems)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_better_design_has_a_higher_share_and_becomes_the_best_known(objective):
    problem = random_problem(1, 3, 3, objective=objective, consumption=Consumption(0.4, 2, 1), min_sinr=0.1)
    best, near = solve(problem), solve(problem, "mrt")
    of_best, of_bound = shares(near.value, best)
    assert 0 < of_bound <= of_best < 1 == shares(best.value, best)[0]
    assert with_best_design(best, [near.design, None], 1e-3) is best
    improved = with_best_design(near, [best.design], 1e-3)
    assert (improved.design, improved.value, improved.status) == (best.design, best.value, "feasible")
    with pytest.raises(ValueError, match="beats the result's bound"):
        shares(best.bound * 1.001**problem.goal.sign, best)


@given(value=st.floats(1e-9, 1e9), digits=st.integers(1, 8))
def test_bounds_round_outwards_by_less_than_one_digit(value, digits):
    below, above = (float(number(value, side, digits).replace(",", "")) for side in (-1, 1))
    assert below * (1 - 1e-11) <= value <= above * (1 + 1e-11)
    assert above - below <= value * 10 ** (1 - digits) * 1.001
