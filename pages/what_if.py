"""See what a change does to the optimum, and which upgrade would pay most."""

import streamlit as st

from comp_core.network.scenario import Scenario
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.reference import reference_job
from comp_core.ui.pages.what_if.pinning import show_comparison
from comp_core.ui.pages.what_if.upgrades import show_upgrades
from comp_core.ui.pages.what_if.waiting import show_waiting
from comp_core.ui.session import state
from comp_core.ui.shell import enter_page
from comp_core.ui.widgets.network_choice import pick_network, require_problem
from comp_core.ui.widgets.sidebar import limit_sliders

COMPARE, UPGRADE = "Pin and compare", "Which upgrade pays most?"

enter_page()
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.title("What if")
    question = st.segmented_control(
        "Question",
        (COMPARE, UPGRADE),
        default=COMPARE,
        required=True,
        key="what_if_question",
        persist_state="session",
        label_visibility="collapsed",
    )

with st.sidebar:
    network = pick_network("what_if_network") if question == UPGRADE else state.scenario()
    if isinstance(network, Scenario):
        limit_sliders()
        st.page_link("pages/explore.py", label="More settings in Explore", icon=":material/tune:")
    else:
        st.page_link("pages/your_data.py", label="Change its limits in Your data", icon=":material/tune:")

if question == COMPARE:
    slots.watch(show_comparison(), every=1.0)
else:
    problem, view = require_problem(network)
    optimum = reference_job(problem).wait(0.3)
    show_waiting(view, optimum)
    slots.watch(optimum, show_upgrades(view, problem, optimum.result) if optimum.result else None, every=1.0)
