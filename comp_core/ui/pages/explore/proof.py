"""One button that has the answer's certificate checked by the independent verifier."""

from dataclasses import replace

import streamlit as st

from comp_core import verify
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import method_label
from comp_core.presentation.scope import scoped
from comp_core.presentation.view import NetworkView
from comp_core.solvers.registry import METHODS
from comp_core.studies.proof import Refuted, certified
from comp_core.ui import jobs
from comp_core.ui.jobs import Task
from comp_core.ui.pages.explore.runs import PROOF, Runs
from comp_core.ui.session import state
from comp_core.ui.session.settings import Settings


def proof_button(runs: Runs) -> None:
    problem, result, settings, view = runs.problem, runs.best, state.settings(), state.view()

    def check() -> None:
        if problem and result:
            jobs.run(PROOF, None, lambda task: _check(view, problem, result, settings, task), again=True)

    st.button(
        "Check proof",
        icon=":material/verified:",
        on_click=check,
        disabled=result is None or not result.proved,
        help="Have a short checker, which shares no code with the search, confirm an answer that is proved.",
    )


def show_proof() -> None:
    job = jobs.current(PROOF)
    jobs.show_status(job)
    if job and job.result:
        passed, sentence = job.result
        show = {True: st.success, False: st.error, None: st.warning}[passed]
        show(markdown_text(sentence), icon=":material/verified:" if passed else ":material/error:")
    elif job and job.state == "running":
        st.info("Checking the proof…", icon=":material/hourglass_top:")


def _check(
    view: NetworkView, problem: Problem, shown: Result, settings: Settings, task: Task
) -> tuple[bool | None, str]:
    """Whether the proof holds (None if there was none to check), and a sentence that says so."""
    try:
        proved = certified(
            problem, shown, gap=settings.gap, time_limit=2 * settings.time_limit, cancel=task.cancel
        )
    except Refuted as error:
        return False, f"This answer is false: {error}."
    if proved is None:
        return None, "The search stopped before it had recorded a whole proof, so nothing was checked."
    report = verify(problem, proved)
    if report.ok and proved.design:
        claim = (
            f"this design meets every limit, its {view.quantity} is {view.value(proved.value)}, "
            f"and {scoped('none', proved.scope)} can beat {view.bound(proved.bound)}"
        )
        report = replace(report, claim=claim)
    borrowed = f"{method_label(shown.method)} keeps no certificate, so the default search made one. "
    return report.ok, f"{'' if METHODS[shown.method].certifies else borrowed}{report}"
