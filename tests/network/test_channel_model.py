import math

import numpy as np
import pytest
from scipy import stats

from comp_core import Scenario, Station, User

GAIN_AT_1_KM = 10**-12.81


def one_link(x_m, y_m, **settings):
    return Scenario((Station("A", 0, 0),), (User("B", x_m, y_m),), **settings).problem().channels[0, 0]


def links_of_one_km(**settings):
    """2,048 links due north, as `[link, antenna]`, with the path loss divided out."""
    stations = tuple(Station(f"BS{index}", 0, 0) for index in range(32))
    users = tuple(User(f"U{index}", 0, 1000) for index in range(64))
    return np.vstack(Scenario(stations, users, **settings).problem().channels) / math.sqrt(GAIN_AT_1_KM)


@pytest.mark.parametrize(("metres", "loss_db"), [(1000, 128.1), (100, 90.5), (10, 52.9), (0, 52.9)])
def test_the_path_loss_is_the_papers_down_to_ten_metres(metres, loss_db):
    channel = one_link(0.6 * metres, -0.8 * metres, k_factor=math.inf)
    assert -20 * np.log10(np.abs(channel)) == pytest.approx(loss_db)


def test_fading_is_rayleigh_and_independent_between_antennas():
    fading = links_of_one_km(shadowing_db=0)
    assert stats.kstest(np.abs(fading.ravel()) ** 2, "expon").pvalue > 0.01
    assert fading.conj().T @ fading / len(fading) == pytest.approx(np.eye(4), abs=0.08)
    assert fading.T @ fading / len(fading) == pytest.approx(np.zeros((4, 4)), abs=0.1)


def test_shadowing_is_log_normal_with_8_db_and_shared_by_a_links_antennas():
    shadowing_db = 20 * np.log10(np.abs(links_of_one_km() / links_of_one_km(shadowing_db=0)))
    assert np.ptp(shadowing_db, axis=1).max() < 1e-9
    assert stats.kstest(shadowing_db[:, 0] / 8, "norm").pvalue > 0.01
    assert shadowing_db.std() == pytest.approx(8, rel=0.05)


@pytest.mark.parametrize("k_factor", [0.5, 3, 100])
def test_the_k_factor_is_direct_over_scattered_power_at_the_same_total(k_factor):
    channels = links_of_one_km(shadowing_db=0, k_factor=k_factor)
    assert abs(channels.mean()) ** 2 / channels.var() == pytest.approx(k_factor, rel=0.1)
    assert np.mean(np.abs(channels) ** 2) == pytest.approx(1, rel=0.03)


@pytest.mark.parametrize("degrees", [20, 60, 90, 135, -60])
def test_a_line_of_sight_is_the_steering_vector_of_a_half_wavelength_array(degrees):
    angle = math.radians(degrees)
    channel = one_link(1000 * math.cos(angle), 1000 * math.sin(angle), k_factor=math.inf, seed=degrees % 7)
    assert channel[1:] / channel[:-1] == pytest.approx(np.full(3, np.exp(1j * math.pi * math.cos(angle))))
    assert np.abs(channel) ** 2 / GAIN_AT_1_KM == pytest.approx(1)


def test_a_seed_always_draws_the_same_network():
    """Saved scenarios and shared links hold a seed, not channels."""
    scenario = Scenario.paper()
    assert (scenario.users[0].x_m, scenario.users[0].y_m) == (443, 169)
    assert scenario.problem().channels[2, 5, 3] * 1e7 == pytest.approx(3.8110428 - 2.0092375j)
