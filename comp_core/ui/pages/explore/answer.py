"""The top of the Explore page: the answer in a line, and the two maps."""

import streamlit as st

from comp_core.model.result import Result, StopReason
from comp_core.plots.network import network_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import method_label
from comp_core.presentation.verdict import effort, share_sentence, verdict
from comp_core.solvers.registry import METHODS
from comp_core.studies.diagnosis import Diagnosis
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.runs import DIAGNOSIS, Runs
from comp_core.ui.jobs.slots import Job
from comp_core.ui.jobs.solving import waiting_notice
from comp_core.ui.session import state
from comp_core.ui.widgets.editable_map import editable_map
from comp_core.ui.widgets.infeasible import show_diagnosis
from comp_core.ui.widgets.result_view import headline, map_title, show_details

_CUT_SHORT = {StopReason.CANCELLED: "stopped early", StopReason.TIME_LIMIT: "at its time limit"}


def show_answer(runs: Runs) -> None:
    view, job = state.view(), runs.best_job
    if runs.problem is None:
        headline(*_nothing_to_solve(runs.obstacle), key="explore")
    elif runs.best:
        title = f"{verdict(view, runs.best, runs.searching)} {share_sentence(runs.best, runs.other)}"
        note = " ".join([effort(view, runs.best, runs.searching), *_caveats(runs), runs.best.message])
        headline(title, note, key="explore")
    else:
        title, note = "Not solved yet.", "Press Solve."
        if job and job.active:
            title = "Queued." if job.place else "Solving…"
            note = waiting_notice(job) or "Solving the network as it is now."
        elif job:
            title = "The solve failed." if job.error else "Stopped before it started."
            note = f"{title} Press Solve to try again." if runs.stale else "Press Solve to try again."
        if runs.stale:
            title = f"Out of date: {verdict(state.view(runs.stale.scenario), runs.stale.best)}"
        headline(title, note, key="explore", faded=runs.stale is not None)


def show_network(runs: Runs, tool: str) -> Job[Diagnosis] | None:
    """Both maps show the network as it is now, and only links that were computed for it.

    An infeasible network gets its diagnosis for a second map. That job is returned, for `slots.watch`.
    """
    settings, diagnosis = state.settings(), None
    left, right = st.columns(2)
    with left.container(gap="xsmall"):
        _map("map_best", settings.method, runs.best, runs.other, runs.best_job, tool)
    with right.container(gap="xsmall"):
        if runs.infeasible and runs.problem:
            st.markdown("**No method can serve this network**")
            diagnosis = show_diagnosis(state.view(), runs.problem, DIAGNOSIS)
        else:
            _map("map_other", settings.comparison, runs.other, runs.best, runs.other_job, tool)
    st.caption(
        "Drag a user ● or a station ▲ to move it, and click to add or delete one. "
        "A line joins a user to each station that carries its data."
    )
    return diagnosis


def show_charts(runs: Runs) -> None:
    if runs.stale:
        st.caption("Out of date: these charts are for the inputs before your last change.")
        stale = runs.stale
        show_details(
            state.view(stale.scenario), stale.problem, stale.best, stale.other, key="explore", faded=True
        )
    elif runs.problem and not runs.infeasible and (runs.best or runs.other):
        st.caption(_comparison_note(runs.other))
        show_details(state.view(), runs.problem, runs.best, runs.other, key="explore")
    else:
        st.caption("The bounds, loads, rates and powers appear here once there is a design.")


def show_failures(runs: Runs) -> None:
    slots.show_status(*(job for job in (runs.best_job, runs.other_job) if job and job.error))


def _map(
    key: str, method: str, result: Result | None, rival: Result | None, job: Job[Result] | None, tool: str
) -> None:
    view = state.view()
    st.markdown(map_title(view, method, result, _progress_note(job, result)))
    figure = network_figure(view, result.design if result else None, rival.design if rival else None)
    editable_map(figure, key, tool, f"Map with the links of: {method_label(method)}")


def _progress_note(job: Job[Result] | None, shown: Result | None) -> str:
    if job is None:
        return ""
    if job.active:
        if job.place:
            return f"queued, number {job.place}"
        early = job.progress if job.progress and job.progress.design and not shown else None
        return f"solving… {state.view().rate(early.lower_bound)} so far" if early else "solving…"
    if job.result is None:
        return "failed" if job.error else "stopped"
    return _CUT_SHORT.get(job.result.stop_reason, "")


def _comparison_note(other: Result | None) -> str:
    if other is None:
        return "&nbsp;"
    method = METHODS[other.method]
    return markdown_text(f"{method.label}: {method.summary} It took {other.seconds:.2f} s. {other.message}")


def _caveats(runs: Runs) -> list[str]:
    scenario = state.scenario()
    caveats = []
    if (count := scenario.candidates_per_user) < len(scenario.stations):
        strongest = "strongest station" if count == 1 else f"{count} strongest stations"
        caveats.append(
            f"{'This verdict' if runs.infeasible else 'The optimum'} is over each user's {strongest}."
        )
    if any(user.weight != 1 for user in scenario.users):
        caveats.append("The sum is weighted.")
    if state.settings().method == "dbrb":
        caveats.append(f"DBRB: {METHODS['dbrb'].summary}")
    return caveats


def _nothing_to_solve(obstacle: str) -> tuple[str, str]:
    scenario = state.scenario()
    if not scenario.stations:
        return "There are no stations yet.", "Choose Add station, and click on the map."
    if not scenario.users:
        return "There are no users yet.", "Choose Add user, and click on the map."
    return "This network cannot be solved.", obstacle
