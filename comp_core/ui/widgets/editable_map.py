"""The map that can be edited."""

import plotly.graph_objects as go
import streamlit as st

from comp_core.presentation.markdown import markdown_text
from comp_core.ui.session import state
from comp_core.ui.session.edits import apply_gesture
from comp_core.ui.widgets.chart import mount

MAP_HEIGHT = 440
TOOLS = {"user": "Add user", "station": "Add station", "delete": "Delete"}


def tool_picker() -> str:
    return st.segmented_control(
        "A click on the map will",
        TOOLS,
        default="user",
        required=True,
        format_func=TOOLS.__getitem__,
        key="map_tool",
        label_visibility="collapsed",
        persist_state="session",
    )


def editable_map(figure: go.Figure, key: str, tool: str, alt: str) -> None:
    """Draw the tab's scenario, and apply to it what is done on the map."""
    scenario = state.scenario()
    editing = {
        "tool": tool,
        "acknowledged": st.session_state.get(f"{key}_acknowledged", 0),
        "names": {
            "station": [station.name for station in scenario.stations],
            "user": [user.name for user in scenario.users],
        },
    }
    mount(figure, key, MAP_HEIGHT, {"editing": editing, "group": "explore", "alt": alt}, lambda: _apply(key))


def show_refusal() -> None:
    if refusal := st.session_state.pop("map_refusal", None):
        st.toast(markdown_text(refusal), icon=":material/block:", duration="long")


def _apply(key: str) -> None:
    queue = st.session_state[key].get("edits")
    for edit in queue if isinstance(queue, list) else ():
        number = edit.get("id") if isinstance(edit, dict) else None
        if isinstance(number, int) and number > st.session_state.get(f"{key}_acknowledged", 0):
            try:
                state.set_scenario(apply_gesture(state.scenario(), edit))
            except ValueError as error:
                st.session_state["map_refusal"] = f"That edit was not made. {error}"
            st.session_state[f"{key}_acknowledged"] = number
