import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Scenario, Station, User, audit, solve
from comp_core.model import signal
from comp_core.network.channels import line_of_sight
from comp_core.studies.beam_field import beam_field, received_power, reception


def on_grid(field, user):
    (row,), (column,) = np.flatnonzero(field.y_m == user.y_m), np.flatnonzero(field.x_m == user.x_m)
    return field.power[row, column]


def test_the_drawn_field_at_each_user_gives_the_solvers_sinr():
    scenario = Scenario.paper(seed=1, users=4, k_factor=math.inf)
    problem = scenario.problem()
    design = solve(problem, gap=0.01).design
    fields = [beam_field(scenario, design.beamformers, stream) for stream in range(4)]
    for index, user in enumerate(scenario.users):
        heard = np.array([on_grid(field, user) for field in fields])
        sinr = heard[index] / (problem.noise[index] + np.delete(heard, index).sum())
        assert sinr == pytest.approx(design.sinr[index], rel=1e-8)


@given(seed=st.integers(0, 999), antennas=st.sampled_from([1, 2, 3, 8, 128]))
def test_the_field_equals_the_channel_times_the_beam(seed, antennas):
    rng = np.random.default_rng(seed)
    stations = rng.uniform(-900, 900, (3, 2))
    points = np.vstack([rng.uniform(-900, 900, (20, 2)), stations])
    beams = rng.normal(size=(3, antennas, 2)) @ [1, 1j] * [[1], [0], [1]]
    counts = [antennas, 1, rng.integers(1, antennas + 1)]
    beams *= np.arange(antennas) < np.c_[counts]
    expected = np.abs(np.einsum("bpm,bm->p", line_of_sight(stations, points, counts), beams)) ** 2
    np.testing.assert_allclose(received_power(stations, counts, beams, points), expected, rtol=1e-7)


def test_the_optimal_beam_has_gain_at_its_user_and_nulls_at_the_others():
    users = (User("A", 300, 100), User("B", 0, 300), User("C", -250, 200))
    scenario = Scenario((Station("S", 0, 0),), users, backhaul_mnats=math.inf, k_factor=math.inf)
    steered, unsteered = reception(scenario.problem(), solve(scenario.problem()).design.beamformers)
    steering = (steered / unsteered)[:, 1]
    assert steering[1] > 2
    assert (steering[[0, 2]] < 1e-3).all()


def test_what_each_user_hears_under_fading_gives_its_sinr_and_one_antenna_cannot_steer():
    problem = Scenario.paper(users=3).edit("BS2", antennas=1).problem()
    design = solve(problem, gap=0.01).design
    heard = reception(problem, design.beamformers).steered
    assert heard.diagonal() / (1 + heard.sum(axis=1) - heard.diagonal()) == pytest.approx(design.sinr)
    lone = np.zeros(problem.channels.shape)
    lone[1, :, 0] = 1
    np.testing.assert_allclose(*reception(problem, lone))


def test_nodes_on_one_spot_still_get_a_map():
    scenario = Scenario((Station("S", 5, 5),), (User("A", 5, 5), User("B", 5, 5)), k_factor=math.inf)
    beams = np.ones((1, 2, 4))
    field = beam_field(scenario, audit(scenario.problem(), beams).design.beamformers, 0)
    assert np.isfinite(field.power).all()
    assert (np.diff(field.x_m) > 0).all() and np.ptp(field.x_m) > 100


def test_a_faded_channel_has_no_field():
    with pytest.raises(ValueError, match="pure line of sight"):
        beam_field(Scenario.paper(k_factor=100), np.ones((3, 6, 4)), 0)


def test_with_channel_error_the_field_is_the_mean_that_the_users_receive():
    scenario = Scenario.paper(stations=2, users=3, k_factor=math.inf, channel_error_db=-10)
    problem = scenario.problem()
    beams = problem.channels.conj() / np.abs(problem.channels)
    heard = reception(problem, beams).steered
    np.testing.assert_allclose(beam_field(scenario, beams, 1).at_users / problem.noise, heard[:, 1])
    everything = np.abs(signal.received(problem.channels, beams)) ** 2
    np.testing.assert_allclose(
        (1 + heard.sum(axis=1)) * problem.noise, everything.sum(axis=1) + signal.noise(problem, beams)
    )
