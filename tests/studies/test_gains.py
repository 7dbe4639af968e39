import math
from dataclasses import replace
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Problem, Status
from comp_core.studies.gains import Gain, gain, gain_from_easing, ranks
from tests.results import INFEASIBLE, UNKNOWN, bounded


def between(low, high):
    return Gain(low, low, high)


def test_a_difference_within_the_gap_is_not_proved_even_if_the_bounds_are_tighter():
    assert not gain(bounded(100, 100), bounded(100.5, 100.5), gap=0.01).proved
    assert gain(bounded(100, 100), bounded(102, 102), gap=0.01).proved
    assert gain(bounded(102, 102), bounded(100, 100), gap=0.01).proved


def test_an_open_gap_widens_the_range():
    assert gain(bounded(10, 14), bounded(12, 20), gap=1e-3) == Gain(2, -2, 10)
    assert gain_from_easing(bounded(10, 14), bounded(9, 20), gap=1e-3) == Gain(0, 0, 10)


def test_infeasible_counts_as_nothing_and_unknown_as_anything():
    assert gain(INFEASIBLE, bounded(5, 6), gap=1e-3) == Gain(5, 5, 6)
    assert not gain(UNKNOWN, bounded(5, 6), gap=1e-3).proved


def test_the_same_rate_per_hertz_on_twice_the_band_is_a_gain():
    assert gain(bounded(10, 10), bounded(10, 10), 1e-3, scale_ratio=0.5).found == pytest.approx(5)


@pytest.mark.parametrize(
    ("ranges", "expected"),
    [
        ([(1, 2), (5, 6), (0, 0.5)], [2, 1, None]),
        ([(1, 2), (1.9, 3), (2.9, 4)], [1, 1, 1]),
        ([(0, 1), (0, 2)], [None, None]),
        ([(5, 6), (0, math.inf)], [1, 1]),
        ([], []),
    ],
)
def test_ranks(ranges, expected):
    assert ranks([between(*each) for each in ranges]) == expected


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 3)), max_size=7))
def test_different_places_mean_a_proved_difference(ranges):
    gains = [between(low, low + width) for low, width in ranges]
    placed = [(place or math.inf, each) for place, each in zip(ranks(gains), gains, strict=True)]
    assert all(a.low > b.high for (first, a), (second, b) in permutations(placed, 2) if first < second)
    assert all(place < math.inf for place, each in placed if each.low > 0)


def test_fewer_watts_are_a_gain_and_infeasible_needs_infinitely_many():
    least_power = Problem([[[1]]], 1, 1, min_sinr=0.5, objective="min_power")
    more, fewer, none = (
        replace(each, problem=least_power)
        for each in (bounded(9, 10), bounded(6, 7), bounded(math.inf, math.inf, Status.INFEASIBLE))
    )
    assert gain(more, fewer, 1e-3) == Gain(3, 2, 4)
    assert gain(none, fewer, 1e-3).low == math.inf
    assert gain(none, none, 1e-3) == Gain(0, 0, 0)
    with pytest.raises(ValueError, match="cannot be compared"):
        gain(bounded(1, 1), fewer, 1e-3)
