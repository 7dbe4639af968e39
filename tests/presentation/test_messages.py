from dataclasses import replace

import numpy as np
import pytest

from comp_core import Problem, Scenario, audit, solve
from comp_core.presentation.messages import plain, violation_text
from comp_core.presentation.scope import hardware_line
from comp_core.presentation.view import NetworkView

SCENARIO = Scenario.paper().edit("BS1", name="Roof")
PROBLEM = SCENARIO.problem()
VIEW = NetworkView.of_scenario(SCENARIO, "Mbit/s")


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        (lambda: replace(PROBLEM, power=1e30), "The SNR from Roof to U1 is above 200 dB."),
        (lambda: replace(PROBLEM, backhaul=-0.693), "Backhaul must be zero or more."),
        (lambda: replace(PROBLEM, min_sinr=-1), "The SINR floor must be zero or more and finite."),
        (
            lambda: replace(PROBLEM, objective="min_power", min_sinr=0),
            "Least power needs an SINR floor: with",
        ),
        (
            lambda: solve(replace(PROBLEM, objective="max_min"), "dbrb"),
            "DBRB knows only the sum rate, not “Best for the worst-off user”. Use Optimum or Dai-Yu baseline",
        ),
    ],
)
def test_the_librarys_errors_take_the_pages_names(fault, expected):
    with pytest.raises(ValueError) as error:
        fault()
    assert plain(error.value, VIEW).startswith(expected)


def test_a_files_own_names_are_left_alone():
    message = "min_sinr.npy holds 'max_links' and 'user 3', but the file's noise doesn't fit."
    assert plain(message, VIEW) == message
    assert plain("sparse_wmmse: no start for user 2.") == "Dai-Yu baseline: no start for U3."


def test_a_violation_is_in_decibels_and_bits_with_enough_digits_to_see_it():
    problem = Problem([[[1], [0]]], power=1, noise=1, backhaul=np.log(2) / 2, min_sinr=[2, 1])
    view = NetworkView.of_problem(problem, "Mbit/s")
    report = audit(problem, np.array([[[1.000002], [0]]]))
    assert [violation_text(view, each) for each in report.violations] == [
        "BS1: power 30.00002 dBm is over the budget of 30 dBm",
        "BS1: backhaul load 1 bit/s/Hz is over the capacity of 0.5 bit/s/Hz",
        "U1: SINR 1.737e-05 dB is under the floor of 3.01 dB",
        "U2: gets no signal, and its floor is 0 dB",
    ]


def test_the_hardware_line_names_only_what_is_not_the_papers():
    assert hardware_line(PROBLEM) == ""
    real = replace(
        PROBLEM, channel_error=1e-14, transport="compression", total_power=10, antenna_power=[1, 2, 2]
    )
    assert hardware_line(replace(real, max_links=2)) == (
        "With channel error, compressed signals on the backhaul, 40 dBm in total, "
        "30 to 33.01 dBm an antenna and at most 2 stations a user."
    )
