import numpy as np
import pytest

from comp_core import Scenario, Status
from comp_core.presentation.view import NetworkView
from comp_core.studies.bottleneck import Easing
from comp_core.studies.gains import Gain
from comp_core.ui.pages.beat_the_optimum.sentences import holding_back, score, why_blocked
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
            bounded(9, 9),
            "You reach 80 Mnats/s: 80.0% of the optimum. The baseline reaches 90.0%.",
        ),
        (bounded(9.995, 10), BEST, UNKNOWN, "you match the optimum. The baseline found no design."),
        (bounded(8, 12, Status.FEASIBLE), BEST, None, "80.0% of the optimum."),
        (bounded(11, 11), bounded(10, 20, Status.FEASIBLE), None, "110.0% of the best design found."),
        (bounded(0, 0), bounded(0, 0), bounded(0, 0), "You reach 0 Mnats/s."),
        (bounded(8, 8), None, None, "You reach 80 Mnats/s."),
        (INFEASIBLE, BEST, None, "These links cannot work."),
        (UNKNOWN, BEST, None, "No beamformers were found for these links in time."),
        (INFEASIBLE, INFEASIBLE, None, "No choice of links can work."),
    ],
)
def test_the_score_claims_only_what_is_proved(yours, best, baseline, expected):
    assert score(VIEW, yours, best, baseline)[0].endswith(expected)


def test_the_limit_is_named_with_its_nodes_and_a_tie_is_not_ranked():
    def said(*ranks):
        limits = zip(("backhaul", "floor"), ranks, strict=True)
        return holding_back(VIEW, [Easing(limit, Gain(1, 1, 1), rank, (0, 2)) for limit, rank in limits])

    assert said(1, 2) == "You are held back most by backhaul. Full: BS1 and BS3."
    assert "too close to rank" in said(1, 1) and "Held at the floor: U1 and U3." in said(1, 1)
    assert "no proved gain" in said(None, None)


def test_a_user_with_no_station_is_named():
    links = np.eye(3, dtype=bool) & [True, False, True]
    assert why_blocked(VIEW, SCENARIO.problem(), links).startswith("No station serves U2")
