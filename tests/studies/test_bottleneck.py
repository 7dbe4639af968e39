import numpy as np
import pytest

from comp_core import Problem, solve_for_links
from comp_core.studies.bottleneck import Blockage, blockage, easings

OWN_LINKS = np.eye(2, dtype=bool)


def cells(gains, **limits):
    return Problem(np.sqrt(gains)[:, :, None], power=1, noise=1, **limits)


@pytest.mark.parametrize(
    ("problem", "limit", "nodes"),
    [
        (cells([[1e4, 0], [0, 1]], backhaul=3, min_sinr=0.1), "backhaul", (0,)),
        (cells([[5, 0], [0, 5]], backhaul=9, min_sinr=0.1), "power", (0, 1)),
        (cells([[1e5, 1e2], [1e4, 1e2]], min_sinr=[0.5, 2]), "floor", (0,)),
        (cells([[5, 0], [0, 5]], backhaul=9, total_power=0.2), "power", (0, 1)),
        (cells([[1e4, 0], [0, 1e4]], channel_error=100), "error", ()),
    ],
)
def test_the_limit_that_costs_most_comes_first_with_its_nodes(problem, limit, nodes):
    first, *others = easings(problem, solve_for_links(problem, OWN_LINKS), gap=1e-3, time_limit=60)
    assert (first.limit, first.rank, first.nodes) == (limit, 1, nodes)
    assert all(other.rank != 1 for other in others)


def test_limits_that_a_problem_lacks_are_not_eased():
    problem = cells([[5, 0], [0, 5]])
    found = easings(problem, solve_for_links(problem, OWN_LINKS), gap=1e-3, time_limit=60)
    assert [easing.limit for easing in found] == ["power"]


@pytest.mark.parametrize(
    ("links", "expected"),
    [
        ([[1, 0], [0, 0]], Blockage("unserved", (1,))),
        ([[1, 1], [0, 1]], Blockage("backhaul", (0,))),
        ([[0, 1], [1, 0]], Blockage("radio")),
    ],
)
def test_infeasible_links_get_their_cause(links, expected):
    problem = cells([[100, 0.1], [0.1, 100]], backhaul=[1, 9], min_sinr=1)
    assert solve_for_links(problem, links).status == "infeasible"
    assert blockage(problem, np.array(links, bool)) == expected


def test_under_least_power_only_a_lower_floor_saves_watts():
    problem = cells([[50, 0], [0, 50]], backhaul=9, min_sinr=10, objective="min_power")
    first, *others = easings(problem, solve_for_links(problem, OWN_LINKS), gap=1e-3, time_limit=60)
    assert (first.limit, first.gain.found) == ("floor", pytest.approx(0.2, rel=0.01))
    assert [other.rank for other in others] == [None, None]


def test_hardware_blocks_links_in_its_own_ways():
    gains, everything = [[100, 1], [1, 100]], np.ones((2, 2), bool)
    assert blockage(cells(gains, max_links=[2, 1]), everything) == Blockage("max_links", (1,))
    compressed = cells(gains, backhaul=0.5, min_sinr=1, transport="compression")
    assert blockage(compressed, OWN_LINKS) == Blockage("quantisation")
