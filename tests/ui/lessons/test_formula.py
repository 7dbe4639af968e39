import math

import pytest

from comp_core import Consumption, Scenario
from comp_core.model.objectives import OBJECTIVES
from comp_core.presentation.view import NetworkView
from comp_core.ui.pages.lessons.formula import model_latex


def latex(scenario, unit="Mnats/s"):
    return model_latex(NetworkView.of_scenario(scenario, unit), scenario.problem())


def test_the_model_holds_the_networks_values():
    text = latex(Scenario.paper(power_dbm=30, backhaul_mnats=150, min_sinr_db=3))
    for value in (r"{30\ \text{dBm}}", r"{150\ \text{Mnats/s}}", r"{3\ \text{dB}}", r"{-104\ \text{dBm}}"):
        assert rf"= \boxed{value}" in text
    assert r"\max_{\mathbf w,\,x} \ \textstyle\sum_k R_k" in text and r"10\,\text{MHz} \cdot \ln" in text


def test_bits_change_the_logarithm_but_not_the_bandwidth():
    text = latex(Scenario.paper(), "Mbit/s")
    assert r"10\,\text{MHz} \cdot \log_2" in text and r"288.5\ \text{Mbit/s}" in text


def test_limits_that_differ_are_given_as_a_range():
    text = latex(Scenario.paper().edit("BS1", backhaul_mnats=math.inf).edit("U1", weight=2))
    assert r"C \in \boxed{[200,\, \infty]" in text and r"\alpha_k" in text


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_goal_has_its_own_first_line_and_watts_appear_where_they_count(objective):
    def model(name):
        return latex(Scenario.paper(objective=name, consumption=Consumption(0.4, 84, 56, 0.5)))

    text, goal = model(objective), OBJECTIVES[objective]
    assert [model(name).splitlines()[1] for name in OBJECTIVES].count(text.splitlines()[1]) == 1
    assert (r"\min_{" in text) == goal.minimised and "alpha" not in text
    for value in (r"{84\ \text{W}}", r"{40\ \text{\%}}", r"{50\ \text{nJ/nat}}"):
        assert (value in text) == (goal.dimension != "rate")
