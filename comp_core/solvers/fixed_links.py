"""The best beamformers for links that are chosen in advance."""

from comp_core.model.arrays import Flags
from comp_core.model.problem import strongest_links
from comp_core.model.result import Result, StopReason
from comp_core.solvers.dual.candidates import all_clusters, exact_clusters, searchable_links
from comp_core.solvers.dual.driver import drive, prepare
from comp_core.solvers.dual.search import Search
from comp_core.solvers.dual.team import Team
from comp_core.solvers.run import Run


def nearest(run: Run) -> Result:
    return _as_heuristic(run, strongest_links(run.problem, 1))


def full_cooperation(run: Run) -> Result:
    return _as_heuristic(run, run.problem.allowed_links)


def with_links(run: Run, links: Flags) -> Result:
    """The status and bounds are those of the problem with exactly these links on."""
    return run.finish(drive(run, _team(run, exact_clusters(links))))


def with_at_least(run: Run, required: Flags) -> Result:
    """The same, but any other allowed link may be on too."""
    choices, complete = searchable_links(run.problem)
    team = _team(run, all_clusters(run.problem, choices, required))
    if complete:
        return run.finish(drive(run, team))
    reason = drive(run, team, bound=-run.problem.goal.worst)
    return run.finish(StopReason.SIZE_LIMIT if reason == StopReason.COMPLETED else reason)


def _as_heuristic(run: Run, links: Flags) -> Result:
    """A bound for one choice of links is no bound on the problem, so none is reported."""
    team, worst = _team(run, exact_clusters(links)), run.problem.goal.worst
    reason = drive(run, team, bound=-worst)
    if team.bound == worst:
        message = "These links cannot meet every SINR floor; other links might."
    elif reason == StopReason.COMPLETED:
        message = "These are the best beamformers for these links, to within the gap."
    else:
        message = "The search stopped early, so better beamformers for these links may exist."
    return run.finish(reason, message=message)


def _team(run: Run, clusters: list[list[int]]) -> Team:
    prepare(run)
    return Team(Search(run.problem, clusters, run.options.gap))
