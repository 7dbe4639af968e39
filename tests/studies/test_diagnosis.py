import io
import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from comp_core import Problem, Scenario, solve
from comp_core.files import load_layout
from comp_core.model.objectives import OBJECTIVES
from comp_core.presentation.view import NetworkView
from comp_core.studies.diagnosis import diagnose
from tests.support import random_problem


def diagnosed(scenario, **options):
    assert solve(scenario.problem()).status == "infeasible"
    return diagnose(
        scenario.problem(),
        NetworkView.of_scenario(scenario),
        **{"time_limit": 60, "scenario": scenario} | options,
    )


def test_a_distant_user_is_named_as_out_of_reach():
    found = diagnosed(Scenario.paper().edit("U3", x_m=-20_000, name="Ada"))
    assert (found.cause, found.users) == ("radio", (2,))
    assert "Ada is out of reach" in found.explanation
    assert "% of the way to BS" in found.remedy


def test_interference_is_blamed_on_the_radio_and_on_nobody():
    found = diagnosed(Scenario.paper(stations=1, users=3, antennas=1, min_sinr_db=3, k_factor=np.inf))
    assert (found.cause, found.users) == ("radio", ())
    assert "power by" not in found.remedy


def test_one_user_with_a_demanding_floor_is_the_one_in_the_way():
    # One antenna can serve floors g only if the sum of g / (1 + g) is under 1: here 0.9 + 0.17 + 0.17.
    problem = Problem(np.full((1, 3, 1), 100.0), power=1, noise=1, min_sinr=[0.2, 9, 0.2])
    found = diagnose(problem, NetworkView.of_problem(problem), time_limit=60)
    assert (found.cause, found.users) == ("radio", (1,))
    assert "U2 is the one in the way" in found.explanation


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (Scenario.paper(backhaul_mnats=0), "41.59 Mnats/s in all"),
        (Scenario.paper(stations=2, users=3, backhaul_mnats=13), "room for only 2 of the 3 users"),
        (Scenario.paper(backhaul_mnats=20).edit("U1", min_sinr_db=10), "U1 needs 23.98 Mnats/s"),
    ],
)
def test_a_backhaul_shortage_is_counted_out(scenario, words):
    found = diagnosed(scenario)
    assert found.cause == "backhaul"
    assert words in found.explanation


def test_both_limits_can_fall_short():
    assert diagnosed(Scenario.paper(backhaul_mnats=1).edit("U3", x_m=-20_000)).cause == "both"


SMALL = Scenario.paper(stations=2, users=3)


@pytest.mark.parametrize(
    ("scenario", "cause", "words"),
    [
        (
            replace(SMALL, backhaul_mnats=10).edit("BS1", backhaul_mnats=5),
            "backhaul",
            "a backhaul of at least",
        ),
        (replace(SMALL, power_dbm=0).edit("BS2", power_dbm=3), "radio", "raise every station's power"),
        (SMALL.edit("U3", x_m=-20_000), "radio", "remove the SINR floor of U3"),
        (replace(SMALL, total_power_dbm=0), "hardware", "do without the limit on the total power"),
        (replace(SMALL, antenna_power_dbm=-5), "hardware", "raise every limit on power"),
        (replace(SMALL, channel_error_db=-3, min_sinr_db=10), "hardware", "do without the channel error"),
        (
            replace(SMALL, max_links=1, antennas=1, users=SMALL.users[:2], min_sinr_db=14),
            "hardware",
            "links per",
        ),
        (
            replace(SMALL, transport="compression", backhaul_mnats=30, min_sinr_db=5),
            "backhaul",
            "with no compression",
        ),
    ],
)
def test_every_promised_cure_is_a_scenario_that_works(scenario, cause, words):
    found = diagnosed(scenario)
    assert (found.cause, words in found.remedy) == (cause, True), found
    for cure in found.cures:
        assert cure.words in found.remedy
        assert solve(cure.network.problem(), gap=0.5).design is not None


def test_under_compression_no_one_backhaul_caps_a_user():
    problem = Problem(np.full((4, 1, 1), 100.0), 1, 1, backhaul=1, min_sinr=4, transport="compression")
    assert np.log1p(4) > 1
    assert solve(problem).design is not None
    assert diagnose(problem, NetworkView.of_problem(problem), time_limit=0).cause == "unknown"


def test_without_time_to_solve_nothing_is_claimed():
    scenario = Scenario.paper(stations=1, users=3, antennas=1, min_sinr_db=3, k_factor=np.inf)
    cancelled = threading.Event()
    cancelled.set()
    for options in ({"time_limit": 0}, {"cancel": cancelled}):
        found = diagnosed(scenario, **options)
        assert found.cause == "unknown"
        assert found.remedy.startswith("It may help")


