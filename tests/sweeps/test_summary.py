import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from comp_core import Scenario, Status
from comp_core.sweeps.plan import Case, Row
from comp_core.sweeps.reporting import estimate
from comp_core.sweeps.summary import Summary
from tests.sweep_rows import every_outcome, made_up, small_sweep


def test_each_outcome_is_counted_and_only_solved_runs_are_averaged():
    summary = Summary(small_sweep(), every_outcome())
    optimum, baseline = summary.tally("optimal"), summary.tally("sparse_wmmse")
    assert optimum.counts == {"solved": 3, "infeasible": 1, "hit a limit": 1, "error": 1}
    assert baseline.counts == {"solved": 3, "infeasible": 1, "hit a limit": 1, "no design": 1}
    assert (optimum.mean.mean, baseline.mean.mean) == (30, 10)
    assert baseline.shares == [0.8, 0.95]
    assert baseline.against_paper == (0, 1, 1)
    assert baseline.is_partial


def test_common_draws_are_those_that_every_method_solved():
    summary = Summary(small_sweep(), every_outcome(), common_draws=True)
    assert [summary.tally(method).mean.mean for method in summary.sweep.methods] == [15, 13.5]


def test_an_infeasible_draw_is_no_fault_of_a_method():
    assert not Summary(small_sweep(), every_outcome()[:6]).tally("sparse_wmmse").is_partial


def test_a_draw_counts_only_once_every_method_has_run():
    assert Summary(small_sweep(), every_outcome()[:3]).tally("optimal").mean.draws == 1


def test_without_an_exact_method_there_is_no_share():
    rows = [made_up(0, "fast", 5.0, status="optimal"), made_up(0, "nearest", 4.0)]
    summary = Summary(small_sweep(methods=("fast", "nearest")), rows)
    assert summary.tally("nearest").share is None
    assert [line["Share (%)"] for line in summary.table()] == ["-", "-"]


def test_a_heuristic_within_the_gap_above_the_search_is_the_best_known():
    rows = [replace(made_up(0, "optimal", 10.0), upper_bound=10.01), made_up(0, "sparse_wmmse", 10.005)]
    assert Summary(small_sweep(), rows).tally("sparse_wmmse").shares == [1]


@pytest.mark.parametrize("claim", [made_up(0, "optimal", 10.0), made_up(0, "optimal", status="infeasible")])
def test_a_design_that_beats_a_bound_is_an_error_and_has_no_share(claim):
    summary = Summary(small_sweep(), [claim, made_up(0, "sparse_wmmse", 11.0)])
    assert [(sample.outcome, sample.share) for sample in summary.samples] == [("error", None)] * 2
    assert "beats the bound" in summary.samples[0].message


def test_for_least_power_the_design_is_the_upper_end_and_more_watts_are_a_lower_share():
    rows = [
        Row(Case(0, 100, "optimal"), Status.OPTIMAL, 0.01999, 0.02, "completed", 1, 0, ""),
        Row(Case(0, 100, "sparse_wmmse"), Status.FEASIBLE, -math.inf, 0.08, "completed", 1, 0, ""),
    ]
    summary = Summary(small_sweep(network=Scenario.paper(objective="min_power")), rows)
    line = summary.table(units=("Mnats/s", "Mbit/s"))[1]
    assert list(line.items())[2:4] == [("Power drawn (W)", "0.0800"), ("Share (%)", "25.0")]


def test_rates_show_in_bits_as_well():
    line = Summary(small_sweep(), every_outcome()[:2], unit="Mbit/s").table(units=("Mnats/s", "Mbit/s"))[0]
    assert list(line.values())[:4] == ["144.27", "optimal", "100.0", "144.3"]


def test_an_optimum_of_zero_gives_no_share():
    summary = Summary(small_sweep(), [made_up(0, "optimal", 0.0), made_up(0, "sparse_wmmse", 0.0)])
    assert summary.tally("sparse_wmmse").mean.mean == 0
    assert summary.tally("sparse_wmmse").share is None


@given(st.permutations(every_outcome()))
def test_the_order_of_rows_does_not_matter(rows):
    assert Summary(small_sweep(), rows).table() == Summary(small_sweep(), every_outcome()).table()


@given(st.lists(st.integers(0, 1000), min_size=2, max_size=30, unique=True))
def test_the_interval_is_students_and_repeats_of_a_draw_do_not_narrow_it(numbers):
    low, high = stats.ttest_1samp(numbers, 0).confidence_interval(0.95)
    for repeats in (1, 3):
        found = estimate(list(enumerate(numbers)) * repeats)
        assert (found.mean - found.margin, found.mean + found.margin) == pytest.approx((low, high))


def test_one_draw_has_no_interval():
    assert estimate([(0, 0.5)]).text(100, "%") == "50.0%"
    assert estimate([]) is None
