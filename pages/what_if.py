"""Ask what cooperation buys, and what a change would do: compare, upgrade, size, site, price fairness."""

import streamlit as st

from comp_core.network.scenario import Scenario
from comp_core.ui import jobs
from comp_core.ui.pages.what_if import fairness, ladder, siting, sizing, upgrades
from comp_core.ui.pages.what_if.pinning import show_comparison
from comp_core.ui.pages.what_if.trial import show_trial_changes
from comp_core.ui.pages.what_if.waiting import show_waiting, workable
from comp_core.ui.session import state
from comp_core.ui.shell import enter_page
from comp_core.ui.widgets.network_choice import pick_network, require_problem
from comp_core.ui.widgets.questions import menu
from comp_core.ui.widgets.sidebar import goal_picker, hardware_fold, limit_sliders

ANSWERS = {
    menu.LADDER: ladder.show_ladder,
    menu.UPGRADES: upgrades.show_upgrades,
    menu.SIZING: sizing.show_sizing,
    menu.SITING: siting.show_siting,
    menu.FAIRNESS: fairness.show_fairness,
}

enter_page()
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.title("What if", width="content")
    question = menu.pick_question()
for slot in menu.QUESTIONS.keys() - {question}:
    if (left := jobs.current(slot)) and left.active:
        jobs.forget(slot)

with st.sidebar:
    needs_places = question in (menu.COMPARE, menu.SITING)
    network = state.scenario() if needs_places else pick_network("what_if_network")
    scenario = network if isinstance(network, Scenario) else None
    if scenario:
        if question not in (menu.LADDER, menu.FAIRNESS):  # These choose their own goals.
            goal_picker()
        limit_sliders()
        hardware_fold()
        st.page_link("pages/explore.py", label="More settings in Explore", icon=":material/tune:")
    else:
        st.page_link("pages/your_data.py", label="Change its limits in Your data", icon=":material/tune:")

if scenario:
    show_trial_changes()
if question == menu.COMPARE:
    show_comparison()
else:
    problem, view = require_problem(network)
    if scenario is None:
        ANSWERS[question](view, problem, None)
    elif wide := workable(scenario):
        ANSWERS[question](view, problem if wide is scenario else wide.problem(), wide)
    else:
        show_waiting(view, None)
jobs.watch(every=1.0)
