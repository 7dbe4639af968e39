"""The search over powers and its checker. A test attacks each shortcut of docs/power-control.md."""

import math
import subprocess
import sys
import threading
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from numba import njit
from scipy.optimize import minimize

from benchmarks.power_control import TOLERANCE_BITS, paired_problem, rival
from comp_core import Problem, solve, verify
from comp_core.checker import paired as checker
from comp_core.checker.paired import check_paired
from comp_core.files import SavedRun, load_run, save_run, verify_run
from comp_core.model.paired_certificate import PairedCertificate
from comp_core.model.units import BITS_PER_NAT
from comp_core.solvers.paired import pairs as kernels
from comp_core.solvers.paired import search as driver
from comp_core.solvers.paired.scope import applies
from comp_core.solvers.run import Options, Run
from tests.support import assert_feasible, public_file, stopped_after


def paired(snr, **changes):
    """From `snr[station, user]`."""
    settings = {"power": 1, "noise": 1, "allowed_links": np.eye(*np.shape(snr))}
    return Problem(**{"channels": np.sqrt(snr)[:, :, None]} | settings | changes)


def drawn(seed, users, snr_db=None, isolation_db=None, **changes):
    """Faded links, by default with uneven weights and some interfering links blocked."""
    rng = np.random.default_rng(seed)
    snr = rng.exponential(size=(users, users)) * 10 ** ((snr_db or rng.uniform(-10, 50)) / 10)
    if isolation_db is None:
        isolation_db = rng.uniform(0, 25)
        snr *= (rng.random(snr.shape) > 0.2) | np.eye(users, dtype=bool)
        changes = {"weights": rng.uniform(0.3, 3, users)} | changes
    return paired(np.where(np.eye(users), snr, snr * 10 ** (-isolation_db / 10)), **changes)


def search(problem, gap=1e-3, time_limit=math.inf, **options):
    return driver.search(Run(problem, "optimal", Options(gap, time_limit, certificate=True, **options)))


def stop_after(boxes):
    cancel = threading.Event()
    return {"cancel": cancel, "progress": lambda now: now.iterations >= boxes and cancel.set()}


def assert_certified(problem, result):
    assert_feasible(problem, result)
    check_paired(problem, result.certificate, result.bound * (1 + 1e-9))


def sum_rates(problem, powers):
    snr = problem.link_snr
    interference = 1 + powers @ (snr - np.diag(snr.diagonal()))
    return np.log1p(powers * snr.diagonal() / interference) @ problem.weights


def local_optimum(problem, start):
    """By SciPy, which knows nothing of water levels."""
    bounds, options = [(0, 1)] * len(start), {"ftol": 1e-16, "gtol": 1e-12}
    return minimize(lambda p: -sum_rates(problem, p), start, bounds=bounds, jac="3-point", options=options).x


@njit(error_model="numpy")
def _bound_then_narrow(pairs):
    return kernels.bound_box(pairs), kernels.narrow_box(pairs) >= 0


def solver_view(problem, low, high):
    """The box's bound, and its corners after narrowing, or None."""
    pairs = kernels.Pairs(problem.link_snr, problem.weights)
    pairs.low[:], pairs.high[:] = low, high
    bound, possible = _bound_then_narrow(pairs)
    return bound, (pairs.low, pairs.high) if possible else None


@np.errstate(all="ignore")
def checker_view(problem, low, high):
    network = checker._network(problem)
    box = (low * network.full)[None], (high * network.full)[None]
    low, high, possible = checker._where_an_optimum_can_be(network, *box)
    bound = checker._bound(network, *box)[0] * problem.weights.max()
    return bound, (low[0] / network.full, high[0] / network.full) if possible[0] else None


both_views = pytest.mark.parametrize("view", [solver_view, checker_view])


@both_views
def test_no_point_of_a_box_beats_its_bound_and_a_small_boxs_bound_is_tight(view):
    rng = np.random.default_rng(0)
    for seed in range(200):
        problem = drawn(seed, 4)
        high = 10 ** rng.uniform(-4, 1, 4).clip(max=0)
        low = high * rng.choice([0, 0.01, 0.5, 0.99, 1], 4)
        points = low + (high - low) * rng.uniform(-0.5, 1.5, (500, 4)).clip(0, 1)
        assert view(problem, low, high)[0] >= sum_rates(problem, points).max()
        assert view(problem, high * (1 - 1e-7), high)[0] <= sum_rates(problem, high) * (1 + 1e-6)


