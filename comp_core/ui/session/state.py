"""What a tab remembers across pages, and keeps in its URL: its scenario and its settings."""

from dataclasses import replace
from typing import Any

import streamlit as st

from comp_core.network.scenario import Scenario
from comp_core.presentation.view import NetworkView
from comp_core.ui.session import internals, kept
from comp_core.ui.session.settings import Settings
from comp_core.ui.session.share_link import LINK_PARAMETER, decode_link, encode_link

DEFAULT_SCENARIO = Scenario.paper()
UNDO_DEPTH = 50


def scenario() -> Scenario:
    return st.session_state.get("scenario", DEFAULT_SCENARIO)


def set_scenario(new: Scenario) -> None:
    if new != scenario():
        earlier = st.session_state.get("earlier_scenarios", ())
        st.session_state["earlier_scenarios"] = (*earlier, scenario())[-UNDO_DEPTH:]
        st.session_state["scenario"] = new
        if new != DEFAULT_SCENARIO:
            st.session_state.pop("link_error", None)
        _write_url()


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
    _write_url()


def view(of: Scenario | None = None) -> NetworkView:
    """Names, places and the tab's rate unit, for drawing `of` or else the tab's own scenario."""
    return NetworkView.of_scenario(of or scenario(), settings().unit)


def open_in_explore(new: Scenario | None = None) -> None:
    """Switch to the Explore page, on `new` if given. Call it from a page's body, not from a callback."""
    if new is not None:
        set_scenario(new)
    st.switch_page("pages/explore.py")


def link_code() -> str:
    """The scenario and settings as the value of the URL's parameter. ValueError if they are too large."""
    return encode_link(scenario(), settings())


def follow_url() -> None:
    """Load the URL's scenario when a tab opens, or on Back and Forward. At other times the URL follows us."""
    kept.attach()
    first_run = "url_was_read" not in st.session_state
    if (first_run or internals.came_by_history()) and LINK_PARAMETER in st.query_params:
        try:
            linked, st.session_state["settings"] = decode_link(st.query_params[LINK_PARAMETER])
        except ValueError as error:
            linked, st.session_state["link_error"] = DEFAULT_SCENARIO, f"{error} This is the default network."
        if first_run:
            st.session_state["scenario"] = linked
        set_scenario(linked)
    st.session_state["url_was_read"] = True
    _write_url()


def link_error() -> str:
    """Why the tab's link was refused. It stands until the network is changed."""
    return st.session_state.get("link_error", "")


def _write_url() -> None:
    try:
        code = link_code()
    except ValueError:
        st.query_params.pop(LINK_PARAMETER, None)  # Better no link than one to an earlier network.
        return
    if st.query_params.get(LINK_PARAMETER) != code:
        st.query_params[LINK_PARAMETER] = code
