"""The Download menu. No file is built until its button is clicked."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from comp_core.files.exports.arrays import mat_bytes, npz_bytes
from comp_core.files.exports.report import report_bytes
from comp_core.files.exports.script import script_bytes
from comp_core.files.exports.table import csv_bytes
from comp_core.files.lessons.starter import starter_bytes
from comp_core.files.saved.run import SavedRun
from comp_core.files.saved.storage import fitting_a_file, run_bytes, scenario_bytes
from comp_core.model.limits import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.model.version import MADE_BY
from comp_core.network.scenario import Scenario
from comp_core.solvers.support import methods_for
from comp_core.studies.proof import certified
from comp_core.ui import jobs
from comp_core.ui.session import state

_NO_CERTIFICATE = "This run has no certificate, so whoever opens it finds its bound unchecked."
_WARNING_WIDTH = 360


def export_menu(
    problem: Problem | None,
    results: Sequence[Result],
    *,
    scenario: Scenario | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    key: str = "export",
    made_by: str = MADE_BY,
) -> None:
    """`results` are finished ones for `problem`, the main one first. With none, offers the scenario."""
    slot = f"{key}_certificate"
    menu = st.popover("Download", icon=":material/download:", key=key, on_change="rerun")
    if not menu.open:
        jobs.forget(slot)
        return

    def button(label: str, name: str, make: Callable[[], bytes], summary: str, ready: bool = True) -> None:
        text, own = f"**{label}** &nbsp; :gray[{summary}]", f"{key}_{label}"
        st.download_button(text, make, name, key=own, type="tertiary", on_click="ignore", disabled=not ready)

    with menu, st.container(gap="xsmall"):
        if scenario is not None:
            button(
                "Scenario", "scenario.json", lambda: scenario_bytes(scenario), "the network, to open again"
            )
        if scenario is not None and problem is not None:
            rival = next((each.method for each in results[1:] if each.method in methods_for(problem)), None)
            button(
                "Lesson", "lesson.toml", lambda: starter_bytes(scenario, rival), "a file to start your own"
            )
        if problem is None or not results:
            st.caption("Results can be downloaded once the solve has finished.")
            return
        run = SavedRun(problem, results, scenario, gap, time_limit, made_by=made_by)
        recorded, unit = _with_certificate(run, slot), state.settings().unit
        saved, loss = fitting_a_file(recorded or run)
        holds = "problem, designs, bounds and proof" if saved.result.certificate else "problem and designs"
        summary = holds if recorded else "recording its proof…"
        button("Run", "run.json", lambda: run_bytes(saved), summary, ready=recorded is not None)
        if (
            recorded
            and not saved.result.certificate
            and (run.result.proved or math.isfinite(run.result.bound))
        ):
            st.warning(loss or _NO_CERTIFICATE, icon=":material/warning:", width=_WARNING_WIDTH)
        else:
            st.empty()
        button("Report", "report.html", lambda: report_bytes(run, unit), "charts and tables in one HTML file")
        button("Tables", "tables.csv", lambda: csv_bytes(run), "stations, users and links as CSV")
        button("MATLAB", "beamformers.mat", lambda: mat_bytes(run), "channels, limits and beamformers")
        button("NumPy", "beamformers.npz", lambda: npz_bytes(run), "the same, as .npz")
        button("Script", "reproduce.py", lambda: script_bytes(run), "Python that solves this again")


def _with_certificate(run: SavedRun, slot: str) -> SavedRun | None:
    """None while the search is repeated to record its proof, which a page does not keep.

    That happens before the download, so that the menu can say what the file will hold.
    """
    main, problem = run.result, run.problem_of(run.result)
    if main.certificate or not main.proved or not methods_for(problem, certificate=True):
        return run
    seconds = 2 * max(main.seconds, run.time_limit or DEFAULT_TIME_LIMIT)
    job = jobs.run(
        slot,
        (problem, run.gap, main.lower_bound, main.upper_bound),
        lambda task: certified(problem, main, gap=run.gap, time_limit=seconds, cancel=task.cancel),
        wait=1.0,
    )
    jobs.show_errors(job)
    return None if job.active else replace(run, results=(job.result or main, *run.results[1:]))
