from dataclasses import replace

import numpy as np
import pytest

from comp_core import Scenario, Status
from comp_core.presentation.view import NetworkView
from comp_core.studies.bottleneck import Easing
from comp_core.studies.gains import Gain
from comp_core.studies.link_hint import Hint, Move
from comp_core.ui.pages.beat_the_optimum.sentences import advice, holding_back, score, why_blocked
from tests.results import INFEASIBLE, UNKNOWN, bounded

SCENARIO = Scenario.paper(users=3)
VIEW = NetworkView.of_scenario(SCENARIO)
BEST = bounded(10, 10.01)


@pytest.mark.parametrize(
    ("yours", "best", "baseline", "expected"),
    [
        (
            bounded(8, 8),
            BEST,
            replace(bounded(9, 9), method="sparse_wmmse"),
            "Your sum rate is 80 Mnats/s: 80.0% of the optimum. The baseline reaches 90.0% of the optimum.",
        ),
        (
            bounded(9.995, 10),
            BEST,
            replace(UNKNOWN, method="sparse_wmmse"),
            "you match the optimum. The baseline found no design.",
        ),
        (bounded(8, 12, Status.FEASIBLE), BEST, None, "80.0% of the optimum."),
        (bounded(11, 11), bounded(11, 20, Status.FEASIBLE), None, "100.0% of the best design found."),
        (bounded(10, 10), bounded(10, 10.5), None, "95.2% to 100.0% of the optimum."),
        (bounded(0, 0), bounded(0, 0), bounded(0, 0), "Your sum rate is 0 Mnats/s."),
        (bounded(8, 8), None, None, "Your sum rate is 80 Mnats/s."),
        (INFEASIBLE, BEST, None, "These links cannot work."),
        (UNKNOWN, BEST, None, "No beamformers were found for these links in time."),
        (INFEASIBLE, INFEASIBLE, None, "No choice of links can work."),
    ],
)
def test_the_score_claims_only_what_is_proved(yours, best, baseline, expected):
    assert score(VIEW, yours, best, baseline)[0].endswith(expected)


def test_under_least_power_fewer_watts_score_higher():
    scenario = replace(SCENARIO, objective="min_power")
    yours, best = (replace(bounded(watts, watts), problem=scenario.problem()) for watts in (250, 200))
    view = NetworkView.of_scenario(scenario)
    assert score(view, yours, best, None)[0] == "Your power drawn is 250 W: 80.0% of the optimum."
    baseline = replace(yours, lower_bound=500, upper_bound=500, method="sparse_wmmse")
    assert "draws 2.50 times the watts of the optimum" in score(view, yours, best, baseline)[0]
    assert score(view, best, best, None)[0].endswith("you match the optimum.")


@pytest.mark.parametrize(
    ("yours", "hint", "expected"),
    [
        (
            BEST,
            Hint(Move(1, 2, 0), BEST, True),
            "single change of links: hand U2 over from BS1 to BS3.",
        ),
        (
            BEST,
            Hint(Move(1, 0, None), BEST, False),
            "found in time: let BS1 serve U2.",
        ),
        (
            bounded(8, 8),
            Hint(Move(1, None, 1), BEST, True),
            "U2 off BS2. It takes you from 80 Mnats/s to 100",
        ),
        (bounded(8, 8), Hint(None, None, True), "No single change gains, so it takes two or more"),
        (BEST, Hint(None, None, True), "No single change gains."),
        (bounded(8, 8), Hint(None, None, True, 7), "No single change gains, so it takes two or more"),
        (bounded(9.6, 9.6), Hint(None, None, True, 10.08), "No single change gains more than 5%."),
        (bounded(0, 0), Hint(None, None, True, 1), "No single change takes you past 10"),
        (INFEASIBLE, Hint(None, None, True), "No single change makes these links work."),
        (BEST, Hint(None, None, False), "None of the single changes that there was time to try"),
    ],
)
def test_the_advice_names_the_change_and_claims_only_what_was_tried(yours, hint, expected):
    assert expected in advice(VIEW, yours, hint, BEST)


def test_the_limit_is_named_with_its_nodes_and_a_tie_is_not_ranked():
    def said(*ranks):
        limits = zip(("backhaul", "floor"), ranks, strict=True)
        return holding_back(VIEW, [Easing(limit, Gain(1, 1, 1), rank, (0, 2)) for limit, rank in limits])

    assert said(1, 2) == "Of the limits, you are held back most by backhaul. Full: BS1 and BS3."
    assert "too close to rank" in said(1, 1) and "Held at the floor: U1 and U3." in said(1, 1)
    assert "no proved gain" in said(None, None)


def test_a_user_with_no_station_is_named():
    links = np.eye(3, dtype=bool) & [True, False, True]
    assert why_blocked(VIEW, SCENARIO.problem(), links).startswith("No station serves U2")
