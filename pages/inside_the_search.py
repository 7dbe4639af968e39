"""Replay a branch and bound, one split at a time."""

import streamlit as st

from comp_core.studies.rate_region import TWO_USERS, rate_region
from comp_core.ui.jobs import slots
from comp_core.ui.pages.inside_the_search.recording import record, show_guide
from comp_core.ui.pages.inside_the_search.replay import show_replay
from comp_core.ui.shell import enter_page
from comp_core.ui.widgets.network_choice import pick_network, require_problem

SEARCHES = {"optimal": "Dual-bound search", "dbrb": "The paper's DBRB"}

enter_page()
with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Inside the search")
    network = pick_network("search_network", {"Two users": TWO_USERS})
    method = st.segmented_control(
        "Method",
        SEARCHES,
        default="optimal",
        required=True,
        format_func=SEARCHES.__getitem__,
        key="search_method",
        persist_state="session",
        label_visibility="collapsed",
    )
    show_guide()

problem, view = require_problem(network)
search = record(view, problem, method)
region = None
if problem.n_users == 2:
    region = slots.run("search_region", problem, lambda task: rate_region(problem, task.cancel)).wait(0.3)
with st.container():
    slots.show_status(*(job for job in (search, region) if job and job.error))
if search.result:
    show_replay(view, problem, search.result, region.result if region else None)
slots.watch(search, region)
