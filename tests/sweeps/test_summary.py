import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from comp_core.sweeps.summary import Summary, estimate
from tests.sweep_rows import every_outcome, made_up, small_sweep


def test_each_outcome_is_counted_and_only_solved_runs_are_averaged():
    summary = Summary(small_sweep(), every_outcome())
    optimum, baseline = summary.tally("optimal"), summary.tally("sparse_wmmse")
    assert optimum.counts == {"solved": 3, "infeasible": 1, "hit a limit": 1, "error": 1}
    assert baseline.counts == {"solved": 3, "infeasible": 1, "hit a limit": 1, "no design": 1}
    assert (optimum.rate.mean, baseline.rate.mean) == (300, 100)
    assert baseline.shares == [0.8, 0.95]
    assert baseline.against_paper == (0, 1, 1)
    assert baseline.is_partial


def test_common_draws_are_those_that_every_method_solved():
    summary = Summary(small_sweep(), every_outcome(), common_draws=True)
    assert [summary.tally(method).rate.mean for method in summary.sweep.methods] == [150, 135]


def test_an_infeasible_draw_is_no_fault_of_a_method():
    assert not Summary(small_sweep(), every_outcome()[:6]).tally("sparse_wmmse").is_partial


def test_a_draw_counts_only_once_every_method_has_run():
    assert Summary(small_sweep(), every_outcome()[:3]).tally("optimal").rate.draws == 1


def test_without_an_exact_method_there_is_no_share():
    rows = [made_up(0, "fast", 5.0, status="optimal"), made_up(0, "nearest", 4.0)]
    summary = Summary(small_sweep(methods=("fast", "nearest")), rows)
    assert summary.tally("nearest").share is None
    assert [line["Share (%)"] for line in summary.table()] == ["-", "-"]


def test_an_optimum_of_zero_gives_no_share():
    summary = Summary(small_sweep(), [made_up(0, "optimal", 0.0), made_up(0, "sparse_wmmse", 0.0)])
    assert summary.tally("sparse_wmmse").rate.mean == 0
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
