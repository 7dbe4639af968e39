"""Ask what a change would do: compare, upgrade, size, site, and price fairness."""

import streamlit as st

from comp_core.network.scenario import Scenario
from comp_core.ui import jobs
from comp_core.ui.pages.what_if import fairness, siting, sizing, upgrades
from comp_core.ui.pages.what_if.pinning import show_comparison
from comp_core.ui.pages.what_if.waiting import show_waiting
from comp_core.ui.session import state
from comp_core.ui.shell import enter_page
from comp_core.ui.widgets.network_choice import pick_network, require_problem
from comp_core.ui.widgets.questions.menu import COMPARE, FAIRNESS, QUESTIONS, SITING, SIZING, pick_question
from comp_core.ui.widgets.sidebar import goal_picker, limit_sliders

enter_page()
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.title("What if", width="content")
    question = pick_question()
for slot in QUESTIONS.keys() - {question}:
    if (left := jobs.current(slot)) and left.active:
        jobs.forget(slot)

with st.sidebar:
    needs_places = question in (COMPARE, SITING)
    network = state.scenario() if needs_places else pick_network("what_if_network")
    scenario = network if isinstance(network, Scenario) else None
    if scenario:
        if question != FAIRNESS:  # It solves for every goal.
            goal_picker()
        limit_sliders()
        st.page_link("pages/explore.py", label="More settings in Explore", icon=":material/tune:")
    else:
        st.page_link("pages/your_data.py", label="Change its limits in Your data", icon=":material/tune:")

if question == COMPARE:
    show_comparison()
else:
    problem, view = require_problem(network)
    if question == SIZING:
        sizing.show_sizing(view, problem)
    elif question == FAIRNESS:
        fairness.show_fairness(view, problem, scenario)
    else:
        optimum = jobs.reference(problem, wait=0.3)
        if question == SITING and (optimum.result or siting.placement()):
            siting.show_siting(optimum)
        elif optimum.result:
            upgrades.show_upgrades(view, problem, optimum)
        else:
            show_waiting(view, optimum)
jobs.watch(every=1.0)
