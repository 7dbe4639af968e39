"""What a question shows until the network as it stands is solved."""

from comp_core.model.result import Result
from comp_core.presentation.verdict import verdict
from comp_core.presentation.view import NetworkView
from comp_core.ui import jobs
from comp_core.ui.jobs import Job
from comp_core.ui.widgets.result_view import headline


def show_waiting(view: NetworkView, optimum: Job[Result]) -> None:
    note = jobs.waiting_notice(optimum) or "The network as it stands is solved first."
    headline(verdict(view, optimum.latest, optimum.active), note, key="waiting")
    jobs.show_errors(optimum)
    jobs.stop_or_resume(optimum)