@both_views
def test_narrowing_never_loses_a_local_optimum(view):
    rng, between, narrowed = np.random.default_rng(1), 0, 0
    for seed in range(40):
        problem = drawn(seed, 4, snr_db=rng.uniform(5, 25))
        peak = local_optimum(problem, rng.random(4))
        between += ((peak > 0) & (peak < 1)).any()
        for reach in (1e-3, 1e-2, 0.1, 1):
            low, high = (peak + reach * rng.uniform(0.1, 1, (2, 4)) * [[-1], [1]]).clip(0, 1)
            kept_low, kept_high = view(problem, low, high)[1]
            assert (kept_low <= peak + 1e-5).all() and (peak - 1e-5 <= kept_high).all()
            narrowed += (kept_high - kept_low).sum() < 0.9 * (high - low).sum()
    assert between >= 10 and narrowed >= 80


@both_views
def test_a_box_with_nobody_at_full_power_goes_and_its_designs_are_beaten_by_scaling_up(view):
    problem, high = drawn(0, 4, snr_db=30, isolation_db=0), np.full(4, 1 - 1e-12)
    assert view(problem, np.zeros(4), high)[1] is None
    assert view(problem, np.zeros(4), np.r_[high[1:], 1])[1] is not None
    points = np.random.default_rng(2).random((200, 4))
    assert (sum_rates(problem, points / points.max(axis=1)[:, None]) > sum_rates(problem, points)).all()


@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_the_general_search(seed):
    problem = drawn(seed, 5)
    result, general = search(problem), solve(problem, record=True)
    assert result.status == general.status == "optimal" and general.trace
    assert result.value <= general.bound and general.value <= result.bound
    assert_certified(problem, result)


def test_an_optimum_that_is_not_on_or_off_is_found():
    problem = drawn(3, 7, snr_db=30, isolation_db=20)
    corners = np.arange(2**7)[:, None] >> np.arange(7) & 1
    result = search(problem, gap=1e-6)
    assert result.status == "optimal" and result.value > 1.002 * sum_rates(problem, corners).max()
    assert sum_rates(problem, local_optimum(problem, result.design.powers)) <= result.bound
    assert_certified(problem, result)


def test_extreme_gains_and_weights_close_the_smallest_gap_and_verify():
    rng = np.random.default_rng(4)
    for _ in range(150):
        span, shape = rng.choice([0, 2, 8, 30]), (6, 6)
        snr = 10 ** (rng.uniform(-span, span, shape) + rng.uniform(-15, 15)).clip(max=19.9)
        weights = 10 ** rng.uniform(-span / 3, span / 3, 6) * np.r_[1, rng.random(5) > 0.1]
        problem = paired(snr * np.r_[True, rng.random(35) > 0.2].reshape(shape), weights=weights)
        assert applies(problem)
        result = search(problem, gap=1e-6)
        assert (result.status, result.stop_reason) == ("optimal", "completed")
        assert sum_rates(problem, rng.uniform(-1, 2, (200, 6)).clip(0, 1)).max() <= result.bound * (1 + 1e-12)
        assert_certified(problem, result)


def test_order_units_phases_padding_and_idle_nodes_change_nothing():
    plain, rng = drawn(5, 6, snr_db=20), np.random.default_rng(5)
    channels = np.pad(plain.channels, ((0, 2), (0, 3), (0, 0)), constant_values=3)
    links = np.pad(plain.allowed_links, ((0, 2), (0, 3)))
    # User 6 has no weight, user 7 cannot hear its station, and user 8 has none.
    links[6, 6] = links[7, 7] = True
    channels[7, 7] = 0
    power, noise, weights = rng.uniform(1, 40, 8), rng.uniform(1e-14, 1e-12, 9), np.r_[plain.weights, 0, 1, 1]
    channels *= (np.sqrt(noise / power[:, None]) * np.exp(6j * rng.random((8, 9))))[:, :, None]
    order = rng.permutation(9)
    padded = np.pad(channels[:, order], ((0, 0), (0, 0), (0, 1)))
    problem = Problem(padded, power, noise[order], 50, weights=weights[order], allowed_links=links[:, order])
    assert applies(problem)
    result = search(problem, gap=1e-6)
    assert result.value == pytest.approx(search(plain, gap=1e-6).value, rel=1e-6)
    assert_certified(problem, result)


