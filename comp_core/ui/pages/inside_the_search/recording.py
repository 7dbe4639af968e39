"""Recording a search for the replay, and saying how that went."""

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.scope import hardware_line
from comp_core.presentation.verdict import effort, verdict
from comp_core.presentation.view import NetworkView
from comp_core.solvers.registry import METHODS
from comp_core.ui import jobs
from comp_core.ui.jobs import Job
from comp_core.ui.session import state
from comp_core.ui.widgets.network_choice import caveats

MAX_SECONDS = 20.0
SLOW_GAP = 0.01
"""Past two users, a slow search such as DBRB seldom closes a finer gap within the recording."""
GUIDE = """
Each **node** of the tree is a set of designs, and the root holds them all.
A node's **bound** is a value of the goal that none of its designs can beat.

Each **step** splits the open node with the most promising bound in two, on whether a station serves a
user or on a range of values: of a user's interference in the default search, and of its rate in DBRB.
Smaller sets get tighter bounds.

A node is **pruned** once its bound cannot beat the best design by more than the gap.
When no node is left open, that design is proved optimal.

With exactly **two users**, the page also draws the rate region, and DBRB's boxes over it.
"""


def show_guide() -> None:
    st.popover("How it works", icon=":material/help:").markdown(GUIDE)


def record(view: NetworkView, problem: Problem, method: str, scenario: Scenario | None) -> Job[Result]:
    """The recorded search, under a line that says how it is going."""
    settings = state.settings()
    seconds = min(settings.time_limit, MAX_SECONDS)
    label, most_links = METHODS[method].label, METHODS[method].practical_links
    gap = max(settings.gap, SLOW_GAP) if most_links and problem.n_users > 2 else settings.gap
    again = bool(st.session_state.get("search_again"))
    search = jobs.solve(
        "search", problem, method, record=True, gap=gap, time_limit=seconds, again=again, wait=0.3
    )
    with st.container(horizontal=True, vertical_alignment="center", key="search_status"):
        if search.active:
            so_far = (
                effort(view, search.progress, running=True)
                if search.progress
                else jobs.waiting_notice(search)
            )
            st.markdown(f"**Recording for up to {seconds:g} s.** {markdown_text(so_far)}", width="content")
            st.button("Stop and replay", on_click=search.stop, help="End the search, and replay what it did.")
        elif search.result:
            st.caption(markdown_text(_summary(view, problem, search.result, scenario)))
        if search.stopped and not search.active:
            st.button("Record again", key="search_again", help="Run the search from the start.")
    with st.container():
        if search.active and most_links and problem.allowed_links.sum() > most_links:
            st.info(
                f"{label} is unlikely to finish at this size, so the replay will show how it starts. "
                "Choose **Two users** to see it close its gap.",
                icon=":material/info:",
            )
    return search


def _summary(view: NetworkView, problem: Problem, result: Result, scenario: Scenario | None) -> str:
    sentences = [
        verdict(view, result),
        effort(view, result),
        hardware_line(problem, scenario),
        caveats(problem),
        result.message,
    ]
    if result.trace and result.trace.truncated:
        sentences.append(f"The replay holds only the first {len(result.trace.nodes):,} nodes.")
    return " ".join(sentences)
