"""Replay a branch and bound, one split at a time."""

import streamlit as st

from comp_core.network.scenario import Scenario
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.messages import plain
from comp_core.presentation.names import method_label
from comp_core.solvers.registry import METHODS
from comp_core.solvers.support import refusal
from comp_core.studies.power_model import with_goal
from comp_core.studies.rate_region import TWO_USERS, rate_region
from comp_core.ui import jobs
from comp_core.ui.pages.inside_the_search.recording import record, show_guide
from comp_core.ui.pages.inside_the_search.replay import show_replay
from comp_core.ui.session import state
from comp_core.ui.shell import enter_page
from comp_core.ui.widgets.fields import switch
from comp_core.ui.widgets.network_choice import pick_network, require_problem

SEARCHES = {name: method_label(name) for name, method in METHODS.items() if method.exact}

enter_page()
with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Inside the search")
    network = pick_network("search_network", {"Two users": with_goal(TWO_USERS, state.scenario().objective)})
    method = switch(
        "Method",
        SEARCHES,
        "optimal",
        key="search_method",
        persist_state="session",
        label_visibility="collapsed",
    )
    show_guide()

problem, view = require_problem(network)
if reason := refusal(method, problem, record=True):
    st.info(markdown_text(plain(reason, view)), icon=":material/info:")
    st.stop()
search = record(view, problem, method, network if isinstance(network, Scenario) else None)
region = None
if problem.n_users == 2:
    region = jobs.run("search_region", problem, lambda task: rate_region(problem, task.cancel), wait=0.3)
with st.container():
    jobs.show_errors(search, region)
if search.result:
    show_replay(view, problem, search.result, region.result if region else None)
jobs.watch()
