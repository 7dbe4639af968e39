import math
import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from comp_core import Problem
from comp_core.model.problem import ARRAYS, strongest_links

VALID = {"channels": np.ones((2, 3, 4)), "power": 2, "noise": 0.5}


def test_scalars_and_defaults_become_full_arrays():
    problem = Problem(**VALID)
    assert (problem.n_stations, problem.n_users, problem.n_antennas) == (2, 3, 4)
    assert problem.power.tolist() == [2, 2]
    assert problem.noise.tolist() == [0.5] * 3
    assert problem.backhaul.tolist() == [math.inf] * 2
    assert problem.min_sinr.tolist() == [0] * 3
    assert problem.weights.tolist() == [1] * 3
    assert problem.allowed_links.tolist() == [[True] * 3] * 2
    assert Problem(**VALID, backhaul=[0, None]).backhaul.tolist() == [0, math.inf]


def test_link_snr_is_power_times_gain_over_noise():
    problem = Problem(np.full((2, 2, 3), 2j), power=[1, 10], noise=[1, 4])
    assert problem.link_snr == pytest.approx(np.array([[12, 3], [120, 30]]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"channels": np.ones((2, 3))}, "channels must have 3 axes"),
        ({"channels": np.ones((2, 0, 4))}, "at least one station, user and antenna"),
        ({"channels": [[[1, 2], [3]]]}, "channels must be numbers in a regular array"),
        ({"channels": [[[1, math.nan]]]}, r"channels\[0, 0, 1\] is NaN or infinite"),
        ({"channels": [[[1, 10**400]]]}, "channels must be numbers"),
        ({"channels": np.ones((129, 1, 1))}, "129 stations; the limit is 128"),
        ({"channels": np.ones((1, 65, 1))}, "65 users; the limit is 64"),
        ({"channels": np.ones((1, 1, 129))}, "129 antennas per station; the limit is 128"),
        ({"channels": [[[1e200]]]}, "above 200 dB"),
        ({"noise": 1e-30}, "Check the units"),
        ({"power": 0}, "power must be positive and finite, not 0"),
        ({"power": math.inf}, "power must be positive and finite"),
        ({"power": None}, "power must be positive"),
        ({"power": [1, 1, 1]}, r"power must be a scalar or one value per station \(2\)"),
        ({"power": 1j}, "power must be real numbers"),
        ({"power": "loud"}, "power must be real numbers"),
        ({"noise": [1, -1, 1]}, "noise must be positive and finite, not -1"),
        ({"backhaul": -1}, "backhaul must be zero or more"),
        ({"backhaul": math.nan}, "backhaul must be zero or more"),
        ({"min_sinr": -3}, "min_sinr must be zero or more"),
        ({"min_sinr": math.inf}, "min_sinr must be zero or more and finite"),
        ({"weights": [1, 1]}, r"one value per user \(3\)"),
        ({"weights": 0}, "weights must not all be zero"),
        ({"allowed_links": np.ones((3, 2))}, "allowed_links must have shape"),
        ({"allowed_links": np.full((2, 3), 2)}, "only True and False"),
    ],
)
def test_a_bad_argument_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        Problem(**VALID | change)


def test_a_problem_cannot_change_after_it_is_made():
    channels = np.ones((1, 1, 1), complex)
    problem = Problem(channels, power=1, noise=1)
    channels[:] = 5
    assert problem.channels.item() == 1
    with pytest.raises(ValueError, match="read-only"):
        problem.power[0] = 2
    with pytest.raises(FrozenInstanceError):
        problem.power = 2


def test_equal_numbers_make_equal_problems():
    problem = Problem(**VALID)
    same = Problem(np.ones((4, 3, 2), np.float32).T, power=[2, 2], noise=0.5, backhaul=math.inf)
    assert len({problem, same, pickle.loads(pickle.dumps(problem))}) == 1


@pytest.mark.parametrize("name", ARRAYS)
def test_every_number_is_in_the_fingerprint(name):
    problem = Problem(**VALID, backhaul=3)
    values = getattr(problem, name).copy()
    values.flat[-1] = False if name == "allowed_links" else values.flat[-1] + 1e-12
    assert replace(problem, **{name: values}) != problem


def test_strongest_links_count_power_and_skip_forbidden_links():
    problem = Problem(np.ones((3, 2, 1)), power=[1, 3, 2], noise=1, allowed_links=[[1, 1], [1, 0], [1, 0]])
    assert strongest_links(problem, 1).T.tolist() == [[0, 1, 0], [1, 0, 0]]
    assert strongest_links(problem, 2).T.tolist() == [[0, 1, 1], [1, 0, 0]]
