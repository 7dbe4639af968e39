"""The global optimum by branch and bound on dual prices."""

from comp_core.model.result import TOO_MANY_CLUSTERS, Result, StopReason
from comp_core.model.trace import MAX_RECORDED_NODES, Incumbent
from comp_core.solvers.capacity_bound import capacity_bound
from comp_core.solvers.dual.candidates import all_clusters, searchable_menu, usable_links
from comp_core.solvers.dual.driver import drive, prepare
from comp_core.solvers.dual.evidence import make_certificate, make_trace
from comp_core.solvers.dual.relinking import Relinker, needs_relinking
from comp_core.solvers.dual.search import UNLIMITED, Search
from comp_core.solvers.dual.team import Team
from comp_core.solvers.paired.scope import applies as is_power_control
from comp_core.solvers.paired.search import search as search_powers
from comp_core.solvers.run import Run


def search(run: Run) -> Result:
    problem, options = run.problem, run.options
    if not options.record and is_power_control(problem):
        return search_powers(run)
    prepare(run)
    menu = searchable_menu(problem)
    if run.workspace is None:
        kept = UNLIMITED if options.certificate else MAX_RECORDED_NODES * options.record
        lead = Search(problem, all_clusters(problem, menu), options.gap, kept * menu.complete)
        lead.records_designs = options.record and menu.complete
        run.workspace = Team(lead, Relinker(problem, options.gap) if needs_relinking(menu) else None)
    return _search_all(run, run.workspace) if menu.complete else _search_part(run, run.workspace)


def _search_part(run: Run, team: Team) -> Result:
    reason = drive(run, team, bound=capacity_bound(run.problem, usable_links(run.problem)))
    result = run.finish(reason)
    if result.proved:
        return result
    gave_up = reason in (StopReason.COMPLETED, StopReason.NUMERICAL_LIMIT)
    return run.finish(StopReason.SIZE_LIMIT if gave_up else reason, message=TOO_MANY_CLUSTERS)


def _search_all(run: Run, team: Team) -> Result:
    problem, options, lead = run.problem, run.options, team.lead

    def note_design() -> None:
        if (design := run.best) and team.nodes <= MAX_RECORDED_NODES:
            # The dive from the root leads up to step 1.
            step = max(team.nodes // 2, bool(team.incumbents)) * lead.aims_at_objective
            team.incumbents.append(
                Incumbent(step, design.objective, design.links, tuple(design.rates.tolist()))
            )

    reason = drive(run, team, on_design=note_design if options.record else None)
    certificate = trace = None
    if team.nodes and options.certificate and team.bound != -problem.goal.worst:
        certificate = make_certificate(lead)
    if team.nodes and options.record:
        trace = make_trace(lead, team.incumbents, MAX_RECORDED_NODES, reason == StopReason.COMPLETED)
    if team.work and run.bound == -problem.goal.worst:
        run.report(team.nodes, capacity_bound(problem, usable_links(problem)))
    return run.finish(reason, certificate=certificate, trace=trace)
