from dataclasses import replace

import pytest

from comp_core import Scenario, Status
from comp_core.presentation.view import NetworkView
from comp_core.studies.gains import Gain
from comp_core.studies.upgrades import Outcome, Ranking, Upgrade
from comp_core.ui.pages.what_if.sentences import Solved, difference, upgrade_verdict
from tests.results import INFEASIBLE, UNKNOWN, bounded

SCENARIO = Scenario.paper()
VIEW = NetworkView.of_scenario(SCENARIO)
BASE = bounded(10, 10.01)


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (BASE, bounded(12, 12.01), "The sum rate rises by 20 Mnats/s (20.0%)."),
        (BASE, bounded(9, 9), "The sum rate falls by 10 Mnats/s (10.0%)."),
        (BASE, bounded(10.005, 10.005), "No difference beyond the gap."),
        (BASE, bounded(9, 15, Status.FEASIBLE), "Too close to call: the bounds overlap."),
        (BASE, bounded(12.01, 15, Status.FEASIBLE), "The sum rate rises by at least 20 Mnats/s."),
        (BASE, bounded(12.01, 12.6), "The sum rate rises by at least 20 Mnats/s."),
        (bounded(0, 0), BASE, "The sum rate rises by 100 Mnats/s."),
        (BASE, INFEASIBLE, "The change makes the network infeasible."),
        (INFEASIBLE, BASE, "The change makes the network feasible, at 100 Mnats/s."),
        (INFEASIBLE, INFEASIBLE, "Still infeasible."),
        (UNKNOWN, BASE, "No comparison: one solve found no design, and ruled none out."),
    ],
)
def test_a_difference_is_told_only_as_far_as_it_is_proved(before, after, expected):
    assert difference(VIEW, Solved(SCENARIO, before), Solved(SCENARIO, after), 1e-3) == expected


def test_a_change_of_bandwidth_is_compared_in_rates_not_per_hertz():
    wider = replace(SCENARIO, bandwidth_mhz=20)
    said = difference(
        NetworkView.of_scenario(wider), Solved(SCENARIO, BASE), Solved(wider, bounded(8, 8)), 1e-3
    )
    assert said == "The sum rate rises by 60 Mnats/s (60.0%)."


@pytest.mark.parametrize(
    ("base", "ranks", "title", "note"),
    [
        (BASE, [1, 2], "BS1 power +3 dB pays most: it raises the sum rate by 10 Mnats/s.", ""),
        (BASE, [1, 1], "Too close to call: BS1 power and BS2 power.", "cannot be told apart"),
        (BASE, [None, None], "No upgrade tried gains more than the gap.", "The gap is the 0.1% "),
        (
            BASE,
            [1],
            "BS1 power +3 dB pays most so far: it raises the sum rate by 10 Mnats/s.",
            "Stopped after 1 of 2",
        ),
        (INFEASIBLE, [None, None], "No upgrade tried gave a feasible design.", "no service as it stands"),
        (
            bounded(10, 12, Status.FEASIBLE),
            [None, None],
            "Too close to call: the bounds overlap.",
            "gaps of up to 20%",
        ),
    ],
)
def test_the_verdict_on_upgrades(base, ranks, title, note):
    outcomes = tuple(
        Outcome(Upgrade(station, "power", 3), base, Gain(1, 1, 1), rank) for station, rank in enumerate(ranks)
    )
    said_title, said_note = upgrade_verdict(VIEW, base, Ranking(outcomes, 2), 1e-3)
    assert said_title == title
    assert note in said_note if note else not said_note