PLAIN = drawn(6, 6, snr_db=20, isolation_db=5)
EYE = np.eye(6, dtype=bool)
OTHER_PROBLEMS = {
    "a floor": replace(PLAIN, min_sinr=[0, 0, 0, 0, 0, 0.01]),
    "backhaul that can bind": replace(PLAIN, backhaul=np.log1p(PLAIN.link_snr.diagonal()) * 0.999),
    "another objective": replace(PLAIN, objective="max_min"),
    "two antennas": replace(PLAIN, channels=np.dstack([PLAIN.channels, PLAIN.channels.transpose(1, 0, 2)])),
    "two stations for a user": replace(PLAIN, allowed_links=EYE[:, [0, 1, 2, 3, 4, 4]].T),
    "two users at a station": replace(PLAIN, allowed_links=EYE[:, [0, 1, 2, 3, 4, 4]]),
    "nobody reached": paired(1.0 - EYE),
    "a faint pair": paired(np.where(EYE, 1e-120, 1.0)),
    "few pairs": drawn(6, 5),
}


def test_it_applies_to_plain_power_control_only():
    assert applies(PLAIN) and applies(replace(PLAIN, backhaul=np.log1p(PLAIN.link_snr.diagonal())))
    assert [name for name, problem in OTHER_PROBLEMS.items() if applies(problem)] == []


def test_asking_whether_it_applies_does_not_load_numba():
    script = "import sys, comp_core.solvers.paired.scope; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[3]).returncode == 0


HARD = drawn(7, 12, snr_db=20, isolation_db=8)


@pytest.fixture(scope="module")
def finished():
    result = search(HARD)
    assert result.status == "optimal" and result.iterations > 5000
    return result


def test_an_early_stop_has_a_certified_bound_and_goes_on_to_the_same_tree(finished):
    run = Run(HARD, "optimal", Options(1e-3, math.inf, certificate=True, **stop_after(1000)))
    stopped = driver.search(run)
    assert (stopped.status, stopped.stop_reason) == ("feasible", "cancelled")
    assert_certified(HARD, stopped)
    assert run.workspace.nbytes > 0
    run.resume(Options(1e-3, math.inf, certificate=True))
    resumed = driver.search(run)
    assert (resumed.iterations, resumed.bound) == (finished.iterations, finished.bound)
    assert_certified(HARD, resumed)
    bounds = [point.upper_bound for point in resumed.history]
    assert len(set(bounds)) > 5 and min(bounds) >= finished.value


@pytest.mark.parametrize(("boxes", "status"), [(1000, "feasible"), (math.inf, "optimal")])
def test_solve_chooses_it_and_its_certificate_survives_a_saved_run(boxes, status, tmp_path):
    result = stopped_after(HARD, boxes, certificate=True)
    save_run(tmp_path / "run.json", SavedRun(HARD, [result]))
    reopened = load_run(tmp_path / "run.json").result
    assert reopened.status == status and isinstance(reopened.certificate, PairedCertificate)
    for field in fields(PairedCertificate):
        assert (getattr(reopened.certificate, field.name) == getattr(result.certificate, field.name)).all()
    assert "Verified" in str(verify_run(tmp_path / "run.json"))
    assert "has no children" in str(verify(HARD, replace(reopened, upper_bound=reopened.lower_bound)))


def test_a_stored_certificate_still_verifies():
    sample = Path(__file__).parent / "run-v2.json"
    assert isinstance(load_run(sample).result.certificate, PairedCertificate)
    assert "Verified" in str(verify_run(sample))


def test_floors_backhaul_and_early_stops_never_part_it_from_the_general_search(monkeypatch):
    monkeypatch.setattr(driver, "FIRST_SLICE", 3)
    rng, taken = np.random.default_rng(10), 0
    for seed in range(60):
        snr = drawn(seed, 6).link_snr * (rng.random((6, 6)) > 0.15)
        problem = paired(
            snr,
            weights=np.r_[1, rng.choice([0, 1e-4, 1, 5], 5)],
            backhaul=np.log1p(snr.diagonal()) * rng.choice([0.5, 1.001, 9], 6, p=[0.05, 0.5, 0.45]),
            min_sinr=rng.choice([0, 0.01], 6, p=[0.95, 0.05]),
        )
        result = stopped_after(problem, rng.choice([1, 20, 500]), certificate=True)
        general = stopped_after(problem, 200, record=True)
        assert verify(problem, result).failures == ()
        assert not problem.goal.refutes(general.value, result.bound)
        assert not problem.goal.refutes(result.value, general.bound)
        taken += isinstance(result.certificate, PairedCertificate)
    assert 15 <= taken <= 45


def test_no_time_gives_no_claim():
    result = search(HARD, time_limit=0)
    assert (result.status, result.stop_reason, result.certificate) == ("unknown", "time_limit", None)


