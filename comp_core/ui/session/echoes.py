"""A guard against widgets that speak after they have left the page.

Every request from the browser, even a poll, carries the values of the widgets that it shows. On a busy
machine it may arrive after a run has replaced one of them. Streamlit takes that old value for a change, and
calls the old widget's callback, which would take back the edit that replaced it.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st


def page_is_drawn() -> None:
    """Call at the end of each whole run."""
    st.session_state["pages_drawn"] = _pages_drawn() + 1


def while_shown(on_change: Callable[..., Any]) -> Callable[..., None]:
    """`on_change`, ignored once a later page has been drawn without its widget."""
    last_page = _pages_drawn() + 1

    def guarded(*arguments: Any) -> None:
        if _pages_drawn() <= last_page:
            on_change(*arguments)

    return guarded


def _pages_drawn() -> int:
    return st.session_state.get("pages_drawn", 0)
