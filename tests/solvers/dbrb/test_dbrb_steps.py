import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Problem
from comp_core.solvers.conic.trimming import achieved_rates, within_budget
from comp_core.solvers.dbrb.box import Box, bisect, first_box
from comp_core.solvers.dbrb.link_search import search_links
from comp_core.solvers.dbrb.radio import Radio
from comp_core.solvers.dbrb.reduction import NO_BACKHAUL, NO_RADIO, reduce_box
from comp_core.solvers.dbrb.relaxation import Relaxation
from comp_core.solvers.run import Options, Run
from tests.support import random_problem

ALL, NONE = np.ones((2, 2), bool), np.zeros((2, 2), bool)


def started(problem):
    return Run(problem, "dbrb", Options(gap=0.01, time_limit=math.inf))


def reduced(problem, threshold=-math.inf):
    links = problem.allowed_links
    return reduce_box(problem, Radio(started(problem), links), first_box(problem, links), threshold)


def test_the_longest_edge_is_split_and_a_link_counts_as_one():
    below, above = bisect(Box(NONE, ALL, np.zeros(2), np.array([2.0, 3.0])), np.ones(2))
    assert (below.box.highest.tolist(), above.box.lowest.tolist()) == ([2, 1.5], [0, 1.5])
    off, on = bisect(Box(NONE, ALL, np.zeros(2), np.array([0.5, 0.9])), np.ones(2))
    assert (off.box.most.sum(), on.box.fewest.sum()) == (3, 1)
    assert (on.box.fewest == ~off.box.most).all()
    assert bisect(Box(ALL, ALL, np.ones(2), np.ones(2)), np.ones(2)) == ()


@pytest.mark.slow
@given(st.integers(0, 10_000))
def test_neither_reduction_nor_the_bound_loses_a_design_above_the_threshold(seed):
    rng = np.random.default_rng(seed)
    links = rng.random((2, 2)) < 0.5
    links[rng.integers(2, size=2), [0, 1]] = True
    radio_only = random_problem(seed)
    rates = achieved_rates(
        radio_only, within_budget(radio_only, radio_only.channels.conj() * links[:, :, None])
    )
    # The design fills every backhaul that it uses, so the reduction has no room for error.
    problem = random_problem(seed, backhaul=np.maximum(links @ rates, 0.1), min_sinr=0, weights=[1, 2])
    value = problem.weights @ rates
    lowest, highest = rates * rng.uniform(0.7, 1, 2), rates * rng.uniform(1, 1.5, 2)
    box = Box(links & (rng.random((2, 2)) < 0.3), links | (rng.random((2, 2)) < 0.7), lowest, highest)

    run = started(problem)
    smaller = reduce_box(problem, Radio(run, ALL), box, threshold=0.999 * value)
    assert (smaller.lowest <= rates).all() and (rates <= smaller.highest).all()
    assert (links <= smaller.most).all()
    assert ((links | smaller.fewest) @ rates <= problem.backhaul * (1 + 1e-9)).all()
    assert Relaxation(run, ALL)(smaller).bound >= value


def test_reduction_raises_the_lowest_rates_and_lowers_the_highest():
    # Two orthogonal users share a power of 6: an SINR of 2 for one leaves 4 for the other.
    problem = Problem([np.eye(2)], power=6, noise=1, min_sinr=2)
    assert (reduced(problem).highest >= np.log(5)).all()
    assert (reduced(problem).highest < np.log(6)).all()
    unfloored = replace(problem, min_sinr=0)
    assert reduced(unfloored, threshold=2.5).lowest.min() >= 2.49 - np.log(7)


def test_reduction_switches_on_the_links_that_the_floor_needs():
    # Each station alone gives an SNR of 1, and both together give 4.
    assert reduced(Problem(np.ones((2, 1, 1)), 1, 1, backhaul=[1.2, 5], min_sinr=2)).fewest.all()


def test_reduction_names_the_limit_that_empties_a_box():
    assert reduced(Problem(np.ones((1, 2, 1)), 100, 1, min_sinr=2)) == NO_RADIO
    problem = random_problem(0, backhaul=1)
    box = Box(ALL, ALL, np.full(2, 0.6), np.ones(2))
    assert reduce_box(problem, Radio(started(problem), ALL), box, -math.inf) == NO_BACKHAUL


def test_the_envelope_bounds_the_sum_rate_by_the_backhaul():
    problem = random_problem(0, users=3, backhaul=2, min_sinr=0)
    links = problem.allowed_links
    box = first_box(problem, links)
    assert box.highest.sum() == pytest.approx(6)
    assert Relaxation(started(problem), links)(box).bound == pytest.approx(4, rel=1e-5)


def test_the_link_search_adds_links_for_the_radio_and_drops_them_for_the_backhaul():
    # The floor needs three of the four stations, and the last cannot carry it.
    problem = Problem(np.ones((4, 1, 1)), 1, 1, backhaul=[9, 9, 9, 1], min_sinr=5)
    run, links = started(problem), problem.allowed_links
    search_links(problem, Radio(run, links), first_box(problem, links), np.array([[4.0], [3], [2], [1]]))
    assert run.best.links.ravel().tolist() == [True, True, True, False]
