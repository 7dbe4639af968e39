"""What the visitor has changed since coming to this page, with the way back."""

import streamlit as st

from comp_core.presentation.markdown import markdown_text
from comp_core.studies.differences import changes, removed_on_the_way, told_apart
from comp_core.ui.session import state
from comp_core.ui.widgets.questions.advice import edits_text

MOST_EDITS = 3


def show_trial_changes() -> None:
    """One line of steady height, so that nothing moves under a drag."""
    tab, now = state.tab(), state.scenario()
    start, last_drawn = st.session_state.get("what_if_start", (now, tab.pages_drawn))
    if tab.pages_drawn > last_drawn + 1:  # Another page was drawn in between.
        start = now
    st.session_state["what_if_start"] = start, tab.pages_drawn
    before = told_apart(start, now, removed_on_the_way([step for step, _ in tab.undo_steps] + [now], start))
    edits = changes(before, now, state.settings().unit)
    said = "A change that you try here is made in Explore's network too."
    with st.container(key="trial_changes", horizontal=True, vertical_alignment="center", gap="small"):
        said = f"Changed here, and so in Explore: {edits_text(edits, MOST_EDITS)}" if edits else said
        st.caption(markdown_text(said), width="stretch")
        st.button(
            "Undo",
            icon=":material/undo:",
            type="tertiary",
            on_click=state.undo,
            disabled=not state.can_undo(),
            help="Take back the last change.",
        )
        st.button(
            "Undo all",
            type="tertiary",
            on_click=state.set_scenario,
            args=(start,),
            disabled=not edits,
            help="Back to the network that you came to this page with.",
        )
