"""One button that has the answer's certificate checked by the independent verifier."""

from dataclasses import replace

import streamlit as st

from comp_core import verify
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.solvers.api import solve
from comp_core.ui import jobs, state
from comp_core.ui.explore.runs import PROOF, Runs
from comp_core.ui.scheduler import Task
from comp_core.ui.settings import Settings
from comp_core.ui.text import markdown_text

PROVED = (Status.OPTIMAL, Status.INFEASIBLE)


def proof_button(runs: Runs) -> None:
    problem, result, settings = runs.problem, runs.best, state.settings()

    def check() -> None:
        if problem and result:
            jobs.run(PROOF, None, lambda task: _check(problem, result, settings, task), again=True)

    st.button(
        "Check proof",
        icon=":material/verified:",
        on_click=check,
        disabled=result is None or result.status not in PROVED,
        help="Have a short checker, which shares no code with the search, confirm this answer.",
    )


def show_proof() -> jobs.Job[tuple[bool | None, str]] | None:
    job = jobs.current(PROOF)
    jobs.show_status(job)
    if job and job.result:
        passed, sentence = job.result
        show = {True: st.success, False: st.error, None: st.warning}[passed]
        show(markdown_text(sentence), icon=":material/verified:" if passed else ":material/error:")
    elif job and job.state == "running":
        st.info("Checking the proof…", icon=":material/hourglass_top:")
    return job


def _check(problem: Problem, shown: Result, settings: Settings, task: Task) -> tuple[bool | None, str]:
    """Whether the proof holds (None if there was none to check), and a sentence that says so."""
    proved = solve(
        problem, gap=settings.gap, time_limit=2 * settings.time_limit, cancel=task.cancel, certificate=True
    )
    if proved.status not in PROVED:
        return None, "The search stopped before it had recorded a whole proof, so nothing was checked."
    if shown.method != "optimal":
        report = verify(problem, proved)
        return report.ok, f"DBRB keeps no certificate, so the dual-bound search solved it again. {report}"
    # The search is deterministic, so its certificate must bear out the very numbers on the screen.
    report = verify(problem, replace(shown, certificate=proved.certificate))
    return report.ok, str(report)
