"""The Download menu. Nothing is built until its button is clicked."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from comp_core.files.exports.arrays import mat_bytes, npz_bytes
from comp_core.files.exports.report import report_bytes
from comp_core.files.exports.script import script_bytes
from comp_core.files.exports.table import csv_bytes
from comp_core.files.saved.run import SavedRun
from comp_core.files.saved.storage import run_bytes, scenario_bytes
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.studies.proof import certified
from comp_core.ui import jobs
from comp_core.ui.session import state

PROOF_WAIT_SECONDS = 45.0


def export_menu(
    problem: Problem | None,
    results: Sequence[Result],
    *,
    scenario: Scenario | None = None,
    gap: float = 1e-3,
    time_limit: float | None = 60.0,
    key: str = "export",
) -> None:
    """`results` are finished ones for `problem`, the main one first. With none, offers the scenario."""

    def button(label: str, name: str, make: Callable[[], bytes], summary: str) -> None:
        text = f"**{label}** &nbsp; :gray[{summary}]"
        st.download_button(text, make, name, key=f"{key}_{label}", type="tertiary", on_click="ignore")

    with st.popover("Download", icon=":material/download:", key=key), st.container(gap="xsmall"):
        if scenario is not None:
            button(
                "Scenario", "scenario.json", lambda: scenario_bytes(scenario), "the network, to open again"
            )
        if problem is None or not results:
            st.caption("Results can be downloaded once the solve has finished.")
            return
        run = SavedRun(problem, results, scenario, gap, time_limit)
        proved = _with_certificate(run, f"{key}_certificate")
        unit = state.settings().unit
        button("Run", "run.json", lambda: run_bytes(proved()), "problem, designs, bounds and proof")
        button("Report", "report.html", lambda: report_bytes(run, unit), "charts and tables in one HTML file")
        button("Tables", "tables.csv", lambda: csv_bytes(run), "stations, users and links as CSV")
        button("MATLAB", "beamformers.mat", lambda: mat_bytes(run), "channels, limits and beamformers")
        button("NumPy", "beamformers.npz", lambda: npz_bytes(run), "the same, as .npz")
        button("Script", "reproduce.py", lambda: script_bytes(run), "Python that solves this again")


def _with_certificate(run: SavedRun, slot: str) -> Callable[[], SavedRun]:
    """A function that repeats the search to record its proof, where the page did not keep one."""
    main = run.result
    if main.certificate or main.method != "optimal" or not main.proved:
        return lambda: run
    job = jobs.run(
        slot,
        (run.problem, run.gap, main.lower_bound, main.upper_bound),
        lambda task: certified(run.problem, main, gap=run.gap, time_limit=None, cancel=task.cancel),
        start="asked",
    )

    def proved() -> SavedRun:
        job.start()  # Through the server's queue, like any other solve.
        again = job.wait(PROOF_WAIT_SECONDS + 2 * main.seconds).result
        if again is None:
            job.stop()
            return run
        return replace(run, results=(again, *run.results[1:]))

    return proved
