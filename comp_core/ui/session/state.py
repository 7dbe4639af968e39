"""What a tab remembers across pages, and keeps in its URL: its scenario and its settings."""

from dataclasses import asdict, replace
from typing import Any

import streamlit as st

from comp_core.network.scenario import Scenario
from comp_core.presentation.view import NetworkView
from comp_core.ui.session import internals, kept
from comp_core.ui.session.mirror import Mirror
from comp_core.ui.session.settings import Settings
from comp_core.ui.session.share_link import LINK_PARAMETER, decode_link, encode_link

DEFAULT_SCENARIO = Scenario.paper()
UNDO_DEPTH = 50


def scenario() -> Scenario:
    return st.session_state.get("scenario", DEFAULT_SCENARIO)


def set_scenario(new: Scenario, **with_settings: Any) -> None:
    """One step of Undo, which also takes back the settings that come with it."""
    new_settings = replace(settings(), **with_settings)
    if (new, new_settings) != (scenario(), settings()):
        step = scenario(), {name: getattr(settings(), name) for name in with_settings}
        st.session_state["undo_steps"] = (*st.session_state.get("undo_steps", ()), step)[-UNDO_DEPTH:]
        st.session_state.update(scenario=new, settings=new_settings)
        if new != DEFAULT_SCENARIO:
            st.session_state.pop("link_error", None)
        _publish()


def can_undo() -> bool:
    return bool(st.session_state.get("undo_steps"))


def undo() -> None:
    if can_undo():
        *earlier, (st.session_state["scenario"], old_settings) = st.session_state["undo_steps"]
        st.session_state["undo_steps"] = tuple(earlier)
        change_settings(**old_settings)


def settings() -> Settings:
    return st.session_state.get("settings", Settings())


def change_settings(**changes: Any) -> None:
    st.session_state["settings"] = replace(settings(), **changes)
    _publish()


def view(of: Scenario | None = None) -> NetworkView:
    """Names, places and the tab's rate unit, for drawing `of` or else the tab's own scenario."""
    return NetworkView.of_scenario(of or scenario(), settings().unit)


def open_in_explore(new: Scenario | None = None, **with_settings: Any) -> None:
    """Switch to the Explore page, on `new` if given. Call it from a page's body, not from a callback."""
    if new is not None:
        set_scenario(new, **with_settings)
    st.switch_page("pages/explore.py")


def link_code() -> str:
    """The scenario and settings as the value of the URL's parameter. ValueError if they are too large."""
    return encode_link(scenario(), settings())


def follow_url() -> None:
    """Load the URL's scenario when a tab opens, or on Back and Forward. At other times the URL follows us."""
    first_run = "url_was_read" not in st.session_state
    if (first_run or internals.came_by_history()) and LINK_PARAMETER in st.query_params:
        try:
            linked, linked_settings = decode_link(st.query_params[LINK_PARAMETER])
        except ValueError as error:
            linked, linked_settings = DEFAULT_SCENARIO, settings()
            st.session_state["link_error"] = f"{error} This is the default network."
        if first_run:
            st.session_state.update(scenario=linked, settings=linked_settings)
        set_scenario(linked, **asdict(linked_settings))
    st.session_state["url_was_read"] = True
    _publish()


def link_error() -> str:
    """Why the tab's link was refused. It stands until the network is changed."""
    return st.session_state.get("link_error", "")


def mirror() -> Mirror:
    if "mirror" not in st.session_state:
        st.session_state["mirror"] = Mirror(kept.this_tab(), scenario(), settings())
    return st.session_state["mirror"]


def _publish() -> None:
    """Bring the mirror and the URL up to date."""
    mirror().scenario, mirror().settings = scenario(), settings()
    try:
        code = link_code()
    except ValueError:
        st.query_params.pop(LINK_PARAMETER, None)  # Better no link than one to an earlier network.
        return
    if st.query_params.get(LINK_PARAMETER) != code:
        st.query_params[LINK_PARAMETER] = code
