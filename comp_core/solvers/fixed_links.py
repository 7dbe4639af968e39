"""The best beamformers for links that are chosen in advance."""

from comp_core.model.arrays import Flags
from comp_core.model.problem import strongest_links
from comp_core.model.result import Result, StopReason
from comp_core.solvers.dual.candidates import exact_clusters, within_max_links
from comp_core.solvers.dual.driver import drive, prepare
from comp_core.solvers.dual.search import Search
from comp_core.solvers.dual.team import Team
from comp_core.solvers.run import Run


def nearest(run: Run) -> Result:
    return _as_heuristic(run, strongest_links(run.problem, 1))


def full_cooperation(run: Run) -> Result:
    return _as_heuristic(run, run.problem.allowed_links)


def _as_heuristic(run: Run, wanted: Flags) -> Result:
    """A bound for one choice of links is no bound on the problem, so none is reported."""
    prepare(run)
    problem, worst = run.problem, run.problem.goal.worst
    links = within_max_links(problem, wanted, problem.link_snr)
    team = Team(Search(problem, exact_clusters(links), run.options.gap))
    reason = drive(run, team, bound=-worst)
    if team.bound == worst:
        message = "These links cannot meet every SINR floor; other links might."
    elif reason == StopReason.COMPLETED:
        message = "These are the best beamformers for these links, to within the gap."
    else:
        message = "The search stopped early, so better beamformers for these links may exist."
    return run.finish(reason, message=message)
