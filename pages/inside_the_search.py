"""Replay a branch and bound, one split at a time."""

import streamlit as st

from comp_core.studies.rate_region import TWO_USERS, rate_region
from comp_core.ui import jobs, state
from comp_core.ui.inside_the_search.replay import show_replay
from comp_core.ui.network_choice import require_problem
from comp_core.ui.shell import enter_page
from comp_core.ui.solving import solve_job, waiting_notice
from comp_core.ui.text import markdown_text
from comp_core.ui.verdict import effort, verdict

RECORDING_SECONDS = 20.0
DBRB_GAP = 0.01
NETWORKS = {"explore": "From Explore", "two_users": "Two users"}
SEARCHES = {"optimal": "Dual-bound search", "dbrb": "DBRB (the paper's)"}

enter_page()
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    st.title("Inside the search")
    network = st.segmented_control(
        "Network",
        NETWORKS,
        default="explore",
        required=True,
        format_func=NETWORKS.__getitem__,
        key="search_network",
        persist_state="session",
        help="Any network with exactly two users also shows its rate region.",
    )
    method = st.segmented_control(
        "Method",
        SEARCHES,
        default="optimal",
        required=True,
        format_func=SEARCHES.__getitem__,
        key="search_method",
        persist_state="session",
        help="Both split links. The default search also splits interference, and DBRB splits rates.",
    )

scenario = TWO_USERS if network == "two_users" else state.scenario()
problem, view = require_problem(scenario)
settings = state.settings()
seconds = min(settings.time_limit, RECORDING_SECONDS)
gap = max(settings.gap, DBRB_GAP) if method == "dbrb" else settings.gap
status = st.container(horizontal=True, vertical_alignment="center", key="search_status")
search = solve_job(
    "search",
    problem,
    method,
    record=True,
    gap=gap,
    time_limit=seconds,
    again=bool(st.session_state.get("search_again")),
).wait(0.3)
region = None
if problem.n_users == 2:
    region = jobs.run("search_region", problem, lambda task: rate_region(problem, task.cancel))

jobs.show_status(search, region)
if search.active:
    so_far = effort(view, search.progress, running=True) if search.progress else waiting_notice(search)
    status.markdown(f"Recording for up to {seconds:g} s. {markdown_text(so_far)}")
    status.button(
        "Stop and replay", on_click=search.stop, help="End the search here, and replay what it did."
    )
elif result := search.result:
    summary = f"{verdict(view, result)} {effort(view, result)} {result.message}"
    if result.trace and result.trace.truncated:
        summary += f" Only its first {len(result.trace.nodes):,} nodes were recorded."
    status.caption(markdown_text(summary))
    show_replay(view, problem, result, region.result if region else None)
if search.stopped and not search.active:
    status.button("Record again", key="search_again", help="Run the search from the start.")
jobs.watch(search, region)
