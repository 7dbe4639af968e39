"""A search's stored tree, as a certificate or as a trace for replay."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from comp_core.model.arrays import Floats, Integers
from comp_core.model.certificate import Certificate
from comp_core.model.trace import Incumbent, Trace, TraceNode
from comp_core.model.units import to_db
from comp_core.solvers.dual import tuning
from comp_core.solvers.dual.search import Search
from comp_core.solvers.dual.tree import INTERFERENCE


def make_certificate(search: Search) -> Certificate:
    """The rows in use, with parents before children. A split with only one child so far is left undone."""
    problem, model, tree = search.problem, search.model, search.tree
    used = np.flatnonzero(tree.depth)
    rows = used[np.argsort(tree.depth[used], kind="stable")]
    place = np.empty(len(tree.depth), np.int64)
    place[rows] = np.arange(len(rows))
    children = np.full((len(rows), 2), -1)
    children[place[tree.parent[rows[1:]]], tree.second[rows[1:]].astype(int)] = place[rows[1:]]
    children[(children < 0).any(axis=1)] = -1
    return Certificate(
        problem_digest=np.frombuffer(bytes.fromhex(problem.fingerprint), np.uint8),
        gap=np.array([search.gap]),
        option_user=np.repeat(np.arange(model.users), np.diff(model.first_option)),
        option_stations=model.option_links & ~model.on_call,
        prices=_checkers_prices(search, rows),
        kept_options=tree.allowed[rows],
        kept_interference=np.stack([tree.low[rows], tree.high[rows]], axis=2),
        children=children,
        split_user=tree.split_user[rows],
        split_station=tree.split_station[rows],
        split_cut=tree.split_cut[rows],
    )


def _checkers_prices(search: Search, rows: Integers) -> Floats:
    """In the certificate's order, and in the problem's own weights, or for least power in watts."""
    problem, model, tree = search.problem, search.model, search.tree
    unit: Any = problem.weights.max()
    if search.aims_at_objective and problem.goal.minimised:
        unit = 1 / (tuning.POWER_WORTH * tree.level[rows, None])
    elif search.aims_at_objective:
        unit /= model.form.utility or 1.0
    first_total = model.users + model.stations
    edges = first_total, first_total + (problem.total_power is not None), model.first_backhaul_price
    radio, total, by_feed, backhaul = np.split(tree.prices[rows] * unit, edges, axis=1)
    return np.hstack([radio, backhaul, total, np.repeat(by_feed / model.antennas, model.antennas, axis=1)])


def _recorded_children(search: Search, most: int) -> Integers:
    """A recording has one thread, so its rows are in order of making, and siblings are neighbours."""
    rows = min(search.tree.next_row, search.tree.kept, most)
    nodes = rows - 1 + rows % 2
    children = np.full((nodes, 2), -1)
    children[search.tree.parent[1:nodes:2]] = np.arange(1, nodes).reshape(-1, 2)
    return children


def make_trace(search: Search, incumbents: list[Incumbent], most: int, finished: bool) -> Trace:
    tree, children = search.tree, _recorded_children(search, most)
    truncated = tree.bounded > len(children) + 1
    last_step = len(children) // 2
    if not truncated:
        incumbents = [replace(each, step=min(each.step, last_step)) for each in incumbents]
    goal = search.problem.goal
    empty = search.plan.floor_level if goal.is_sum_rate or not search.aims_at_objective else -math.inf

    def proved(score: float) -> float:
        if score <= empty:
            return goal.worst
        return search.objective_of(float(score)) if search.aims_at_objective else -goal.worst

    margin = (1 + search.plan.gap) ** goal.sign
    nodes = []
    for row, (first_child, _) in enumerate(children.tolist()):
        created, bound = (row + 1) // 2, proved(tree.bound[row])
        if first_child >= 0:
            fate: dict[str, Any] = {"outcome": "split", "closed": (first_child + 1) // 2}
        elif bound == goal.worst:
            reason = "Its prices prove that the SINR floors cannot all be met."
            fate = {"outcome": "infeasible", "closed": created, "reason": reason}
        elif tree.split_user[row] < 0:
            reason = "Its bound does not beat the best design by more than the gap."
            fate = {"outcome": "pruned", "closed": created, "reason": reason}
        elif finished and not truncated:
            beaten = (each.step for each in incumbents if not goal.better(bound, each.objective * margin))
            reason = "A design found later came within the gap of its bound."
            fate = {"outcome": "pruned", "closed": max(created, next(beaten, last_step)), "reason": reason}
        else:
            fate = {"outcome": "open", "closed": None}
        nodes.append(
            TraceNode(
                parent=int(tree.parent[row]), created=created, bound=bound, **_branch(search, row), **fate
            )
        )
    # Best bound first: after a step, the bound is the next split node's, or that of a part cut away.
    cut_away = np.maximum.accumulate(np.where(tree.split_user < 0, tree.bound, tree.level)[: len(children)])
    leaves = tree.bound[: len(children)][children[:, 0] < 0]
    highest = np.append(tree.bound[tree.parent[1 : len(children) : 2]], leaves.max())
    upper = np.maximum(highest, np.maximum.accumulate(cut_away)[::2])
    recorded = tuple(each for each in incumbents if each.step <= last_step)
    return Trace(tuple(nodes), recorded, tuple(map(proved, np.minimum.accumulate(upper))), truncated)


def _branch(search: Search, row: int) -> dict[str, Any]:
    tree, parent, second = search.tree, search.tree.parent[row], row % 2 == 0
    if parent < 0:
        return {"branch": "The whole problem"}
    user, station = int(tree.split_user[parent]), int(tree.split_station[parent])
    if user == search.model.users:
        return {"branch": "{station} is awake" if second else "{station} sleeps", "station": station}
    if station == INTERFERENCE:
        level = f"{'at least' if second else 'at most'} {to_db(tree.split_cut[parent]):.2f} dB"
        return {"branch": f"Interference plus noise at {{user}} is {level} over the noise", "user": user}
    branch = "{station} serves {user}" if second else "{station} does not serve {user}"
    return {"branch": branch, "user": user, "station": station}
