"""The best beamformers for links that are chosen in advance."""

import math

from comp_core.model.arrays import Flags
from comp_core.model.problem import strongest_links
from comp_core.model.result import Result, StopReason
from comp_core.solvers.dual.candidates import all_clusters, exact_clusters, searchable_links
from comp_core.solvers.dual.driver import drive, prepare
from comp_core.solvers.dual.search import Search
from comp_core.solvers.run import Run


def nearest(run: Run) -> Result:
    return _as_heuristic(run, strongest_links(run.problem, 1))


def full_cooperation(run: Run) -> Result:
    return _as_heuristic(run, run.problem.allowed_links)


def with_links(run: Run, links: Flags) -> Result:
    """The status and bounds are those of the problem with exactly these links on."""
    return run.finish(drive(run, _search(run, links)))


def with_at_least(run: Run, required: Flags) -> Result:
    prepare(run)
    links, narrowing = searchable_links(run.problem)
    clusters = [
        sorted({cluster | mask for cluster in each} | ({mask} if mask else set()))
        for each, (mask,) in zip(all_clusters(links), exact_clusters(required), strict=True)
    ]
    search = Search(run.problem, clusters, run.options.gap)
    return run.finish(drive(run, search, upper_bound=math.inf if narrowing else None), message=narrowing)


def _as_heuristic(run: Run, links: Flags) -> Result:
    """A bound for one choice of links is no bound on the problem, so none is reported."""
    search = _search(run, links)
    reason = drive(run, search, upper_bound=math.inf)
    if search.upper_bound == -math.inf:
        message = "These links cannot meet every SINR floor; other links might."
    elif reason == StopReason.COMPLETED:
        message = "These are the best beamformers for these links, to within the gap."
    else:
        message = "The search stopped early, so better beamformers for these links may exist."
    return run.finish(reason, message=message)


def _search(run: Run, links: Flags) -> Search:
    prepare(run)
    return Search(run.problem, exact_clusters(links), run.options.gap)
