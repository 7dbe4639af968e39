"""Figure 1: the searches converging on two channel draws."""

from typing import Any

import streamlit as st

from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.network.settings import MAX_KEY
from comp_core.plots.overlay import Axis, overlay_figure, search_label
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.verdict import effort, share_sentence, verdict
from comp_core.solvers.registry import METHODS
from comp_core.solvers.support import methods_for
from comp_core.studies.power_model import with_goal
from comp_core.sweeps.comparison import SEARCH
from comp_core.sweeps.sweep import PAPER_BASELINE
from comp_core.ui import jobs
from comp_core.ui.jobs import Job
from comp_core.ui.pages.paper.controls import goal_control, kept, stopping_controls
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.fields import switch
from comp_core.ui.widgets.result_view import headline

SIZES = {
    "The paper's: 3 stations, 6 users": {"stations": 3, "users": 6, "antennas": 4},
    "Small: 2 stations, 2 users": {"stations": 2, "users": 2, "antennas": 2},
}
AXES: dict[Axis, str] = {"iterations": "Iterations", "seconds": "Time"}
OVERLAY = "dbrb"
METHOD_ORDER = (SEARCH, "fast", PAPER_BASELINE, OVERLAY)
"""The quickest first, since they wait their turn in this order."""
PANELS = (0, 1)


def show_convergence() -> None:
    """Solve and draw both panels."""
    with st.sidebar:
        scenarios, methods, axis, limits = _controls()
    again = st.session_state.pop("figure1_again", False)
    panels: list[dict[str, Job[Result]]] = [{} for _ in PANELS]
    problems = [scenario.problem() for scenario in scenarios]
    for method in METHOD_ORDER:
        for panel in PANELS:
            if method in methods:
                options = {"again": again, **limits}
                panels[panel][method] = jobs.solve(_slot(panel, method), problems[panel], method, **options)
            else:
                jobs.forget(_slot(panel, method))
    every = [job for panel_jobs in panels for job in panel_jobs.values()]
    _status(every, state.view(scenarios[0]).rate(problems[0].backhaul[0]))
    for panel, column in zip(PANELS, st.columns(2, gap="medium"), strict=True):
        with column:
            _panel(panel, scenarios[panel], panels[panel], axis)
    st.caption(
        "The optimum lies between the upper bound (UB) and the lower (LB). The solid one is the best design "
        "so far, and a search ends when they meet. A level line is a heuristic's answer"
        + ("" if problems[0].goal.is_sum_rate else "; the baseline aims at the sum rate")
        + ". An iteration bounds one node."
        + (OVERLAY in methods)
        * " That costs DBRB, the paper's own search, far more, so compare them by time. "
        "It closes the gap on the small network, but not at the paper's size."
    )


def leave_convergence() -> None:
    """Free the server of the solves that are no longer on show."""
    for slot in (_slot(panel, method) for panel in PANELS for method in METHOD_ORDER):
        if (job := jobs.current(slot)) and job.active:
            jobs.forget(slot)


def _slot(panel: int, method: str) -> str:
    return f"figure1_{panel}_{method}"


def _controls() -> tuple[list[Scenario], set[str], Axis, dict[str, Any]]:
    size = st.radio("Network", list(SIZES), **kept("size", "Both have the paper's radio settings."))
    goal = goal_control("convergence")
    about = f"{METHODS[OVERLAY].summary} It knows only the sum rate."
    able = methods_for(with_goal(Scenario.paper(**SIZES[size]), goal).problem())
    overlaid = st.toggle("Overlay DBRB", disabled=OVERLAY not in able, **kept("dbrb", about))
    axis = switch("Plot against", AXES, **kept("axis", "The paper plots against iterations."))
    seeds = [
        st.number_input(f"{side} draw", 0, MAX_KEY, panel, **kept(side, "The seed of its users and fading."))
        for panel, side in zip(PANELS, ("Left", "Right"), strict=True)
    ]
    with st.expander("Advanced"):
        limits = stopping_controls("convergence")
    methods = set(able).intersection(METHOD_ORDER if overlaid else METHOD_ORDER[:-1])
    scenarios = [with_goal(Scenario.paper(seed, **SIZES[size]), goal) for seed in seeds]
    return scenarios, methods, axis, limits


def _status(every: list[Job[Result]], backhaul: str) -> None:
    active = [job for job in every if job.active]

    def stop() -> None:
        for job in reversed(active):  # The waiting ones first, or each would start as another stops.
            job.stop()

    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Solve again",
            on_click=lambda: st.session_state.update(figure1_again=True),
            help="Run every method on both draws afresh.",
        )
        st.button("Stop", on_click=stop, disabled=not active, help="Keep the bounds as they stand.")
        running = [job for job in active if not job.place]
        if compiling := next(filter(None, map(jobs.waiting_notice, running)), ""):
            st.caption(compiling)
        elif active:
            left = f"Solving: {len(every) - len(active)} of {len(every)} runs are done."
            st.caption(left if running else jobs.waiting_notice(active[0]))
        else:
            st.caption(f"Two channel draws, with {backhaul} of backhaul per station.")
    with st.container():
        jobs.show_errors(*every)


def _panel(panel: int, scenario: Scenario, found: dict[str, Job[Result]], axis: Axis) -> None:
    view, best = state.view(scenario), found[SEARCH]
    searches = {method: job for method, job in found.items() if METHODS[method].exact and job.latest}
    heuristics = [
        job.result
        for method, job in found.items()
        if not METHODS[method].exact and job.result and not job.stopped
    ]
    shares = " ".join(share_sentence(best.result, other) for other in reversed(heuristics))
    headline(verdict(view, best.latest, best.active), shares.strip(), key=f"figure1_{panel}")
    chart(
        overlay_figure(view, [job.latest for job in searches.values()], heuristics, axis),
        f"figure1_chart_{panel}",
        height=380,
        alt=f"Upper and lower bounds on the {view.quantity} of draw {scenario.seed}",
    )
    st.caption(
        "  \n".join(
            f"**{search_label(method)}.** {markdown_text(effort(view, job.latest, job.active))}"
            for method, job in searches.items()
        )
    )
    if st.button("Open this draw in Explore", key=f"figure1_open_{panel}", help="See its map and its links."):
        leave_convergence()
        state.open_in_explore(scenario)
