import threading
from itertools import product

import numpy as np
import pytest

from comp_core import Problem, Scenario, solve, solve_for_links
from comp_core.model.objectives import OBJECTIVES
from comp_core.model.problem import strongest_links
from comp_core.studies.link_hint import Hint, Move, best_move, moves
from comp_core.studies.power_model import with_goal


def hint_for(problem, links, **options):
    return best_move(
        problem, links, solve_for_links(problem, links), **{"gap": 1e-3, "time_limit": 600} | options
    )


def test_the_moves_are_every_link_switched_and_every_handover_that_is_allowed():
    problem = Problem(np.ones((3, 2, 1)), 1, 1, allowed_links=[[1, 1], [1, 1], [1, 0]])
    links = np.array([[1, 0], [0, 1], [0, 0]], bool)
    expected = set()
    for flags in product([False, True], repeat=6):
        other = np.reshape(flags, (3, 2))
        added, dropped = other & ~links, links & ~other
        one_user = (added | dropped).any(axis=0).sum() == 1
        if one_user and added.sum() <= 1 and not other[2, 1]:
            expected.add(other.tobytes())
    assert len(expected) == 8
    assert sorted(move.applied(links).tobytes() for move in moves(problem, links)) == sorted(expected)


def test_no_move_drops_a_required_link_or_passes_the_limit_on_links():
    required = [[1, 0], [0, 0], [0, 0]]
    problem = Problem(np.ones((3, 2, 1)), 1, 1, max_links=[2, 1], required_links=required)
    links = np.array([[1, 0], [0, 1], [0, 0]], bool)
    added = {Move(0, 1, None), Move(0, 2, None)}
    assert set(moves(problem, links)) == added | {Move(1, on, 1) for on in (None, 0, 2)}


@pytest.mark.parametrize("gap", [0.001, 0.05, 0.3])
def test_the_bound_of_a_hint_covers_every_change_at_any_gap(gap):
    problem = Scenario.paper(stations=2, users=3, antennas=2).problem()
    links = strongest_links(problem, 1)
    best = max(solve_for_links(problem, move.applied(links)).value for move in moves(problem, links))
    assert best <= hint_for(problem, links, gap=gap).bound <= best * (1 + gap) * 1.001


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_single_change_beats_the_hint(objective):
    problem = with_goal(
        Scenario.paper(stations=2, users=3, antennas=2, backhaul_mnats=100), objective
    ).problem()
    links = np.array([[True, True, True], [True, False, False]])
    hint = hint_for(problem, links)
    values = [solve_for_links(problem, move.applied(links)).value for move in moves(problem, links)]
    best = min(values) if problem.goal.minimised else max(values)
    assert hint.complete and hint.result.value == pytest.approx(best, rel=2e-3)
    assert (hint.result.design.links == hint.move.applied(links)).all()
    assert hint_for(problem, solve(problem).design.links) == Hint(None, None, True)


def test_links_that_cannot_work_get_the_change_that_mends_them():
    problem = Problem(np.sqrt([[100, 0.1], [0.1, 100]])[:, :, None], 1, 1, min_sinr=1)
    assert hint_for(problem, np.array([[1, 0], [0, 0]], bool)).move == Move(1, on=1, off=None)


def test_a_hint_that_was_cut_short_does_not_claim_to_be_complete():
    problem, stop = Scenario.paper(users=3).problem(), threading.Event()
    stop.set()
    for options in ({"cancel": stop}, {"time_limit": 0}):
        assert hint_for(problem, strongest_links(problem, 1), **options) == Hint(None, None, False)
