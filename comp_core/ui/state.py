"""What a tab remembers across pages: its scenario and its settings."""

from dataclasses import replace
from typing import Any

import streamlit as st

from comp_core.network.scenario import Scenario
from comp_core.plots.view import NetworkView
from comp_core.ui.settings import Settings

DEFAULT_SCENARIO = Scenario.paper()
UNDO_DEPTH = 50


def scenario() -> Scenario:
    return st.session_state.get("scenario", DEFAULT_SCENARIO)


def set_scenario(new: Scenario) -> None:
    if new != scenario():
        earlier = st.session_state.get("earlier_scenarios", ())
        st.session_state["earlier_scenarios"] = (*earlier, scenario())[-UNDO_DEPTH:]
        st.session_state["scenario"] = new


def can_undo() -> bool:
    return bool(st.session_state.get("earlier_scenarios"))


def undo() -> None:
    if can_undo():
        *earlier, st.session_state["scenario"] = st.session_state["earlier_scenarios"]
        st.session_state["earlier_scenarios"] = tuple(earlier)


def settings() -> Settings:
    return st.session_state.get("settings", Settings())


def change_settings(**changes: Any) -> None:
    st.session_state["settings"] = replace(settings(), **changes)


def view(of: Scenario | None = None) -> NetworkView:
    """Names, places and the tab's rate unit, for drawing `of` or else the tab's own scenario."""
    return NetworkView.of_scenario(of or scenario(), settings().unit)


def open_in_explore(new: Scenario | None = None) -> None:
    """Switch to the Explore page, on `new` if given. Call it from a page's body, not from a callback."""
    if new is not None:
        set_scenario(new)
    st.switch_page("pages/explore.py")


def follow_url() -> None:
    pass
