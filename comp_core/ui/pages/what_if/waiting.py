"""What a question shows until the network as it stands is solved."""

from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.presentation.verdict import verdict
from comp_core.presentation.view import NetworkView
from comp_core.studies.widening import ANY_DESIGN, widened, with_all_stations
from comp_core.ui import jobs
from comp_core.ui.jobs import Job
from comp_core.ui.widgets.result_view import headline


def workable(scenario: Scenario) -> Scenario | None:
    """`scenario`, with all stations if the default's few cannot serve it. None until that is known."""
    if with_all_stations(scenario) is scenario:
        return scenario
    job = jobs.solve("what_if_workable", scenario.problem(), gap=ANY_DESIGN, wait=0.3)
    return None if job.active and not (job.latest and job.latest.design) else widened(scenario, job.result)


def show_waiting(view: NetworkView, optimum: Job[Result] | None) -> None:
    note = (optimum and jobs.waiting_notice(optimum)) or "The network as it stands is solved first."
    headline(verdict(view, optimum.latest, optimum.active) if optimum else "Solving…", note, key="waiting")
    if optimum:
        jobs.show_errors(optimum)
        jobs.stop_or_resume(optimum)
