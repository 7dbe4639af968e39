"""A search's stored tree, as a certificate or as a trace for replay."""

import math
from typing import Any

import numpy as np

from comp_core.model.arrays import Integers
from comp_core.model.certificate import Certificate
from comp_core.model.problem import Problem
from comp_core.model.trace import Incumbent, Trace, TraceNode
from comp_core.model.units import to_db
from comp_core.solvers.dual.model import unpack
from comp_core.solvers.dual.search import Search
from comp_core.solvers.dual.tree import INTERFERENCE


def _children(search: Search, most: float = math.inf) -> Integers:
    """The kept rows' children. Rows are in order of making, so siblings are neighbours."""
    rows = int(min(search.tree.rows, search.tree.kept, most))
    nodes = rows - 1 + rows % 2
    children = np.full((nodes, 2), -1)
    children[search.tree.parent[1:nodes:2]] = np.arange(1, nodes).reshape(-1, 2)
    return children


def make_certificate(problem: Problem, search: Search, gap: float) -> Certificate:
    model, tree, children = search.model, search.tree, _children(search)
    rows = slice(len(children))
    return Certificate(
        problem_digest=np.frombuffer(bytes.fromhex(problem.fingerprint), np.uint8),
        gap=np.array([gap]),
        option_user=np.repeat(np.arange(model.users), np.diff(model.first_option)),
        option_stations=unpack(model.option_stations, model.stations).T,
        prices=tree.prices[rows] * search.scale,
        kept_options=tree.allowed[rows].copy(),
        kept_interference=np.stack([tree.low[rows], tree.high[rows]], axis=2),
        children=children,
        split_user=tree.split_user[rows].copy(),
        split_station=tree.split_station[rows].copy(),
        split_cut=tree.split_cut[rows].copy(),
    )


def make_trace(search: Search, incumbents: list[Incumbent], most: int, finished: bool) -> Trace:
    tree, children = search.tree, _children(search, most)
    truncated = tree.bounded > len(children) + 1
    last_step = len(children) // 2
    bounds = tree.bound[: len(children)] * search.scale
    nodes = []
    for row, (first_child, _) in enumerate(children.tolist()):
        created, bound = (row + 1) // 2, float(bounds[row])
        if first_child >= 0:
            fate: dict[str, Any] = {"outcome": "split", "closed": (first_child + 1) // 2}
        elif tree.bound[row] <= search.plan.floor_threshold:
            reason = "Its prices prove that the SINR floors cannot all be met."
            fate, bound = {"outcome": "infeasible", "closed": created, "reason": reason}, -math.inf
        elif tree.split_user[row] < 0:
            reason = "Its bound does not beat the best design by more than the gap."
            fate = {"outcome": "pruned", "closed": created, "reason": reason}
        elif finished and not truncated:
            beaten = (each.step for each in incumbents if bound <= each.objective * (1 + search.plan.gap))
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
    cut_away = np.maximum.accumulate(
        np.where(tree.split_user < 0, tree.bound, tree.threshold)[: len(children)]
    )
    leaves = tree.bound[: len(children)][children[:, 0] < 0]
    highest = np.append(tree.bound[tree.parent[1 : len(children) : 2]], leaves.max())
    upper = np.maximum(highest, np.maximum.accumulate(cut_away)[::2])
    upper = (
        np.minimum.accumulate(np.where(upper <= search.plan.floor_threshold, -math.inf, upper)) * search.scale
    )
    recorded = tuple(each for each in incumbents if each.step <= last_step)
    return Trace(tuple(nodes), recorded, tuple(upper.tolist()), truncated)


def _branch(search: Search, row: int) -> dict[str, Any]:
    tree, parent, second = search.tree, search.tree.parent[row], row % 2 == 0
    if parent < 0:
        return {"branch": "The whole problem"}
    user, station = int(tree.split_user[parent]), int(tree.split_station[parent])
    if station == INTERFERENCE:
        level = f"{'at least' if second else 'at most'} {to_db(tree.split_cut[parent]):.2f} dB"
        return {"branch": f"Interference plus noise at {{user}} is {level} over the noise", "user": user}
    branch = "{station} serves {user}" if second else "{station} does not serve {user}"
    return {"branch": branch, "user": user, "station": station}
