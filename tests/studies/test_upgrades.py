import math

import numpy as np
import pytest

from comp_core import Problem, Scenario, solve
from comp_core.studies.trials import Trials
from comp_core.studies.upgrades import Upgrade, candidate_upgrades, rank_upgrades


def two_cells(snr, backhaul, **changes):
    """Two links that do not hear each other, so each rate is min(ln(1 + snr), backhaul)."""
    channels = np.diag(np.sqrt(snr))[:, :, None]
    return Problem(channels, power=1, noise=1, backhaul=backhaul, **changes)


def study(problem):
    upgrades = candidate_upgrades(problem, backhaul=1.0, power_db=3.0)
    return list(rank_upgrades(problem, solve(problem), upgrades, Trials(seconds=600)))[-1]


def test_each_range_holds_the_true_gain_and_the_order_follows():
    ranking = study(two_cells([1000, 10], backhaul=[2, 9]))
    more_power = math.log((1 + 10 * 10**0.3) / 11)
    expected = [
        (0, "backhaul", 1, 1.0),
        (1, "power", 2, more_power),
        (1, "backhaul", None, 0),
        (0, "power", None, 0),
    ]
    for outcome, (station, resource, rank, true_gain) in zip(ranking.outcomes, expected, strict=True):
        assert (outcome.upgrade.station, outcome.upgrade.resource, outcome.rank) == (station, resource, rank)
        assert outcome.gain.low - 1e-5 <= true_gain <= outcome.gain.high + 1e-5


def test_gains_that_differ_by_less_than_the_gap_tie():
    leaders = study(two_cells([10, 10.1], backhaul=9)).leaders
    assert [each.upgrade for each in leaders] == [Upgrade(0, "power", 3.0), Upgrade(1, "power", 3.0)]


def test_the_upgrade_that_makes_a_network_feasible_leads():
    (leader,) = study(two_cells([100, 100], backhaul=[0.5, 3], min_sinr=1)).leaders
    assert leader.upgrade == Upgrade(0, "backhaul", 1.0)


def test_unlimited_backhaul_is_not_upgraded():
    upgrades = candidate_upgrades(two_cells([1, 1], backhaul=[None, 3]), 1.0, 3.0)
    assert [each.station for each in upgrades if each.resource == "backhaul"] == [1]


def test_each_step_tells_what_is_finished():
    problem = two_cells([1000, 10], backhaul=[2, 9])
    ranking = next(rank_upgrades(problem, solve(problem), candidate_upgrades(problem, 1.0, 3.0), Trials()))
    assert (len(ranking.outcomes), ranking.planned) == (1, 4)
    assert ranking.outcomes[0].gain.found == pytest.approx(1, abs=0.02)


def test_the_hardware_is_upgraded_too_and_each_upgrade_is_a_scenario():
    hardware = {"total_power_dbm": 20, "antenna_power_dbm": 30, "channel_error_db": -40, "max_links": 1}
    scenario = Scenario.paper(stations=2, users=2, backhaul_mnats=math.inf, **hardware)
    upgrades = candidate_upgrades(scenario.problem(), 1.0, 3.0)
    ranking = list(rank_upgrades(scenario, solve(scenario.problem()), upgrades, Trials(seconds=600)))[-1]
    assert ranking.outcomes[0].upgrade == Upgrade(None, "total_power", 3.0)
    assert len(ranking.outcomes) == 6
    for each in ranking.outcomes:
        assert each.upgrade.applied_to(scenario).problem() == each.result.problem != scenario.problem()
