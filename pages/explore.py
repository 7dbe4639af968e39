"""Place a network, and see the proved optimum beside a baseline."""

import streamlit as st

from comp_core.ui import jobs
from comp_core.ui.pages.explore import answer, proof, runs, screen
from comp_core.ui.pages.explore.controls import show_sidebar
from comp_core.ui.pages.explore.share import share_menu
from comp_core.ui.pages.explore.table import show_tables
from comp_core.ui.session import state
from comp_core.ui.shell import enter_page
from comp_core.ui.widgets import editable_map
from comp_core.ui.widgets.beams import show_beams
from comp_core.ui.widgets.exports import export_menu
from comp_core.ui.widgets.questions.menu import question_links
from comp_core.ui.widgets.questions.typical import typical_draw

enter_page()
now = runs.update_runs()
scenario, settings = now.scenario, state.settings()

answer.show_answer(now)

with st.container(key="toolbar", horizontal=True, gap="xsmall", vertical_alignment="center"):
    tool = editable_map.tool_picker()
    st.button("Undo", on_click=state.undo, disabled=not state.can_undo(), help="Take back the last edit.")
    st.space("stretch")
    st.button(
        "Solve",
        on_click=runs.request_solve,
        type="secondary" if now.best or now.active else "primary",
        disabled=now.problem is None,
        help="Run both methods on the network as it is now. A stopped search goes on.",
    )
    st.button("Stop", on_click=runs.stop, disabled=not now.active, help="Keep the best design found so far.")
    proof.proof_button(now)
    share_menu()
    export_menu(
        now.problem, now.finished, scenario=scenario, gap=settings.gap, time_limit=settings.time_limit
    )

with st.container(key="notices"):
    answer.show_failures(now)
    proof.show_proof()

charts = screen.show_screen(now, tool)
question_links()
show_sidebar(now.problem)

best = now.finished[0] if now.finished else None
results, table, beams, typical = st.tabs(
    ["Results", "Table", "Beams", "Is this draw typical?"], key="explore_tab", on_change="rerun"
)
if results.open:
    with results:
        screen.show_results(now, charts)
if table.open:
    with table:
        show_tables(best)
if beams.open:
    with beams:
        show_beams(scenario, best)
if typical.open:
    with typical:
        typical_draw(scenario, best)

jobs.watch()
