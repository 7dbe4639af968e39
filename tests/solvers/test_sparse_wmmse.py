import math
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import brentq

from benchmarks.reference import load_cases
from comp_core import Problem, Scenario, solve
from comp_core.model.audit import audit
from comp_core.solvers.beam_space import usable_links
from comp_core.solvers.precoders.directions import at_full_power, regularised
from comp_core.solvers.run import Options, Run
from comp_core.solvers.sparse_wmmse import conic, method, priced
from tests.support import random_problem

HARDWARE = [
    {"channel_error": 0.5},
    {"transport": "compression"},
    {"total_power": 0.3},
    {"antenna_power": [0.1, 0.3]},
    {
        "channel_error": 0.2,
        "transport": "compression",
        "backhaul": [6, None],
        "total_power": 0.7,
        "antenna_power": 0.2,
    },
]


def baseline(problem, **options):
    result = solve(problem, "sparse_wmmse", time_limit=None, **options)
    assert result.upper_bound == math.inf
    assert result.design is None or audit(problem, result.design.beamformers, result.design.links).ok
    return result


def started(problem):
    links = usable_links(problem)
    return (
        Run(problem, "test", Options(1e-3, math.inf)),
        links,
        at_full_power(problem, regularised(problem, links)),
    )


def assert_twins_agree(monkeypatch, problem, steps):
    """Each of the kernel's iterations is the one that the cone program makes from the same beams."""
    monkeypatch.setattr(conic, "ACCURACY", {})
    run, links, previous = started(problem)
    twin, compared = priced._conic_iteration(run, links), 0
    monkeypatch.delattr(priced, "_conic_iteration")
    for beamformers, rates in islice(priced.priced_iterates(run, links, previous), steps):
        expected = twin(previous)
        assert rates == pytest.approx(priced.achieved_rates(problem, expected), abs=2e-3)
        assert np.abs(beamformers) == pytest.approx(np.abs(expected), abs=2e-3)
        previous, compared = beamformers, compared + 1
    assert compared == steps or twin(previous) is None
    return compared


@pytest.mark.parametrize("backhaul", [100, 200, 300])
def test_the_kernel_follows_the_cone_program_step_by_step(monkeypatch, backhaul):
    assert assert_twins_agree(monkeypatch, Scenario.paper(1, backhaul_mnats=backhaul).problem(), 20) == 20


@pytest.mark.parametrize("hardware", HARDWARE, ids="+".join)
def test_they_agree_on_real_hardware(monkeypatch, hardware):
    assert assert_twins_agree(monkeypatch, random_problem(1, users=3, antennas=4, **hardware), 6) == 6


@pytest.mark.parametrize(("floor", "steps"), [(12, 6), (1e4, 0)], ids=["looser capacities", "no step"])
def test_they_agree_where_the_floors_do_not_fit(monkeypatch, floor, steps):
    problem = random_problem(0, users=3, min_sinr=floor, backhaul=np.log1p(floor) * 1.1)
    assert assert_twins_agree(monkeypatch, problem, 6) == steps


def test_an_iteration_that_the_kernel_cannot_settle_goes_to_the_cone_program():
    problem = random_problem(1, users=3, weights=[1, 1, 0], backhaul=None)
    alone = method.iterate(started(problem)[0], iterates=priced.conic_iterates)
    result = baseline(problem)
    assert result.value == pytest.approx(alone.value) and result.design.sinr[2] == pytest.approx(
        0.5, rel=1e-2
    )


def test_the_shortlist_loses_no_better_iterate(monkeypatch):
    problems = [random_problem(seed, 3, 4, backhaul=5, weights=[1, 1, 1, 1 + seed]) for seed in range(4)]
    monkeypatch.setattr(method, "MAX_ITERATIONS", 30)
    found = [baseline(problem).value for problem in problems]
    monkeypatch.setattr(method, "SHORTLIST_BYTES", 0)
    for module in (method, sys.modules[method.offer_trimmed.__module__]):
        monkeypatch.setattr(
            module, "trimmed_ceiling", lambda _p, _l, rates: np.full(rates.shape[:-1], np.inf)
        )
    assert found == pytest.approx([baseline(problem).value for problem in problems], rel=1e-5)


@pytest.mark.slow
def test_a_run_loads_neither_the_search_nor_cvxpy():
    script = "from comp_core import *; solve(Scenario.paper().problem(), 'sparse_wmmse')"
    script += "; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert priced.__name__ in loaded and not {"cvxpy", "comp_core.solvers.dual.engine"} & set(loaded)


def test_it_gets_most_of_the_optimum_at_the_papers_size_and_never_more():
    shares = [baseline(case.problem).lower_bound / case.optimum[1] for case in load_cases("paper")[1::13]]
    assert max(shares) <= 1
    assert np.mean(shares) > 0.85


def test_one_user_with_unlimited_backhaul_gets_the_matched_filters_rate():
    problem = random_problem(0, users=1, backhaul=None)
    best = np.log1p(np.sqrt(problem.link_snr).sum() ** 2)
    assert baseline(problem).lower_bound == pytest.approx(best, rel=1e-2)


