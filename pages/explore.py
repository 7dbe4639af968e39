"""Place a network, and see the proved optimum beside a baseline."""

import streamlit as st

from comp_core.ui import jobs, state
from comp_core.ui.beams import show_beams
from comp_core.ui.explore import answer, maps, proof, runs
from comp_core.ui.explore.share import share_menu
from comp_core.ui.explore.sidebar import show_sidebar
from comp_core.ui.explore.table import show_tables
from comp_core.ui.exports import export_menu
from comp_core.ui.shell import enter_page

enter_page()
now = runs.update_runs()
scenario, settings = state.scenario(), state.settings()

answer.show_answer(now)

with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
    tool = maps.tool_picker()
    st.button("Undo", on_click=state.undo, disabled=not state.can_undo(), help="Take back the last edit.")
    st.space("stretch")
    st.button(
        "Solve",
        on_click=runs.request_solve,
        type="secondary" if now.best or now.active else "primary",
        disabled=now.problem is None,
        help="Run both methods on the network as it is now.",
    )
    st.button("Stop", on_click=runs.stop, disabled=not now.active, help="Keep the best design found so far.")
    proof.proof_button(now)
    share_menu()
    export_menu(
        now.problem, now.finished, scenario=scenario, gap=settings.gap, time_limit=settings.time_limit
    )

with st.container(key="notices"):
    maps.show_refusal()
    answer.show_failures(now)
    proof_job = proof.show_proof()

diagnosis_job = answer.show_network(now, tool)
show_sidebar()

charts, table, beams = st.tabs(["Results", "Table", "Beams"], key="explore_tab", on_change="rerun")
if charts.open:
    with charts:
        answer.show_charts(now)
if table.open:
    with table:
        show_tables()
if beams.open:
    with beams:
        show_beams(scenario, now.finished[0] if now.finished else None)

runs.start_the_rest(now)
jobs.watch(now.best_job, now.other_job, proof_job, diagnosis_job)
