"""What a question shows until the network as it stands is solved."""

from comp_core.model.result import Result
from comp_core.presentation.verdict import verdict
from comp_core.presentation.view import NetworkView
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.reference import stop_or_resume
from comp_core.ui.jobs.slots import Job
from comp_core.ui.jobs.solving import waiting_notice
from comp_core.ui.widgets.result_view import headline


def show_waiting(view: NetworkView, optimum: Job[Result]) -> None:
    note = waiting_notice(optimum) or "The network as it stands is solved first."
    headline(verdict(view, optimum.latest, optimum.active), note, key="waiting")
    slots.show_status(optimum if optimum.error else None)
    stop_or_resume(optimum)
