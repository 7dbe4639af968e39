"""The answer at the top of the Explore page: a headline, and what to know about it."""

import streamlit as st

from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.verdict import effort, share_sentence, verdict
from comp_core.solvers.registry import METHODS
from comp_core.ui import jobs
from comp_core.ui.pages.explore.runs import Runs
from comp_core.ui.session import state
from comp_core.ui.widgets.result_view import headline


def show_answer(runs: Runs) -> None:
    title, note = _words(runs)
    live = st.session_state.get("solve_on_change", True)
    headline(title, note, key="explore", faded=runs.stale is not None, live=live)


def show_failures(runs: Runs) -> None:
    settings = state.settings()
    for job, method, control in (
        (runs.best_job, settings.method, "Exact method under Advanced"),
        (runs.other_job, settings.comparison, "method to compare with"),
    ):
        if job and job.error and _misses_the_goal(method) and METHODS[method].exact:
            advice = (
                f"{METHODS[method].label} knows only the sum rate. Choose another goal, or another {control}."
            )
            st.warning(markdown_text(advice), icon=":material/block:")
        elif job and job.error:
            jobs.show_status(job)


def _words(runs: Runs) -> tuple[str, str]:
    view, job = state.view(), runs.best_job
    if runs.problem is None:
        return _nothing_to_solve(runs.obstacle)
    if runs.best:
        title = f"{verdict(view, runs.best, runs.searching)} {share_sentence(runs.best, runs.other)}"
        return title, " ".join([effort(view, runs.best, runs.searching), *_caveats(runs), runs.best.message])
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


def _caveats(runs: Runs) -> list[str]:
    scenario, settings = state.scenario(), state.settings()
    caveats = []
    if (count := scenario.candidates_per_user) < len(scenario.stations):
        strongest = "strongest station" if count == 1 else f"{count} strongest stations"
        caveats.append(
            f"{'This verdict' if runs.infeasible else 'The optimum'} is over each user's {strongest}."
        )
    if runs.other and _misses_the_goal(settings.comparison):
        label = METHODS[settings.comparison].label
        caveats.append(f"{label} aims at the sum rate, and is scored on this goal.")
    if settings.method == "dbrb":
        caveats.append(f"DBRB: {METHODS['dbrb'].summary}")
    return caveats


def _misses_the_goal(method: str) -> bool:
    return METHODS[method].aims_at_sum_rate and state.scenario().objective != "sum_rate"


def _nothing_to_solve(obstacle: str) -> tuple[str, str]:
    scenario = state.scenario()
    if not scenario.stations:
        return "There are no stations yet.", "Choose Add station, and click on the map."
    if not scenario.users:
        return "There are no users yet.", "Choose Add user, and click on the map."
    return "These settings have no best design.", obstacle
