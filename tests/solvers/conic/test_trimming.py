import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core.model.signal import link_powers
from comp_core.solvers.conic.trimming import achieved_rates, meet_rates, trim_rates
from tests.support import random_problem

ALL_LINKS = np.ones((2, 2), bool)


@given(st.integers(0, 1000), st.lists(st.just(0) | st.floats(0.01, 1), min_size=3, max_size=3))
def test_lower_rates_are_met_exactly_with_no_more_power(seed, shares):
    problem = random_problem(seed, users=3)
    beamformers = random_problem(seed + 1, users=3).channels / 10
    targets = achieved_rates(problem, beamformers) * shares
    exact = meet_rates(problem, beamformers, targets)
    assert achieved_rates(problem, exact) == pytest.approx(targets, rel=1e-6)
    assert (link_powers(exact) <= link_powers(beamformers) * (1 + 1e-6)).all()


def test_rates_that_interference_forbids_are_refused():
    problem = random_problem(0, stations=1, antennas=1)
    assert meet_rates(problem, np.ones((1, 2, 1), complex), np.array([1.0, 1.0])) is None


def test_the_lighter_user_gives_up_its_rate_first_but_keeps_its_floor():
    problem = random_problem(0, backhaul=4, min_sinr=np.e - 1, weights=[1, 2])
    assert trim_rates(problem, ALL_LINKS, np.array([3.0, 2.5])) == pytest.approx([1.5, 2.5])
    assert trim_rates(problem, ALL_LINKS, np.array([3.0, 3.5])) == pytest.approx([1, 3])


def test_floors_that_overload_a_station_cannot_be_trimmed():
    assert trim_rates(random_problem(0, backhaul=1, min_sinr=1), ALL_LINKS, np.ones(2)) is None
