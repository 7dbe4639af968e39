import math
from dataclasses import replace

import numpy as np
import pytest

from comp_core import Problem, audit

# The amplitudes of the own stream and of the other: 2 + 1 and 2 at user 0, and 2 and 1 at user 1.
PROBLEM = Problem([[[2], [0]], [[1j], [1]]], power=[1, 5], noise=[1, 2], weights=[1, 3])
BEAMS = np.array([[[1], [0]], [[-1j], [2]]])
SINR = np.array([9 / (1 + 4), 4 / (2 + 1)])
RATES = np.log1p(SINR)


def broken(problem, links=None):
    return [(each.constraint, each.station, each.user) for each in audit(problem, BEAMS, links).violations]


def test_every_figure_is_recomputed_with_no_conjugate():
    report = audit(PROBLEM, BEAMS)
    assert report.ok
    assert report.design.links.tolist() == [[True, False], [True, True]]
    assert report.design.sinr == pytest.approx(SINR)
    assert report.design.rates == pytest.approx(RATES)
    assert report.design.loads == pytest.approx([RATES[0], RATES.sum()])
    assert report.design.powers == pytest.approx([1, 5])
    assert report.design.objective == pytest.approx(RATES[0] + 3 * RATES[1])


@pytest.mark.parametrize(
    ("limit", "reached", "direction", "violation"),
    [
        ("power", [2, 5], -1, ("power", 1, None)),
        ("backhaul", [RATES[0], 9], -1, ("backhaul", 0, None)),
        ("min_sinr", [0, SINR[1]], 1, ("min_sinr", None, 1)),
    ],
)
@pytest.mark.parametrize("excess", [0.9e-6, 1.1e-6])
def test_a_limit_may_be_passed_by_one_part_in_a_million(limit, reached, direction, violation, excess):
    problem = replace(PROBLEM, **{limit: np.multiply(reached, 1 + direction * excess)})
    assert broken(problem) == ([violation] if excess > 1e-6 else [])


def test_links_must_be_on_and_allowed():
    assert broken(PROBLEM, [[1, 0], [0, 1]]) == [("link", 1, 0)]
    assert broken(replace(PROBLEM, allowed_links=[[1, 1], [1, 0]])) == [("link", 1, 1)]


def test_a_silent_link_that_is_on_is_charged():
    assert broken(replace(PROBLEM, backhaul=[RATES[0], 9]), np.ones((2, 2))) == [("backhaul", 0, None)]


def test_the_faintest_beam_counts_as_a_link():
    assert audit(PROBLEM, BEAMS + 1e-300).design.links.all()


def test_a_violation_reads_as_a_sentence():
    (violation,) = audit(replace(PROBLEM, power=[1, 4]), BEAMS).violations
    assert str(violation) == "station 1: power 5 W is over the budget of 4 W"


def test_faint_interference_survives_a_strong_signal():
    problem = Problem([[[1e9, 1], [0, 1]]], power=2, noise=1)
    assert audit(problem, [np.eye(2)]).design.sinr[0] == pytest.approx(1e18 / 2)


def test_beams_that_overflow_fail_quietly():
    assert not audit(PROBLEM, BEAMS * 1e200).ok


@pytest.mark.parametrize(
    ("beams", "message"),
    [(BEAMS[0], "must have shape"), (BEAMS * math.nan, "must be finite"), ([[1], []], "must be numbers")],
)
def test_malformed_beamformers_are_refused(beams, message):
    with pytest.raises(ValueError, match=f"beamformers {message}"):
        audit(PROBLEM, beams)
