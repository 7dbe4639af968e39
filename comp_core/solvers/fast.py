"""A polynomial-time heuristic: the global search's dives and link changes, with a fixed budget of work."""

from comp_core.model.result import Result
from comp_core.solvers.capacity_bound import capacity_bound
from comp_core.solvers.dual.candidates import all_clusters, searchable_menu, usable_links
from comp_core.solvers.dual.driver import drive, prepare
from comp_core.solvers.dual.relinking import Relinker, needs_relinking
from comp_core.solvers.dual.search import Search
from comp_core.solvers.dual.team import Team
from comp_core.solvers.run import Run

LEAST_WORK = 12_000
WORK_PER_DIVE_SIZE = 40
MOST_OPTIONS_PER_USER = 64
"""Past this the relinker draws on all stations, and the dives keep to each user's strongest."""
PATIENCE = 5
"""The budget is this many times larger while there is no design."""


def improve(run: Run) -> Result:
    problem, gap = run.problem, run.options.gap
    prepare(run)
    menu = searchable_menu(problem)
    if wide := needs_relinking(menu):
        menu = searchable_menu(problem, MOST_OPTIONS_PER_USER * problem.n_users)
    search = Search(problem, all_clusters(problem, menu), gap)
    search.plan.dives_first = True
    team = Team(search, Relinker(problem, gap) if wide else None)
    work = (LEAST_WORK + WORK_PER_DIVE_SIZE * search.dive_size) * (1 + wide)
    reason = drive(
        run,
        team,
        bound=capacity_bound(problem, usable_links(problem)),
        budget=lambda: work if run.best else PATIENCE * work,
    )
    if run.best is None:
        return run.finish(reason, message='No design was found. Only method "optimal" can rule one out.')
    if menu.complete:
        run.report(team.nodes, team.bound)
    return run.finish(reason)
