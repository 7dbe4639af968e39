import math
import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Result, Scenario, Status, StopReason, audit
from comp_core.presentation.numbers import percent_up
from comp_core.presentation.verdict import effort, share_sentence, verdict
from comp_core.presentation.view import NetworkView

SCENARIO = Scenario.paper()
VIEW = NetworkView.of_scenario(SCENARIO)
DESIGN = audit(SCENARIO.problem(), SCENARIO.problem().channels.conj()).design
BEST = Result(Status.OPTIMAL, 42.0, 42.042, DESIGN, "optimal", StopReason.COMPLETED, 0.1, 1500)
BASELINE = replace(
    BEST, status=Status.FEASIBLE, lower_bound=36.12, upper_bound=math.inf, method="sparse_wmmse"
)
NOTHING = replace(BASELINE, status=Status.UNKNOWN, lower_bound=-math.inf, design=None)


def test_the_headline_gives_the_optimum_and_the_share_in_either_unit():
    assert verdict(VIEW, BEST) == "Optimal sum rate 420 Mnats/s (within 0.1%)."
    assert verdict(NetworkView.of_scenario(SCENARIO, "Mbit/s"), BEST).startswith(
        "Optimal sum rate 605.9 Mbit/s"
    )
    assert share_sentence(BEST, BASELINE) == "The baseline reaches 86.0%."
    assert share_sentence(BEST, replace(BASELINE, lower_bound=41.9)) == "The baseline reaches 99.8%."
    assert share_sentence(BEST, NOTHING) == "The baseline found no design."
    stopped = replace(BASELINE, stop_reason=StopReason.CANCELLED)
    assert share_sentence(BEST, stopped) == "The baseline, cut short, reaches 86.0%."


def test_a_rival_that_needs_more_watts_is_said_to():
    problem = replace(SCENARIO.problem(), objective="min_power")
    best = replace(BEST, lower_bound=19.99, upper_bound=20.0, problem=problem)
    other = replace(BASELINE, lower_bound=0.0, upper_bound=50.0, problem=problem)
    assert share_sentence(best, other) == "The baseline draws 2.50 times that (share 40.0%)."


@pytest.mark.parametrize("running", [False, True])
def test_nothing_unproved_is_called_optimal_or_infeasible(running):
    stopped = replace(BEST, status=Status.FEASIBLE, upper_bound=50, stop_reason=StopReason.TIME_LIMIT)
    for result in (stopped, BASELINE, NOTHING):
        words = verdict(VIEW, result, running) + effort(VIEW, result, running)
        assert not re.search("optim|infeasible|proved", words, re.IGNORECASE)
    assert share_sentence(stopped, BASELINE) == "The baseline reaches 86.0% of that."


@given(st.floats(0, 50))
def test_rounding_never_understates_a_gap(gap):
    assert float(percent_up(gap).rstrip("%").replace(",", "")) >= 100 * gap * (1 - 1e-8)


@given(st.floats(1e-4, 1e4))
def test_rounding_never_lowers_a_bound(bound):
    shown = re.search(r"beat ([\d.,e-]+) ", effort(VIEW, replace(BEST, upper_bound=bound)))[1]
    assert float(shown.replace(",", "")) >= bound * VIEW.scale * (1 - 1e-12)


def test_a_search_that_gave_up_on_some_clusters_says_so_in_the_headline():
    partial = replace(BEST, status=Status.FEASIBLE, upper_bound=50.0, stop_reason=StopReason.SIZE_LIMIT)
    assert verdict(VIEW, partial).endswith(", from a partial search.")
    assert "only some of the clusters" in effort(VIEW, partial)
