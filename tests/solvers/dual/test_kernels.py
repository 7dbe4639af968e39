import math
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

from comp_core.solvers.dual.bound import evaluate
from comp_core.solvers.dual.candidates import Clusters
from comp_core.solvers.dual.curvature import differentiate
from comp_core.solvers.dual.model import Model
from comp_core.solvers.dual.newton import minimise, smooth, tether_multipliers
from comp_core.solvers.dual.node import Node
from comp_core.solvers.dual.reduction import reduce_node
from comp_core.solvers.dual.slots import fill_slots
from tests.solvers.dual import twin
from tests.support import random_designs, random_problem

pytestmark = pytest.mark.slow  # The wrapper below is compiled on every run.

EVALUATE, SMOOTH, DIFFERENTIATE, MINIMISE, REDUCE = range(5)
HARDWARE = {"channel_error": 0.3, "transport": "compression", "total_power": 1.5, "antenna_power": 0.4}


@njit(_nrt=False)
def run_kernels(model, node, task, number):
    """One wrapper for all the tasks, since each compilation takes seconds."""
    if task == MINIMISE:
        model.cutoff, node.newton.tolerance, node.newton.pause_at = -math.inf, number, 2**62
        minimise(model, node)
    elif task == REDUCE:
        model.cutoff = number
        reduce_node(model, node)
    elif task == DIFFERENTIATE:
        differentiate(model, node, number, True)
    else:
        if not fill_slots(model, node.region, node.slots):
            node.bound = -math.inf
            return
        evaluate(model, node)
        if task == SMOOTH:
            smooth(model, node, number)
            tether_multipliers(model, node, number, 1.0)


class Bench:
    """The root node of a problem whose largest weight is 1, at random prices."""

    def __init__(self, problem, seed):
        self.problem, self.rng = problem, np.random.default_rng(seed)
        self.masks = [list(range(1, 2**problem.n_stations))] * problem.n_users
        stations, users = problem.n_stations, problem.n_users
        links = np.ravel(self.masks)[:, None] >> np.arange(stations) & 1 == 1
        self.model = model = Model(problem, Clusters(links, [2**stations - 1] * users, np.zeros(stations)))
        self.node = Node(model)
        self.part = node = self.node.region
        node.allowed[:], node.low[:], node.smoothing = True, 1, 0.3
        node.high[:] = model.max_interference - 1
        budgets = np.ones(model.first_backhaul_price - users)
        typical = np.r_[1 / node.high, budgets, 0.2 * np.isfinite(model.backhaul)]
        node.prices[:] = typical * 10 ** self.rng.uniform(-0.7, 0.7, len(typical))

    def narrow_at_random(self):
        node = self.part
        node.allowed[:] = self.rng.random(len(node.allowed)) < 0.6
        node.allowed[np.cumsum([len(masks) for masks in self.masks]) - 1] = True
        node.low[:] = node.high ** self.rng.uniform(0, 0.3, len(node.low))
        node.high[:] = node.high ** self.rng.uniform(0.4, 1, len(node.low))

    def region(self):
        allowed, stations = iter(self.part.allowed), range(self.problem.n_stations)
        clusters = [
            [tuple(each for each in stations if mask >> each & 1) for mask in masks if next(allowed)]
            for masks in self.masks
        ]
        return twin.Region(self.problem, clusters, self.part.low.copy(), self.part.high.copy())

    def run(self, task, number=0.0):
        run_kernels(self.model, self.node, task, number)
        return self.node.bound


@st.composite
def problems(draw):
    stations, users = draw(st.integers(1, 4)), draw(st.integers(1, 5))

    def each(count, *values):
        return draw(st.lists(st.sampled_from(values), min_size=count, max_size=count))

    hardware = {name: value for name, value in HARDWARE.items() if draw(st.integers(0, 3)) == 0}
    return random_problem(
        draw(st.integers(0, 1000)),
        stations,
        users,
        draw(st.sampled_from([2, 1, 4, 16])),
        power=each(stations, 1, 0.1, 30),
        noise=each(users, 1, 4),
        backhaul=each(stations, 4, 1.3, math.inf),
        min_sinr=each(users, 0.5, 0, 3),
        weights=[1, *each(users - 1, 1, 0.3, 0)],
        **hardware,
    )


@settings(max_examples=150)
@given(problem=problems(), seed=st.integers(0, 1000), narrowed=st.booleans())
def test_the_bound_equals_its_twin_rounded_upwards(problem, seed, narrowed):
    bench = Bench(problem, seed)
    if narrowed:
        bench.narrow_at_random()
    expected = twin.bound(bench.region(), bench.part.prices)
    assert bench.run(EVALUATE) == pytest.approx(expected, rel=1e-7, abs=1e-7)
    assert bench.node.bound >= expected


