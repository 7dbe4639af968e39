"""The global optimum by branch and bound on dual prices."""

from comp_core.model.result import Result, StopReason
from comp_core.model.trace import MAX_RECORDED_NODES, Incumbent
from comp_core.solvers.capacity_bound import capacity_bound
from comp_core.solvers.dual.candidates import all_clusters, searchable_links, usable_links
from comp_core.solvers.dual.driver import drive, prepare
from comp_core.solvers.dual.evidence import make_certificate, make_trace
from comp_core.solvers.dual.search import UNLIMITED, Search
from comp_core.solvers.run import Run


def search(run: Run) -> Result:
    problem, options = run.problem, run.options
    prepare(run)
    links, narrowing = searchable_links(problem)
    kept = UNLIMITED if options.certificate else MAX_RECORDED_NODES * options.record
    tree_search = run.workspace = run.workspace or Search(problem, all_clusters(links), options.gap, kept)
    if narrowing:
        reason = drive(run, tree_search, upper_bound=capacity_bound(problem, usable_links(problem)))
        return run.finish(reason, message=narrowing)

    incumbents: list[Incumbent] = []

    def note_design() -> None:
        if (design := run.best) and tree_search.tree.bounded <= MAX_RECORDED_NODES:
            step = tree_search.tree.bounded // 2
            incumbents.append(Incumbent(step, design.objective, design.links, tuple(design.rates.tolist())))

    tree_search.plan.pause_on_design = options.record
    reason = drive(run, tree_search, on_design=note_design if options.record else None)
    certificate = trace = None
    if tree_search.tree.bounded and options.certificate:
        certificate = make_certificate(problem, tree_search, options.gap)
    if tree_search.tree.bounded and options.record:
        trace = make_trace(tree_search, incumbents, MAX_RECORDED_NODES, reason == StopReason.COMPLETED)
    return run.finish(reason, certificate=certificate, trace=trace)
