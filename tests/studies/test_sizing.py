import math
from dataclasses import replace

import pytest

from comp_core import Consumption, Problem, solve
from comp_core.model.objectives import OBJECTIVES
from comp_core.model.units import dbm_from_watts
from comp_core.presentation.view import NetworkView
from comp_core.studies.sizing import at_level, size_resource
from comp_core.studies.trials import Trials
from comp_core.ui.pages.what_if.sentences import sizing_verdict
from tests.support import random_problem

ONE_LINK = Problem([[[10]]], power=1, noise=1)  # Its rate is min(ln(1 + 100 power), backhaul).


def sized(problem, resource, share=0.95):
    sizing = list(size_resource(problem, resource, share, Trials(seconds=600)))[-1]
    return sizing, " ".join(sizing_verdict(NetworkView.of_problem(problem), sizing))


@pytest.mark.parametrize("share", [0.01, 0.5, 0.95])
def test_the_backhaul_that_one_link_needs_is_bracketed(share):
    sizing, _ = sized(ONE_LINK, "backhaul", share)
    assert sizing.too_little < share * math.log(101) <= sizing.enough < sizing.too_little + 0.1


def test_unlimited_power_is_where_the_backhaul_takes_over():
    sizing, said = sized(replace(ONE_LINK, backhaul=6), "power")
    needed = dbm_from_watts(math.expm1(0.95 * 6) / 100)
    assert sizing.too_little < needed <= sizing.enough < needed + 0.2
    assert "95% of the unlimited optimum" in said


def test_with_no_ceiling_the_share_is_of_the_optimum_today():
    sizing, said = sized(ONE_LINK, "power", 0.5)
    assert sizing.enough == pytest.approx(dbm_from_watts((math.sqrt(101) - 1) / 100), abs=0.15)
    assert "50% of the optimum at 30 dBm. No ceiling is in sight" in said


@pytest.mark.parametrize(
    ("resource", "limit"), [("backhaul", {"min_sinr": 200}), ("power", {"backhaul": 0.1})]
)
def test_the_other_limit_can_stand_in_the_way(resource, limit):
    sizing, said = sized(replace(ONE_LINK, **{"min_sinr": 1} | limit), resource)
    assert sizing.enough is None
    assert said.startswith("Infeasible even with")


@pytest.mark.parametrize("resource", ["backhaul", "power"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_enough_is_enough_and_too_little_is_not(objective, resource):
    problem = random_problem(2, objective=objective, consumption=Consumption(0.5, 1, 0.5, 0.1))
    sizing, _ = sized(problem, resource, 0.9)
    enough, short = (
        solve(at_level(problem, resource, level), gap=1e-4) for level in (sizing.enough, sizing.too_little)
    )
    best = sizing.reference
    assert problem.goal.share(short.value, best.value) < 0.9 <= problem.goal.share(enough.bound, best.bound)


def test_the_backhaul_that_compression_needs():
    sizing, _ = sized(replace(ONE_LINK, transport="compression", backhaul=1), "backhaul")
    # The SINR is 100 (1 - x) / (1 + 100 x), where x = exp(-backhaul) is the noise's share of the power.
    needed = -math.log((101**0.05 - 1) / 100)
    assert sizing.too_little < needed <= sizing.enough < needed + 0.1


def test_more_power_lifts_the_limits_on_the_total_and_the_antennas_too():
    sizing, _ = sized(replace(ONE_LINK, backhaul=6, total_power=0.5, antenna_power=0.1), "power")
    assert sizing.enough == pytest.approx(10 + dbm_from_watts(math.expm1(0.95 * 6) / 100), abs=0.2)


def test_backhaul_is_not_sized_where_more_can_be_worse():
    paid = Consumption(1, 1, 0, per_rate=1)
    problem = replace(
        ONE_LINK, backhaul=6, transport="compression", objective="energy_efficiency", consumption=paid
    )
    with pytest.raises(ValueError, match="more backhaul can be worse"):
        sized(problem, "backhaul")


@pytest.mark.parametrize("resource", ["backhaul", "power"])
def test_the_answer_stays_once_it_is_applied(resource):
    problem = random_problem(2)
    enough = sized(problem, resource)[0].enough
    assert sized(at_level(problem, resource, enough + 0.01), resource)[0].enough == pytest.approx(enough)
