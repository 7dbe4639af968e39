"""A polynomial-time heuristic: the global search's dives and link changes, with a fixed budget of work."""

import math

from comp_core.model.result import Result
from comp_core.solvers.capacity_bound import capacity_bound
from comp_core.solvers.dual.candidates import all_clusters, searchable_links, usable_links
from comp_core.solvers.dual.driver import drive, prepare
from comp_core.solvers.dual.search import Search
from comp_core.solvers.run import Run

LEAST_WORK = 12_000
WORK_PER_DIVE_SIZE = 40
PATIENCE = 5
"""The budget is this many times larger while there is no design."""


def improve(run: Run) -> Result:
    problem = run.problem
    prepare(run)
    links, narrowing = searchable_links(problem)
    search = Search(problem, all_clusters(links), run.options.gap)
    search.plan.head_start = math.inf
    work = LEAST_WORK + WORK_PER_DIVE_SIZE * search.dive_size
    reason = drive(
        run,
        search,
        upper_bound=capacity_bound(problem, usable_links(problem)),
        budget=lambda: work if run.best else PATIENCE * work,
    )
    if run.best is None:
        return run.finish(reason, message='No design was found. Only method "optimal" can rule one out.')
    if not narrowing:
        run.report(search.tree.bounded, search.upper_bound)
    return run.finish(reason, message=narrowing)
