"""What must hold of proofs for real hardware, whatever the search does."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.awkward import awkward_problem, with_hardware
from benchmarks.reference import load_cases
from comp_core import solve, verify
from tests.support import random_problem, stopped_after

SEEDS = range(30)


def marked(case):
    is_slow = case.problem.n_users == 6 and (case.problem.channel_error.any() or case.problem.compresses)
    return pytest.param(case, id=case.name, marks=[pytest.mark.slow] * bool(is_slow))


@pytest.mark.slow
@pytest.mark.parametrize("case", [marked(case) for case in load_cases("hardware") + load_cases("sleep")])
def test_each_reference_case_closes_inside_its_bracket_and_verifies(case):
    result = solve(case.problem, certificate=True)
    assert result.status == ("optimal" if case.optimum else "infeasible")
    if case.optimum:
        low, high = case.optimum
        assert result.lower_bound <= high * (1 + 1e-5) and result.upper_bound >= low * (1 - 1e-5)
    assert verify(case.problem, result).ok


def bracket(problem):
    return stopped_after(problem, 500)


def assert_no_better(narrow, wide):
    assert not wide.goal.refutes(narrow.value, wide.bound)


def test_more_error_never_helps():
    for seed in SEEDS:
        problem = with_hardware(awkward_problem(seed), seed)
        more = (
            np.random.default_rng(seed).random(problem.link_snr.shape)
            * (np.abs(problem.channels) ** 2).mean()
        )
        noisier = replace(problem, channel_error=problem.channel_error + more * 10.0 ** -(seed % 5))
        assert_no_better(bracket(noisier), bracket(problem))


@pytest.mark.parametrize("limit", ["total_power", "antenna_power", "max_links", "channel_error"])
def test_a_limit_that_cannot_bind_changes_nothing(limit):
    for seed in SEEDS:
        problem = awkward_problem(seed)
        idle = {
            "total_power": problem.power.sum(),
            "antenna_power": problem.power,
            "max_links": np.maximum(problem.allowed_links.sum(axis=0), 1),
            "channel_error": 1e-14,
        }
        plain, limited = solve(problem), solve(replace(problem, **{limit: idle[limit]}))
        assert plain.proved and limited.status == plain.status
        assert_no_better(plain, limited)
        assert_no_better(limited, plain)


@pytest.mark.parametrize("objective", ["sum_rate", "max_min", "proportional_fair", "min_power"])
def test_compression_tends_to_unlimited_backhaul(objective):
    for seed in range(3):
        unlimited = solve(random_problem(seed, backhaul=None, objective=objective))
        results = [
            solve(replace(unlimited.problem, transport="compression", backhaul=capacity))
            for capacity in (2, 4, 8, 16, 40)
        ]
        for narrow, wide in zip(results, [*results[1:], unlimited], strict=True):
            assert_no_better(narrow, wide)
        shares = [unlimited.goal.share(each.value, unlimited.value) for each in results]
        assert shares[0] < 0.95 and shares[-1] > 0.998