def finite_differences(function, count, step):
    moves = step * np.eye(count)
    gradient = np.array([function(move) - function(-move) for move in moves]) / (2 * step)
    hessian = np.zeros((count, count))
    for column, row in combinations_with_replacement(range(count), 2):
        along, across = moves[row] + moves[column], moves[row] - moves[column]
        hessian[row, column] = function(along) + function(-along) - function(across) - function(-across)
    return gradient, hessian / (2 * step) ** 2


@pytest.mark.parametrize("smoothing", [0.1, 1e-3])
@pytest.mark.parametrize(
    ("shape", "hardware"),
    [
        ((2, 2, 1), ()),
        ((2, 3, 2), ()),
        ((3, 2, 4), ()),
        ((1, 4, 3), ()),
        ((2, 2, 3), ("channel_error", "total_power")),
        ((2, 2, 2), tuple(HARDWARE)),
    ],
    ids=str,
)
def test_the_derivatives_match_finite_differences(shape, hardware, smoothing):
    bench = Bench(random_problem(0, *shape, backhaul=5, **{name: HARDWARE[name] for name in hardware}), 0)
    region, prices = bench.region(), bench.part.prices.copy()
    gradient, hessian = finite_differences(
        lambda move: twin.smoothed_bound(region, prices * (1 + move), smoothing), len(prices), 1e-4
    )
    bench.run(SMOOTH, smoothing)
    bench.run(DIFFERENTIATE, smoothing)
    assert bench.node.newton.gradient == pytest.approx(gradient, abs=1e-4)
    # The kernel adds curvature, in proportion to this argument, for rates that a limit holds.
    bench.run(DIFFERENTIATE, 1e-12)
    assert np.tril(bench.node.newton.hessian) == pytest.approx(hessian, abs=1e-3 * np.abs(hessian).max())


@pytest.mark.parametrize("seed", range(6))
def test_no_nearby_prices_beat_the_minimised_bound(seed):
    bench = Bench(random_problem(seed, 3, 3, 2), seed)
    region, start = bench.region(), bench.run(EVALUATE)
    least = bench.run(MINIMISE, 1e-4)
    prices = bench.part.prices
    assert start > least == pytest.approx(twin.bound(region, prices))
    for size in np.logspace(-4, -1, 20):
        assert twin.bound(region, prices * np.exp(size * bench.rng.normal(size=len(prices)))) > least - 1e-3


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_covers_every_design_in_its_region_and_closes_in_on_it(seed):
    problem = random_problem(seed, 2, 3, 3, backhaul=[5, math.inf], min_sinr=0.1, weights=[1, 0.5, 0.8])
    designs = list(random_designs(problem, seed, 40))
    assert len(designs) >= 10
    for design in designs:
        bench = Bench(problem, seed)
        assert bench.run(EVALUATE) >= design.objective
        root_bound = bench.run(MINIMISE, 1e-3)
        received = np.abs(np.einsum("bkm,bjm->kj", problem.channels, design.beamformers)) ** 2
        interference = 1 + received.sum(axis=1) - received.diagonal()
        bench.part.low[:], bench.part.high[:] = np.maximum(1, interference / 1.02), interference * 1.02
        used = 2 ** np.arange(problem.n_stations) @ design.links
        bench.part.allowed[:] = (np.array(bench.masks) == used[:, None]).ravel()
        bench.part.smoothing = 0.1
        assert root_bound > bench.run(MINIMISE, 1e-4) >= design.objective


def parts_cut_away(whole, kept):
    for user, only in enumerate(np.eye(len(whole.low), dtype=bool)):
        if dropped := [cluster for cluster in whole.clusters[user] if cluster not in kept.clusters[user]]:
            clusters = [*whole.clusters[:user], dropped, *whole.clusters[user + 1 :]]
            yield "clusters", replace(whole, clusters=clusters)
        if kept.low[user] > whole.low[user]:
            yield "below", replace(whole, high=np.where(only, kept.low, whole.high))
        if kept.high[user] < whole.high[user]:
            yield "above", replace(whole, low=np.where(only, kept.high, whole.low))


def test_a_reduction_cuts_away_only_what_cannot_beat_the_threshold():
    kinds = set()
    for seed in range(30):
        bench = Bench(random_problem(seed, 3, 3, 2), seed)
        whole, threshold = bench.region(), bench.run(EVALUATE) - bench.rng.uniform(0.05, 1)
        bench.run(REDUCE, threshold)
        for kind, part in parts_cut_away(whole, bench.region()):
            kinds.add(kind)
            assert twin.bound(part, bench.part.prices) <= threshold + 1e-9
    assert kinds == {"clusters", "below", "above"}
