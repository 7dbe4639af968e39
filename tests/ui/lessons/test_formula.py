import math

from comp_core import Scenario
from comp_core.presentation.view import NetworkView
from comp_core.ui.pages.lessons.formula import model_latex


def latex(scenario, unit="Mnats/s"):
    return model_latex(NetworkView.of_scenario(scenario, unit), scenario.problem())


def test_the_model_holds_the_networks_values():
    text = latex(Scenario.paper(power_dbm=30, backhaul_mnats=150, min_sinr_db=3))
    for value in (r"{30\ \text{dBm}}", r"{150\ \text{Mnats/s}}", r"{3\ \text{dB}}", r"{-104\ \text{dBm}}"):
        assert rf"= \boxed{value}" in text
    assert r"\sum_{k=1}^{6}" in text and r"10\,\text{MHz} \cdot \ln" in text


def test_bits_change_the_logarithm_but_not_the_bandwidth():
    text = latex(Scenario.paper(), "Mbit/s")
    assert r"10\,\text{MHz} \cdot \log_2" in text and r"288.5\ \text{Mbit/s}" in text


def test_limits_that_differ_are_given_as_a_range():
    text = latex(Scenario.paper().edit("BS1", backhaul_mnats=math.inf).edit("U1", weight=2))
    assert r"C \in \boxed{[200,\, \infty]" in text and r"\alpha_k" in text
