"""Optima are not unique, so each test asserts what every near-optimal design must show."""

import math
import re
import threading
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from comp_core import solve, solve_for_links
from comp_core.files.lessons.catalogue import catalogue
from comp_core.model.units import from_db
from comp_core.network.scenario import positions
from comp_core.studies.lessons.telling import answer, observation, question

LESSONS = catalogue().lessons


@cache
def solved(scenario, method="optimal"):
    return solve(scenario.problem(), method, time_limit=None)


def bound_on(scenario, links):
    return solve_for_links(scenario.problem(), links, gap=0.01).upper_bound


def other_of(lesson, scenario):
    recipe = lesson.other
    return recipe.judged(scenario, solve(recipe.problem(scenario), recipe.method, time_limit=None))


def share_of_comparison(lesson, scenario):
    return other_of(lesson, scenario).lower_bound / solved(scenario).lower_bound


def percentages(lesson):
    return [float(each) / 100 for each in re.findall(r"([\d.]+)%", answer(lesson, "Mnats/s"))]


def every_single_link_choice(stations, users):
    return (np.arange(stations)[:, None] == choice for choice in product(range(stations), repeat=users))


def test_scarce_backhaul_forces_single_links():
    lesson = LESSONS["scarce-backhaul"]
    problem, best = lesson.scenario.problem(), solved(lesson.scenario)
    # A second link spends at least one floor rate of backhaul twice.
    with_a_second_link = problem.backhaul.sum() - np.log1p(problem.min_sinr).min()
    assert with_a_second_link < 0.96 * best.lower_bound
    assert (best.design.links.sum(axis=0) == 1).all()
    assert share_of_comparison(lesson, lesson.scenario) < 0.5
    assert solved(lesson.trial_scenario).upper_bound < 1.8 * best.lower_bound


def test_plentiful_backhaul_buys_cooperation():
    lesson = LESSONS["plentiful-backhaul"]
    best = solved(lesson.scenario)
    assert replace(lesson.scenario, backhaul_mnats=40) == LESSONS["scarce-backhaul"].scenario
    alone = max(bound_on(lesson.scenario, links) for links in every_single_link_choice(3, 4))
    assert alone < 0.7 * best.lower_bound
    assert best.design.links.all()
    assert solved(lesson.trial_scenario).upper_bound < 1.005 * best.lower_bound


def test_the_cell_edge_user_alone_gets_cooperation():
    lesson = LESSONS["cell-edge"]
    problem, best = lesson.scenario.problem(), solved(lesson.scenario)
    for station in range(3):
        allowed = np.ones((3, 4), bool)
        allowed[:, -1] = np.arange(3) == station
        assert solve(replace(problem, allowed_links=allowed)).upper_bound < 0.95 * best.lower_bound
    assert best.design.links.sum(axis=0).tolist() == [1, 1, 1, 3]
    for station, user in np.argwhere(~best.design.links):
        one_more = best.design.links.copy()
        one_more[station, user] = True
        assert bound_on(lesson.scenario, one_more) < 0.9 * best.lower_bound
    alone = max(solve_for_links(problem, links).value for links in every_single_link_choice(3, 4))
    assert percentages(lesson)[0] == pytest.approx(alone / best.value, abs=2e-3)
    assert alone / best.value == pytest.approx(0.925, abs=2e-3)
    assert share_of_comparison(lesson, lesson.trial_scenario) > 0.98


def test_the_nearest_station_is_the_wrong_one():
    lesson = LESSONS["nearest-is-wrong"]
    scenario, problem = lesson.scenario, lesson.scenario.problem()
    distances = np.linalg.norm(positions(scenario.stations)[:, None] - positions(scenario.users), axis=2)
    assert (distances[0] < distances[1]).all() and (problem.link_snr[0] > problem.link_snr[1]).all()
    # If BS1 served everyone, its backhaul would cap the sum rate.
    assert problem.backhaul[0] < 0.7 * solved(scenario).lower_bound
    assert not solved(scenario).design.links[0].all()
    roomy = lesson.trial_scenario.problem()
    for user in range(4):
        allowed = np.ones((2, 4), bool)
        allowed[0, user] = False
        handed_over = solve(replace(roomy, allowed_links=allowed))
        assert handed_over.upper_bound < 0.9 * solved(lesson.trial_scenario).lower_bound
    assert share_of_comparison(lesson, lesson.scenario) < 0.65
    assert share_of_comparison(lesson, lesson.trial_scenario) > 0.8


def test_the_baseline_goes_wrong_in_its_links():
    lesson = LESSONS["baseline-goes-wrong"]
    best, baseline = solved(lesson.scenario), solved(lesson.scenario, "sparse_wmmse")
    on_its_links = bound_on(lesson.scenario, baseline.design.links)
    assert on_its_links < 0.88 * best.lower_bound
    assert best.lower_bound - on_its_links > on_its_links - baseline.lower_bound
    assert share_of_comparison(lesson, lesson.trial_scenario) > 0.92


