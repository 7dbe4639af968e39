"""The map that can be edited, and the station or user that is selected on it."""

from typing import Literal, NamedTuple

import plotly.graph_objects as go
import streamlit as st

from comp_core.ui.session import state
from comp_core.ui.session.edits import apply_gesture
from comp_core.ui.widgets.chart import mount
from comp_core.ui.widgets.fields import refuse

MAP_HEIGHT = 460
TOOLS = {"select": "Select", "user": "Add user", "station": "Add station", "delete": "Delete"}


class Selection(NamedTuple):
    kind: Literal["station", "user"]
    position: int
    """Among the scenario's stations, or among its users."""
    name: str


def tool_picker() -> str:
    return st.segmented_control(
        "A click on the map will",
        TOOLS,
        default="select",
        required=True,
        format_func=TOOLS.__getitem__,
        key="map_tool",
        label_visibility="collapsed",
        persist_state="session",
    )


def editable_map(figure: go.Figure, key: str, tool: str, alt: str, *, main: bool = True) -> None:
    """Draw the tab's scenario, and apply to it what is done on the map.

    A page's `main` map is the one that takes the keyboard and shows previews.
    """
    chosen = selection()
    editing = {
        "tool": tool,
        "main": main,
        "acknowledged": st.session_state.get("map_acknowledged", 0),
        "names": _names(),
        "selected": chosen.name if chosen else None,
    }
    mount(figure, key, MAP_HEIGHT, {"editing": editing, "group": "explore", "alt": alt}, lambda: _apply(key))


def selection() -> Selection | None:
    name = st.session_state.get("map_selected")
    for kind, names in _names().items():
        if name in names:
            return Selection(kind, names.index(name), name)
    select(None)  # It is gone, and a later node of the same name was not chosen.
    return None


def select(name: str | None) -> None:
    st.session_state["map_selected"] = name


def _names() -> dict[Literal["station", "user"], list[str]]:
    scenario = state.scenario()
    return {
        "station": [station.name for station in scenario.stations],
        "user": [user.name for user in scenario.users],
    }


def _apply(key: str) -> None:
    queue = st.session_state[key].get("edits")
    for edit in queue if isinstance(queue, list) else ():
        number = edit.get("id") if isinstance(edit, dict) else None
        if isinstance(number, int) and number > st.session_state.get("map_acknowledged", 0):
            try:
                if edit.get("action") == "select":
                    select(edit.get("name"))
                else:
                    state.set_scenario(apply_gesture(state.scenario(), edit))
            except ValueError as error:
                refuse(error)
            st.session_state["map_acknowledged"] = number
