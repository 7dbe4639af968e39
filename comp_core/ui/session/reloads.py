"""How a tab finds its work again after a reload or a lost connection.

The tab's key lives in the browser's `sessionStorage`, and travels only over the tab's own WebSocket.
"""

from typing import Any
from uuid import uuid4

import streamlit as st

from comp_core.ui.session import state
from comp_core.ui.session.tabs import KEPT_HOURS, TABS, Tab

_KEEPER = "tab_keeper"
_SCRIPT = """
export default function ({ data, setStateValue }) {
    const name = "comp-explorer-tab";
    try {
        const stored = sessionStorage.getItem(name);
        if (stored && stored !== data.key && stored !== data.answered) {
            setStateValue("claim", { key: stored, visit: data.visit });
        } else if (data.has_work) {
            sessionStorage.setItem(name, data.key);
        } else {
            sessionStorage.removeItem(name);
        }
    } catch (error) {
        console.warn("This browser keeps no session storage, so a reload will lose uploads.", error);
    }
}
"""


def attach() -> None:
    """Call at the start of every run. It hands the browser its key, or takes the one of an earlier visit."""
    mark_open()
    tab = state.tab()
    tab.visit = tab.visit or uuid4().hex
    answered = st.session_state.get("answered_claim")
    _keeper()(
        key=_KEEPER,
        data={"key": tab.key, "visit": tab.visit, "answered": answered, "has_work": bool(tab.lasting())},
        on_claim_change=_answer_claim,
    )
    if st.session_state.pop("work_is_gone", False):
        st.toast(
            "The server no longer has this tab's uploads, sweep or ticks. "
            f"It keeps them for up to {KEPT_HOURS} hours, and not across a restart.",
            duration="long",
        )


def _answer_claim() -> None:
    match st.session_state[_KEEPER].get("claim"):
        # A browser that reconnects repeats the claim of its last visit.
        case {"key": str(key), "visit": visit} if visit == state.tab().visit:
            st.session_state["work_is_gone"] = not TABS.restore(state.tab(), key)
            st.session_state.update(state.tab().controls, answered_claim=key)


def mark_open() -> None:
    """Note that the tab is connected. Streamlit tells us when that ends."""
    tab = state.tab()
    _until_disconnected(tab)
    # This raises in a run whose tab has just gone, which would otherwise count as open for ever.
    st.session_state["tab"] = tab
    TABS.arrive(tab)


@st.cache_resource(scope="session", on_release=TABS.leave, show_spinner=False)
def _until_disconnected(_tab: Tab) -> Tab:
    return _tab


@st.cache_resource(show_spinner=False)
def _keeper() -> Any:
    hidden = f".st-key-{_KEEPER} {{ display: none; }}"
    return st.components.v2.component("comp_keeper", js=_SCRIPT, css=hidden, isolate_styles=False)