def test_a_floor_cannot_be_met():
    lesson = LESSONS["impossible-floor"]
    scenario = lesson.scenario
    ceilings = np.sqrt(scenario.problem().link_snr).sum(axis=0) ** 2 / from_db(scenario.min_sinr_db)
    assert ceilings[-1] < 0.5 and (ceilings[:-1] > 10).all()
    assert (
        solved(scenario).status == solved(replace(scenario, backhaul_mnats=math.inf)).status == "infeasible"
    )
    without_floor = solved(replace(scenario, min_sinr_db=-math.inf))
    assert 0 < solved(lesson.trial_scenario).lower_bound < 0.95 * without_floor.lower_bound


def test_fairness_has_a_price_that_everyone_pays_as_the_far_user_walks_out():
    lesson, prices = LESSONS["price-of-fairness"], []
    for scenario in (lesson.scenario, lesson.trial_scenario):
        greedy = replace(scenario, **lesson.other.changes)
        problem, fairest, most = greedy.problem(), solved(scenario).value, solved(greedy)
        # No design that is nearly as fair carries much, and none that carries most gives Far much.
        prices.append(1 - solve(replace(problem, min_sinr=np.expm1(0.99 * fairest))).bound / most.value)
        as_fair = solve(replace(problem, min_sinr=np.expm1(0.999 * fairest)))
        assert as_fair.bound < solved(scenario).design.rates.sum() + 0.03 * most.value
        serving_far = replace(problem, min_sinr=[0, 0, 0, np.expm1(fairest / 4)])
        assert solve(serving_far).bound < 0.995 * most.value and most.design.rates[-1] < 1e-3
        assert solved(scenario).design.rates.max() < 1.1 * fairest
    assert 0.4 < prices[0] < prices[1] - 0.1
    assert solved(lesson.trial_scenario).bound < 0.7 * solved(lesson.scenario).value
    balanced = solved(replace(lesson.trial_scenario, objective="proportional_fair")).design.rates
    assert balanced[-1] > fairest / 2 and balanced.sum() > 0.85 * most.value


def test_stations_sleep_at_a_low_floor_and_all_wake_at_a_high_one():
    lesson = LESSONS["sleeping-stations"]
    best, awake, asleep = solved(lesson.scenario), 84, 56
    _, active, sleep, _ = best.problem.consumption_table
    assert (active[0], sleep[0]) == (awake, asleep) and f"{awake - asleep} W" in lesson.answer
    assert best.value < 2 * awake + asleep  # So at most one station is awake.
    assert best.design.powers.sum() < awake / 10
    assert solved(lesson.scenario, "nearest").design.links.any(axis=1).all()
    demanding = lesson.trial_scenario.problem()
    for station in range(3):
        without = solve(replace(demanding, allowed_links=np.tile(np.c_[np.arange(3) != station], 4)))
        assert without.bound > 1.02 * solved(lesson.trial_scenario).value


def test_sharing_wins_at_low_backhaul_and_compression_at_high():
    lesson = LESSONS["share-or-compress"]
    low, high = lesson.scenario, lesson.trial_scenario
    assert other_of(lesson, low).bound < 0.9 * solved(low).value
    assert solved(high).bound < 0.9 * other_of(lesson, high).value
    ample = replace(low, backhaul_mnats=400)
    unlimited = solved(replace(low, backhaul_mnats=math.inf)).bound
    assert min(solved(ample).value, other_of(lesson, ample).value) > 0.995 * unlimited


def test_knowing_the_error_wins_back_only_a_part_of_the_loss():
    lesson = LESSONS["poor-estimate"]
    poor, perfect = lesson.trial_scenario, solved(replace(lesson.scenario, channel_error_db=-math.inf))
    trusting, aware = other_of(lesson, poor), solved(poor)
    assert trusting.problem == poor.problem() and trusting.status == "feasible"
    assert trusting.value < 0.95 * aware.value and aware.bound < 0.5 * perfect.value
    assert share_of_comparison(lesson, replace(poor, channel_error_db=-math.inf)) == pytest.approx(
        1, abs=1e-3
    )


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_the_text_is_made_from_the_solves(lesson):
    assert not re.search(r"\b\d", lesson.text + lesson.question)
    observed = observation(lesson, lesson.trial_scenario, "Mbit/s", solved(lesson.trial_scenario))
    for text in (answer(lesson, "Mbit/s"), observed, question(lesson, "Mbit/s")):
        assert re.search(r"\d", text)
        assert not re.search(r"\b(nan|inf|unlimited|Mnats)\b|[{}]|\(no ", text)


def test_an_answer_is_not_made_from_a_solve_that_was_cut_short():
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(ValueError, match="did not finish"):
        answer(LESSONS["baseline-goes-wrong"], "Mnats/s", cancel)


def test_released_links_keep_working():
    released = (
        "scarce-backhaul plentiful-backhaul cell-edge nearest-is-wrong baseline-goes-wrong impossible-floor"
        " price-of-fairness sleeping-stations share-or-compress poor-estimate"
    )
    assert set(released.split()) <= set(LESSONS)
