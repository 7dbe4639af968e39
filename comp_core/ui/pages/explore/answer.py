"""The answer at the top of the Explore page: a headline, and what to know about it."""

from collections.abc import Iterator

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.messages import plain
from comp_core.presentation.verdict import verdict
from comp_core.presentation.wording import joined
from comp_core.solvers.registry import METHODS
from comp_core.solvers.support import refusal
from comp_core.studies.widening import WIDENED, with_all_stations
from comp_core.ui import jobs
from comp_core.ui.pages.explore.runs import OPENED, Runs
from comp_core.ui.panels import answer_words
from comp_core.ui.session import state
from comp_core.ui.widgets.result_view import headline


def show_answer(runs: Runs) -> None:
    title, note = _words(runs)
    live = st.session_state.get("solve_on_change", True)
    headline(title, note, key="explore", faded=runs.stale is not None, live=live, compare=True)


def show_failures(runs: Runs) -> None:
    jobs.show_errors(runs.best_job, runs.other_job)
    settings = state.settings()
    for chosen, used in {settings.method: runs.method, settings.comparison: runs.comparison}.items():
        if runs.problem and used not in (chosen, OPENED):
            reason = plain(refusal(chosen, runs.problem).partition(" Use method")[0])
            st.warning(markdown_text(f"{reason} Another method has its place."), icon=":material/block:")


def _words(runs: Runs) -> tuple[str, str]:
    job = runs.best_job
    if runs.problem is None:
        return _nothing_to_solve(runs.obstacle)
    if runs.best:
        title, note = answer_words(state.view(), runs.best, runs.other, runs.searching, runs.scenario)
        return title, joined(note, *_caveats(runs, runs.problem))
    title, note = "Not solved yet.", "Press Solve."
    if job and job.active:
        title = "Queued." if job.place else "Solving…"
        note = jobs.waiting_notice(job) or "Solving the network as it is now."
    elif job and job.error:
        title, note = "Not solved.", "The message below says why."
    elif job:
        title, note = "Stopped before it started.", "Press Solve to try again."
    if runs.stale:
        note = note if job is None or job.active else f"{title} {note}"
        title = f"Out of date: {verdict(state.view(runs.stale.scenario), runs.stale.best)}"
    return title, note


def _caveats(runs: Runs, problem: Problem) -> Iterator[str]:
    if runs.scenario != state.scenario():
        yield WIDENED
    elif with_all_stations(runs.scenario) is not runs.scenario:
        yield "To allow all stations, see Advanced."
    comparison = METHODS.get(runs.comparison)
    if runs.other and comparison and comparison.aims_at_sum_rate and not problem.goal.is_sum_rate:
        yield f"{comparison.label} aims at the sum rate, and is scored on this goal."
    if not (method := METHODS[runs.method]).certifies:
        yield f"{method.label}: {method.summary}"


def _nothing_to_solve(obstacle: str) -> tuple[str, str]:
    scenario = state.scenario()
    if not scenario.stations:
        return "There are no stations yet.", "Choose Add station, and click on the map."
    if not scenario.users:
        return "There are no users yet.", "Choose Add user, and click on the map."
    return "These settings have no best design.", obstacle
