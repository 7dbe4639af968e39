"""The questions of What if: its own menu, and the way to it from Explore."""

import streamlit as st

from comp_core.ui.session import internals

LADDER, COMPARE, UPGRADES, SIZING, SITING, FAIRNESS = (
    f"what_if_{name}" for name in ("ladder", "compare", "upgrades", "sizing", "siting", "fairness")
)
"""Each is also the slot of its study."""
PARAMETER = "question"
QUESTIONS = {
    LADDER: "What does cooperation buy?",
    COMPARE: "Pin and compare",
    UPGRADES: "Which upgrade pays most?",
    SIZING: "How much do I need?",
    SITING: "Where should a station go?",
    FAIRNESS: "What does fairness cost?",
}
_FROM_EXPLORE = {
    SIZING: "How much backhaul do I need?",
    SITING: QUESTIONS[SITING],
    FAIRNESS: QUESTIONS[FAIRNESS],
}


def pick_question() -> str:
    """The open question. The URL holds it too, so that a reload or a link opens the same one."""
    first = next(iter(QUESTIONS))
    linked = f"what_if_{st.query_params.get(PARAMETER)}"
    if "what_if_question" not in st.session_state or internals.came_by_history():
        st.session_state["what_if_question"] = linked if linked in QUESTIONS else first
    if asked := st.session_state.pop("asked_question", None):
        st.session_state["what_if_question"] = asked
    picked = st.pills(
        "Question",
        QUESTIONS,
        required=True,
        format_func=QUESTIONS.__getitem__,
        key="what_if_question",
        persist_state="session",
        label_visibility="collapsed",
        wrap=True,
    )
    if picked != linked and (picked != first or PARAMETER in st.query_params):
        st.query_params[PARAMETER] = (picked or first).removeprefix("what_if_")
    return picked or first


def question_links() -> None:
    """Buttons that open What if at a question about the tab's network."""
    with st.container(key="questions", horizontal=True, gap="medium"):
        for question, label in _FROM_EXPLORE.items():
            if st.button(label, icon=":material/arrow_forward:", type="tertiary"):
                st.session_state["asked_question"] = question
                st.switch_page("pages/what_if.py")
