"""See what a change does to the optimum, and which upgrade would pay most."""

import streamlit as st

from comp_core.model.result import Status
from comp_core.ui import jobs, state
from comp_core.ui.explore.maps import show_refusal
from comp_core.ui.explore.sidebar import limit_sliders
from comp_core.ui.network_choice import require_problem
from comp_core.ui.shell import enter_page
from comp_core.ui.solving import solve_job, waiting_notice
from comp_core.ui.text import markdown_text
from comp_core.ui.what_if.pinning import Solved, pin_controls, show_comparison
from comp_core.ui.what_if.upgrades import show_upgrades

enter_page()
st.title("What if")
scenario = state.scenario()
with st.sidebar:
    limit_sliders()
    st.page_link("pages/explore.py", label="More settings in Explore", icon=":material/tune:")
problem, view = require_problem(scenario)
optimum = solve_job("what_if", problem, again=bool(st.session_state.get("what_if_again"))).wait(0.3)
result, study = optimum.result, None

show_refusal()
comparing, upgrading = st.tabs(
    ["Pin and compare", "Which upgrade pays most?"], key="what_if_tab", on_change="rerun"
)
with comparing if comparing.open else upgrading:
    controls = st.container(horizontal=True, vertical_alignment="center")
    if comparing.open:
        with controls:
            pin_controls(Solved(scenario, result) if result else None)
        show_comparison(scenario, optimum.latest, optimum.active)
    else:
        study = show_upgrades(state.view(), problem, result)
    with controls:
        if optimum.active:
            st.button("Stop solving", on_click=optimum.stop, help="Go on with the best design found so far.")
            st.caption(waiting_notice(optimum) or "Solving the network as it stands…")
        elif result is None or result.status in (Status.FEASIBLE, Status.UNKNOWN):
            st.button("Solve again", key="what_if_again", help="The last solve ended before it had a proof.")
            st.caption(markdown_text(result.message if result else ""))
    jobs.show_status(optimum if optimum.error else None)
jobs.watch(optimum, study, every=1.0)
