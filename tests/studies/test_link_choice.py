import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from comp_core import Consumption, Problem, audit, solve, solve_for_links
from comp_core.model.objectives import OBJECTIVES
from comp_core.model.result import result_of_design
from comp_core.presentation.view import NetworkView
from comp_core.studies.link_choice import Choice, heard_by, switch_links
from comp_core.studies.trials import Trials
from comp_core.ui.widgets.questions.sentences import switch_sentence, user_answer
from tests.support import random_designs, random_problem

WATTS = Consumption(efficiency=0.5, active=2, sleep=1, per_rate=0.1)


def explained(problem, user=0):
    base = solve(problem)
    switches = list(switch_links(problem, base, user, Trials(seconds=600)))[-1].switches
    view = NetworkView.of_problem(problem)
    return {each.station: (each, switch_sentence(view, problem, base, user, each)) for each in switches}


@pytest.mark.parametrize("hardware", [{}, {"channel_error": 0.3, "transport": "compression"}])
def test_signal_interference_and_noise_make_up_the_sinr(hardware):
    problem = random_problem(1, users=3, noise=[0.5, 1, 2], **hardware)
    design = audit(problem, problem.channels.conj() / 30).design
    for user in range(3):
        powers, added = heard_by(problem, design, user)
        assert len(added) == len(hardware)
        rest = 1 + np.delete(powers, user).sum() + sum(added.values())
        assert powers[user] / rest == pytest.approx(design.sinr[user])


def test_a_better_design_found_on_the_way_is_the_one_explained():
    problem = random_problem(3, backhaul=[3, 5])
    poor = result_of_design(problem, "optimal", next(random_designs(problem, 0, 50)))
    choice = list(switch_links(problem, poor, 0, Trials(seconds=600)))[-1]
    assert choice.best.value == pytest.approx(solve(problem).value, rel=2e-3)
    assert choice.best.value > poor.value
    assert all(each.forced_on != choice.best.design.links[each.station, 0] for each in choice.switches)
    assert len(choice.switches) == 2
    assert "inside the gap" not in user_answer(NetworkView.of_problem(problem), choice, 0)


def test_a_user_with_all_the_links_that_it_may_have_is_told_so():
    switch, said = explained(Problem([[[10]], [[5]]], 1, 1, max_links=1))[1]
    assert switch.causes == ("max_links",)
    assert "would have to give one up" in said


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_switch_agrees_with_trying_every_choice_of_links(objective):
    problem = random_problem(3, backhaul=[3, 5], objective=objective, consumption=WATTS)
    masks = [np.reshape(bits, (2, 2)) for bits in itertools.product([False, True], repeat=4)]
    values = [(mask, problem.goal.sign * solve_for_links(problem, mask).value) for mask in masks]
    best, switches = max(value for _, value in values), explained(problem)
    assert sorted(switches) == [0, 1]
    for station, (switch, _) in switches.items():
        forced = max(value for mask, value in values if mask[station, 0] == switch.forced_on)
        assert problem.goal.sign * switch.result.value == pytest.approx(forced, rel=2e-3)
        slack = 1e-3 * abs(best)
        assert switch.change.low - slack <= forced - best <= switch.change.high + slack


def test_a_thin_backhaul_is_blamed_for_a_link_that_is_off():
    switch, said = explained(Problem([[[10]], [[10]]], 1, 1, backhaul=[None, 1]))[1]
    assert (switch.forced_on, switch.causes) == (True, ("own backhaul",))
    assert switch.change.found == pytest.approx(1 - math.log(101), abs=0.01)
    assert "BS2's backhaul has only 1 nats/s/Hz to spare" in said


def test_the_others_backhaul_is_blamed_when_they_could_not_carry_the_user():
    switch, said = explained(Problem([[[10]], [[10]]], 1, 1, backhaul=[None, 1]))[0]
    assert (switch.forced_on, switch.causes) == (False, ("backhaul",))
    assert "lowers the sum rate by 3.6" in said


def test_power_is_blamed_when_one_station_alone_cannot_reach_the_floor():
    _, said = explained(Problem([[[1]], [[1]]], 1, 1, backhaul=1.5, min_sinr=3))[0]
    assert said.startswith("No design then meets every limit. Power is to blame")


def test_waking_a_station_is_blamed_under_least_power():
    problem = Problem([[[10]], [[1]]], 1, 1, min_sinr=1, objective="min_power", consumption=WATTS)
    switch, said = explained(problem)[1]
    assert switch.causes == ("watts",)
    assert "raises the power drawn by 1.07 W. BS2 would draw more watts, to wake up." in said


def test_a_difference_inside_the_gap_gets_no_sign_and_no_blame():
    problem = Problem([[[10]], [[10]]], 1, 1, backhaul=1)
    switches = explained(problem)
    assert [said.split(", which ")[1] for _, said in switches.values()] == [
        "makes no difference beyond the gap."
    ] * 2
    view, found = NetworkView.of_problem(problem), [each for each, _ in switches.values()]
    assert "inside the gap" in user_answer(view, Choice(solve(problem), found), 0)


def test_only_candidate_stations_are_switched():
    assert list(explained(replace(random_problem(0), allowed_links=[[1, 1], [0, 1]]))) == [0]
