import math
from dataclasses import replace
from types import SimpleNamespace

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.reference import load_cases
from comp_core import solve
from comp_core.solvers.conic.beams import Beams
from comp_core.solvers.conic.program import Program
from comp_core.solvers.conic.standard_form import StandardForm
from comp_core.solvers.run import Options, Run
from comp_core.solvers.sparse_wmmse.method import iterate
from comp_core.solvers.sparse_wmmse.priced import conic_iterates
from tests.support import random_problem


def solve_on_disc(slope, least, units=(1, 1)):
    """The most of `slope @ point` on the unit disc, if that is at least `least`."""
    point, value, direction, floor = cp.Variable(2), cp.Variable(), cp.Parameter(2), cp.Parameter(1)
    constraints = [cp.SOC(cp.Constant(1), point), value == direction @ point, value >= floor]
    run = Run(random_problem(0), "test", Options(gap=0.01, time_limit=math.inf))
    program = Program(run, cp.Maximize(value), constraints)
    answer = program.solve({direction: slope, floor: [least]}, point, np.array(units, float))
    return answer, answer.value(point)


def test_parameters_reach_both_the_matrix_and_the_offset():
    answer, point = solve_on_disc([3, 4], least=4)
    assert point == pytest.approx([0.6, 0.8], abs=1e-4)
    assert 5 <= answer.proved_maximum(reach=5) <= 5 + 1e-5
    answer, _ = solve_on_disc([3, 4], least=6)
    assert not answer.has_point and answer.proved_maximum(reach=10) == -math.inf


def conic_baseline(problem):
    return iterate(Run(problem, "test", Options(gap=0.01, time_limit=math.inf)), iterates=conic_iterates)


def without_the_map(compiled):
    return SimpleNamespace()


def with_the_parameters_elsewhere(compiled):
    return SimpleNamespace(A=compiled.A, param_id_to_col=dict.fromkeys(compiled.param_id_to_col, 0))


@pytest.mark.parametrize("changed", [without_the_map, with_the_parameters_elsewhere])
def test_a_cvxpy_with_other_private_parts_gives_the_same_answers(monkeypatch, changed):
    case = load_cases("small")[4]
    usual = conic_baseline(case.problem).value
    public = cp.Problem.get_problem_data

    def get_problem_data(*arguments, **options):
        data, *rest = public(*arguments, **options)
        return data | {cp.settings.PARAM_PROB: changed(data[cp.settings.PARAM_PROB])}, *rest

    monkeypatch.setattr(cp.Problem, "get_problem_data", get_problem_data)
    test_parameters_reach_both_the_matrix_and_the_offset()
    assert conic_baseline(case.problem).value == pytest.approx(usual, rel=1e-4)
    result = solve(case.problem, "dbrb", gap=0.05, time_limit=None)
    assert result.status == "optimal" and result.value <= case.optimum[1] and case.optimum[0] <= result.bound


def test_the_tested_cvxpy_needs_no_fallback(monkeypatch):
    monkeypatch.delattr(StandardForm, "_entries_from_cvxpy")
    assert solve(random_problem(0), "dbrb", gap=0.05, time_limit=None).design
    assert conic_baseline(random_problem(0, channel_error=0.1)).design


def test_units_do_not_change_the_answer_but_zero_fixes_an_entry():
    assert solve_on_disc([3, 4], 0, units=(0.1, 7))[1] == pytest.approx([0.6, 0.8], abs=1e-4)
    assert solve_on_disc([3, 4], 0, units=(0, 1))[1].tolist() == [0, pytest.approx(1)]


@given(st.integers(0, 1000), st.sampled_from(["Solved", "PrimalInfeasible"]))
def test_wrong_multipliers_or_a_wrong_status_cannot_make_a_wrong_bound(seed, status):
    answer, _ = solve_on_disc([3, 4], least=0)
    dual = answer.dual * np.random.default_rng(seed).normal(1, 0.5, len(answer.dual))
    assert replace(answer, dual=dual, status=status).proved_maximum(reach=5) >= 5


def test_an_inaccurate_solve_proves_nothing():
    answer, _ = solve_on_disc([3, 4], least=0)
    assert replace(answer, status="AlmostSolved").proved_maximum(reach=5) == math.inf


@pytest.mark.parametrize("antennas", [1, 5])
def test_the_real_variables_give_the_signals_of_the_complex_beamformers(antennas):
    problem = random_problem(0, users=3, antennas=antennas)
    links = np.array([[1, 0, 1], [1, 1, 0]], bool)
    beams = Beams(problem, links)
    beams.variable.value = entries = np.random.default_rng(0).normal(size=beams.variable.size)
    beamformers = beams.beamformers(entries)
    received = np.einsum("bkm,bjm->kj", problem.scaled_channels, beamformers)
    leaked = (np.abs(received) ** 2 * (1 - np.eye(3))).sum(axis=1)
    assert beams.signal().value == pytest.approx(received.diagonal().real)
    assert (beams.interference().value ** 2).sum(axis=0) == pytest.approx(leaked)
    powers = (beams.by_station(beams.variable).value ** 2).sum(axis=0)
    assert powers == pytest.approx((np.abs(beamformers) ** 2).sum(axis=(1, 2)))
    assert not beamformers[~links].any()