def test_with_no_backhaul_limit_and_no_floor_its_iterates_are_those_of_plain_wmmse():
    problem = random_problem(5, stations=1, users=4, antennas=3, backhaul=None, min_sinr=0)
    h = problem.channels[0]
    beams = np.linalg.solve(h.conj().T @ h + 4 * np.eye(3), h.conj().T)
    beams /= 2 * np.linalg.norm(beams, axis=0)
    expected = []
    for _ in range(6):
        signal, total = (h @ beams).diagonal(), 1 + (np.abs(h @ beams) ** 2).sum(axis=1)
        receiver, weight = signal / total, 1 / (1 - np.abs(signal) ** 2 / total)
        cost, aim = h.conj().T * (weight * np.abs(receiver) ** 2) @ h, h.conj().T * weight * receiver

        def at_price(price, cost=cost, aim=aim):
            return np.linalg.solve(cost + price * np.eye(3), aim)

        beams = at_price(brentq(lambda price: np.linalg.norm(at_price(price)) - 1, 1e-9, 1e3))
        expected.append(audit(problem, [beams.T]).design.objective)
    found = [point.lower_bound for point in baseline(problem).history[:6]]
    assert found == pytest.approx(expected, rel=1e-3)
    assert expected[-1] > 1.02 * expected[0]


def test_a_blocked_station_helps_to_cancel_a_stream():
    result = baseline(Problem([[[10], [10]], [[0], [10]]], power=1, noise=1))
    assert result.design.links[1, 0]
    assert result.value > 7.8  # Without that link the optimum is 5.994.


def test_on_blocked_channels_it_gets_most_of_the_optimum_and_never_more():
    shares = [baseline(case.problem).value / case.optimum[1] for case in load_cases("blocked")[::3]]
    assert max(shares) <= 1 + 1e-5
    assert np.mean(shares) > 0.8


def test_weights_move_the_water_level():
    def rates(weights):
        return baseline(Problem([np.eye(2)], power=4, noise=1, weights=weights)).design.rates

    assert rates([1, 1]) == pytest.approx(np.log([3, 3]), rel=2e-2)
    assert rates([2, 1]) == pytest.approx(np.log([4, 2]), rel=2e-2)


def test_scarce_backhaul_turns_links_off():
    design = baseline(random_problem(1, backhaul=2)).design
    assert design.links.sum() < 4
    assert design.objective > 2.5  # With every link on, the sum rate is at most one station's capacity.


@pytest.mark.parametrize("limit", [{"backhaul": [0, 4]}, {"allowed_links": [[0, 0], [1, 1]]}])
def test_a_station_that_may_not_serve_is_silent(limit):
    design = baseline(random_problem(2, **limit)).design
    assert not design.links[0].any() and design.links[1].all()


def test_with_no_backhaul_and_no_floor_the_design_is_silence():
    result = baseline(random_problem(2, backhaul=0, min_sinr=0))
    assert (result.status, result.lower_bound) == ("feasible", 0)


@pytest.mark.parametrize("limit", [{"min_sinr": 1e5, "backhaul": None}, {"backhaul": 0}])
def test_finding_nothing_is_not_called_infeasible(limit):
    result = baseline(random_problem(2, **limit))
    assert result.status == "unknown"
    assert "does not show" in result.message


def test_antennas_that_reach_no_one_change_nothing():
    problem = random_problem(3, backhaul=None)
    padded = replace(problem, channels=np.pad(problem.channels, ((0, 0), (0, 0), (0, 62))))
    assert baseline(padded).lower_bound == pytest.approx(baseline(problem).lower_bound, rel=1e-3)


def test_the_cone_program_compiles_once(monkeypatch):
    compiled = []
    compile_problem = cp.Problem.get_problem_data

    def counting(*args, **kwargs):
        compiled.append(1)
        return compile_problem(*args, **kwargs)

    monkeypatch.setattr(cp.Problem, "get_problem_data", counting)
    assert method.iterate(started(random_problem(1))[0], iterates=priced.conic_iterates).iterations > 5
    assert len(compiled) == 1


def test_a_cancel_keeps_the_best_design_so_far():
    cancel = threading.Event()
    result = baseline(random_problem(1), cancel=cancel, progress=lambda _: cancel.set())
    assert (result.status, result.stop_reason, result.iterations) == ("feasible", "cancelled", 1)


def test_a_large_network_is_narrowed_and_says_so():
    problem = replace(Scenario.paper(stations=19, users=40).problem(), allowed_links=None)
    result = solve(problem, "sparse_wmmse", time_limit=0)
    assert result.stop_reason == "time_limit"
    assert "strongest stations" in result.message


def test_threads_get_the_answers_that_they_would_get_alone(monkeypatch):
    monkeypatch.setattr(method, "MAX_ITERATIONS", 10)
    problems = [random_problem(seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        together = [result.lower_bound for result in pool.map(baseline, problems)]
    assert together == [baseline(problem).lower_bound for problem in problems]