def test_the_user_whom_nobody_reaches_is_named_and_no_lower_floor_is_offered():
    channels = random_problem(0, users=3).channels * np.array([1, 0, 1])[:, None]
    problem = Problem(channels, power=1, noise=0.1, min_sinr=1)
    found = diagnose(problem, NetworkView.of_problem(problem), time_limit=60)
    assert (found.cause, found.users) == ("radio", (1,))
    assert "Nobody reaches U2" in found.explanation
    assert found.remedy == "It becomes feasible if you remove the SINR floor of U2."


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_sites_far_apart_are_blamed_but_near_ones_are_not():
    far = load_layout(io.BytesIO(b"name,lat,lon\nA,47.0,8.0\nB,47.2,8.0\nC,47.1,8.25\n"), users=6)
    assert "Sites over 20 km apart leave users out of reach" in diagnosed(far).explanation
    assert "apart" not in diagnosed(Scenario.paper().edit("U3", x_m=-20_000)).explanation


def test_a_link_with_no_channel_that_cancels_interference_clears_the_radio():
    # Both floors can be met only if BS2 sends U1's stream to cancel it at U2, which its backhaul forbids.
    problem = Problem([[[10], [10]], [[0], [10]]], power=1, noise=1, min_sinr=10, backhaul=[9, 3])
    assert solve(problem).status == "infeasible"
    assert diagnose(problem, NetworkView.of_problem(problem), time_limit=60).cause == "backhaul"


def test_backhaul_behind_a_blocked_channel_cannot_feed_a_user():
    problem = Problem([[[10], [10]], [[0], [10]]], power=1, noise=1, min_sinr=[10, 0], backhaul=[1, 50])
    assert "U1 needs 2.398" in diagnose(problem, NetworkView.of_problem(problem), time_limit=60).explanation


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_diagnosis_is_the_same_under_every_goal(objective):
    # Without U2's floor there is none, which least power and energy efficiency would refuse.
    plain = Problem([[[1], [3]]], power=1, noise=1, min_sinr=[0, 5], backhaul=1)
    view = NetworkView.of_problem(plain)
    found = diagnose(replace(plain, objective=objective), view, time_limit=60)
    assert found.explanation == diagnose(plain, view, time_limit=60).explanation
    assert all(cure.network.objective == objective for cure in found.cures)
    assert found.users == (1,)


def awkward(seed):
    """Blocked channels, masks, zero backhaul and mixed floors."""
    rng = np.random.default_rng(seed)
    shape = (rng.integers(1, 4), rng.integers(1, 4))
    channels = random_problem(seed, *shape, antennas=rng.integers(1, 3)).channels
    return Problem(
        channels * (rng.random(shape) < 0.75)[:, :, None],
        power=1,
        noise=1,
        backhaul=rng.choice([0, 1, 2, 3, 5, np.inf], shape[0]),
        min_sinr=rng.choice([0, 0.5, 2, 8, 30], shape[1]),
        allowed_links=rng.random(shape) < 0.85,
    )


@pytest.mark.slow
def test_no_claim_survives_a_design_that_contradicts_it():
    def feasible(problem, **changes):
        return solve(replace(problem, **changes), gap=0.5).design is not None

    claims = Counter()
    for problem in map(awkward, range(150)):
        view, possible = NetworkView.of_problem(problem), feasible(problem)
        # With no time to solve, only the closed forms speak: and never of a feasible problem.
        counted = diagnose(problem, view, time_limit=0)
        assert counted.cause == "unknown" or not possible
        if possible:
            claims["feasible"] += 1
            continue
        if counted.cause in ("backhaul", "both"):
            assert not feasible(problem, channels=problem.channels * 300)
        found = diagnose(problem, view, time_limit=60)
        claims[found.cause] += 1
        assert (found.cause == "backhaul") == feasible(problem, backhaul=None)
        for user, floor in enumerate(problem.min_sinr):
            alone = feasible(problem, backhaul=None, min_sinr=floor * np.eye(problem.n_users)[user])
            assert alone == (user not in counted.users)
    assert min(claims[each] for each in ("feasible", "radio", "backhaul", "both")) >= 5


@pytest.mark.parametrize(
    ("backhaul", "opening"), [(200, "The hardware is the limit"), (1, "Both the hardware")]
)
def test_only_the_hardware_that_stands_in_the_way_is_blamed(backhaul, opening):
    hardware = {"total_power_dbm": -20, "antenna_power_dbm": 40, "max_links": 1}
    scenario = Scenario.paper(1, stations=2, users=2, backhaul_mnats=backhaul, **hardware)
    explanation = diagnose(scenario.problem(), NetworkView.of_scenario(scenario)).explanation
    assert explanation.startswith(opening)
    assert (
        "without the limit on the total power, the radio could meet every floor, given enough" in explanation
    )