def test_with_little_memory_it_goes_depth_first_unless_the_certificate_is_full(finished, monkeypatch):
    monkeypatch.setattr(driver, "MAX_BYTES", 50_000)
    monkeypatch.setattr(driver, "LONGEST_SLICE", 64)
    run = Run(HARD, "optimal", Options(1e-3, math.inf))
    result = driver.search(run)
    assert result.status == "optimal" and run.workspace.nbytes <= 50_000
    assert (run.workspace.boxes.priority > run.workspace.boxes.bound).any()
    assert min(point.upper_bound for point in result.history) >= finished.value
    certified = search(HARD)
    assert certified.stop_reason == "memory_limit" and certified.bound > finished.bound
    assert_certified(HARD, certified)


def test_no_change_to_a_certificate_proves_a_false_bound():
    rng = np.random.default_rng(8)
    for seed in range(30):
        problem = drawn(seed, 6)
        result = search(problem)
        true = result.certificate
        nodes = len(true.rounds)
        for change in (
            {},
            {"rounds": rng.integers(0, 40, nodes).astype(np.uint8)},
            {"split_cut": rng.choice([-1, 0, 1e-3, 0.5, 1, 2], nodes)},
            {"split_user": rng.integers(0, 6, nodes)},
            {"first_child": np.where(rng.random(nodes) < 0.2, -1, true.first_child)},
        ):
            with pytest.raises(ValueError, match="has no children, yet its bound"):
                check_paired(problem, replace(true, **change), result.value * (1 - 1e-9))


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("rounds", 0, "has no children"),
        ("first_child", -1, "has no children"),
        ("first_child", 0, "missing a branch"),
        ("first_child", 2**63 - 1, "missing a branch"),
        ("split_user", -1, "names no user"),
        ("split_user", 12, "names no user"),
        ("split_cut", 0.5, "has no children"),
        ("split_cut", np.nan, "malformed"),
    ],
)
def test_a_damaged_certificate_is_rejected_with_the_reason(finished, name, value, reason):
    damaged = replace(
        finished.certificate, **{name: np.full_like(getattr(finished.certificate, name), value)}
    )
    with pytest.raises(ValueError, match=reason):
        check_paired(HARD, damaged, finished.bound * 1.0001)


def test_short_arrays_and_shared_branches_are_rejected(finished):
    true = finished.certificate
    for field in fields(true):
        short = replace(true, **{field.name: getattr(true, field.name)[:-1]})
        assert "malformed" in str(verify(HARD, replace(finished, certificate=short)))
    with pytest.raises(ValueError, match="Two branches"):
        check_paired(HARD, replace(true, first_child=np.r_[1, 2, true.first_child[2:]]), math.inf)


def relabelled(certificate, problem):
    return replace(certificate, problem_digest=np.frombuffer(bytes.fromhex(problem.fingerprint), np.uint8))


@pytest.mark.parametrize("name", ["another objective", "two antennas", "two stations for a user"])
def test_a_tree_of_powers_is_no_proof_where_there_is_more_to_choose(name):
    problem = OTHER_PROBLEMS[name]
    with pytest.raises(ValueError, match="A tree of powers"):
        check_paired(problem, relabelled(search(PLAIN).certificate, problem), 1e9)


def test_a_floor_cannot_make_the_checker_discard_the_optimum():
    # A floor holds a power above its water level, where the tests of an optimum would cut it away.
    problem = replace(PLAIN, min_sinr=0.05)
    optimum, free = solve(problem), search(PLAIN)
    assert optimum.status == "optimal" and optimum.bound < free.value
    with pytest.raises(ValueError, match="has no children"):
        check_paired(problem, relabelled(free.certificate, problem), optimum.value * 0.999)


@pytest.mark.slow
def test_the_benchmarks_rival_agrees():
    for gains in np.random.default_rng(9).exponential(size=(5, 8, 8)):
        result, other = search(paired_problem(gains)), rival(gains, 10**6)
        assert other.high - other.low == pytest.approx(TOLERANCE_BITS)
        assert other.low <= result.bound * BITS_PER_NAT and result.value * BITS_PER_NAT <= other.high


@pytest.mark.parametrize(("users", "draws"), [(10, 40), (14, 40), (20, 8)])
def test_the_published_optima(users, draws):
    with np.load(public_file("interference_channel_20.npz")) as data:
        cases = list(zip(data["gains"][:draws], data[f"optimum_{users}"][:draws], strict=True))
    assert len(cases) == draws
    for gains, published in cases:
        problem = paired_problem(gains[:users, :users])
        result = search(problem)
        assert applies(problem) and result.status == "optimal"
        assert result.bound * BITS_PER_NAT >= published - 1e-5
        assert result.value * BITS_PER_NAT <= published + TOLERANCE_BITS
        assert_certified(problem, result)
