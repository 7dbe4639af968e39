import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Scenario, solve
from comp_core.sweeps import scoring
from comp_core.sweeps.sweep import PARAMETERS, typed_values
from tests.sweep_rows import small_sweep


@given(draw=st.integers(0, 10**6), parameter=st.sampled_from(list(PARAMETERS)[:3]), moving=st.booleans())
def test_a_draw_has_the_same_channels_at_every_value(draw, parameter, moving):
    sweep = small_sweep(parameter=parameter, values=(5, 20), random_users=moving)
    low, high = (sweep.source(draw, (value,)) for value in sweep.values)
    assert (getattr(low, parameter), getattr(high, parameter)) == (5, 20)
    assert np.array_equal(low.problem().channels, high.problem().channels)
    assert not np.array_equal(low.problem().channels, sweep.source(draw + 1, (5,)).problem().channels)


def test_a_random_draw_is_the_papers_network_of_its_seed():
    sweep = small_sweep(network=Scenario.paper(7))
    assert sweep.source(3, (100,)) == Scenario.paper(sweep.seed(3), backhaul_mnats=100)


def test_a_given_network_keeps_its_users_and_is_itself_the_first_draw():
    network = Scenario.paper(5, backhaul_mnats=100).edit("U1", x_m=12)
    sweep = small_sweep(network=network, random_users=False)
    assert sweep.source(0, (100,)) == network
    assert sweep.source(4, (100,)).users == network.users


def test_neighbouring_seeds_share_no_draw():
    sweeps = [small_sweep(network=Scenario.paper(seed)) for seed in range(5)]
    assert len({sweep.seed(draw) for sweep in sweeps for draw in range(1000)}) == 5000


def test_the_swept_value_replaces_only_that_limit_of_a_node():
    network = Scenario.paper().edit("BS1", backhaul_mnats=1, power_dbm=30)
    problem = small_sweep(network=network).source(0, (100,)).problem()
    assert problem.backhaul.tolist() == [10, 10, 10]
    assert problem.power[0] == pytest.approx(1)


def test_more_users_or_antennas_add_to_the_same_draw():
    users = small_sweep(parameter="users", values=(5, 1))
    assert users.source(3, (5,)) == Scenario.paper(users.seed(3), stations=2, users=5, antennas=2)
    assert users.source(3, (1,)).users == users.source(3, (5,)).users[:1]
    antennas = small_sweep(
        network=Scenario.paper().edit("BS1", antennas=1), parameter="antennas", values=(3,)
    )
    assert antennas.source(0, (3,)).station_antennas == [3, 3, 3]


def test_values_are_read_as_people_type_them():
    assert typed_values(" −5; 0, 2.5  None,", PARAMETERS["min_sinr_db"], "") == (-5, 0, 2.5, -math.inf)
    in_bits = PARAMETERS["backhaul_mnats"].shown_in("Mbit/s")
    assert typed_values("0,100", in_bits, "") == pytest.approx([0, 69.31472])


@pytest.mark.parametrize("text", ["500, 1,000", "500,1,000", "1,000", "500; 1,500", "2,5 7,5"])
def test_a_comma_that_may_be_inside_a_number_is_not_guessed_at(text):
    with pytest.raises(ValueError, match="one number or several"):
        typed_values(text, PARAMETERS["backhaul_mnats"], "Values")


def test_order_and_repeats_do_not_change_a_plan():
    first = small_sweep(values=(200, 100, 200.0), methods=("fast", "optimal", "fast"))
    assert first == small_sweep(values=(100, 200), methods=("optimal", "fast"))
    assert len(set(first.solves())) == first.size == 24


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"values": ()}, "at least one value"),
        ({"methods": ()}, "at least one method"),
        ({"methods": ("best",)}, "not 'best'"),
        ({"values": (100, -1)}, "backhaul_mnats must be"),
        ({"values": (100, math.nan)}, "backhaul_mnats must be"),
        ({"draws": 0}, "draws must be"),
        ({"draws": 600_000}, "1,200,000 solves"),
        ({"network": Scenario.paper(objective="max_min"), "methods": ("dbrb",)}, "only the sum rate"),
        (
            {
                "network": Scenario.paper(objective="min_power"),
                "parameter": "min_sinr_db",
                "values": (-math.inf, 0),
            },
            "needs an SINR floor",
        ),
        ({"gap": 0}, "gap"),
        ({"network": Scenario.paper(max_links=1), "methods": ("dbrb",)}, "cannot honour max_links"),
        ({"parameter": "users", "values": (2, 3), "random_users": False}, "has 2 users"),
        ({"network": Scenario.paper(users=0)}, "no users"),
        ({"network": Scenario.paper(k_factor=math.inf), "random_users": False}, "line of sight"),
    ],
)
def test_a_bad_plan_names_its_fault(changes, cause):
    with pytest.raises(ValueError, match=cause):
        small_sweep(**changes)


def test_a_row_holds_what_solve_gives():
    sweep = small_sweep(gap=0.01)
    (row,), result = sweep.step(4), solve(sweep.source(2, (100,)).problem(), gap=0.01)
    assert (row.status, row.lower_bound, row.upper_bound) == (
        "optimal",
        result.lower_bound,
        result.upper_bound,
    )
    assert replace(sweep, time_limit=0).step(4)[0].stop_reason == "time_limit"


def test_a_methods_error_is_a_row_but_the_machines_is_not(monkeypatch):
    errors = iter([RuntimeError("broke"), MemoryError()])

    def failing(*_, **__):
        raise next(errors)

    monkeypatch.setattr(scoring, "solve", failing)
    (row,) = small_sweep().step(0)
    assert (row.status, row.stop_reason, row.message) == ("error", "error", "RuntimeError: broke")
    with pytest.raises(MemoryError):
        small_sweep().step(0)
