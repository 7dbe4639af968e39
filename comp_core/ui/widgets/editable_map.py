"""The map that can be edited, and the station or user that is selected on it."""

from typing import Literal, NamedTuple

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from comp_core.plots.frame import Frame, steady_frame
from comp_core.presentation.view import NetworkView
from comp_core.ui.session import state
from comp_core.ui.session.edits import apply_edit
from comp_core.ui.widgets.chart import mount
from comp_core.ui.widgets.fields import refuse

MAP_HEIGHT = 460
EDGE_ROOM = 1.05
"""Less than the room that gestures.js keeps between a marker and the edge."""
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

    A page's `main` map takes the keyboard, and in a drag follows the optimum. Another follows the comparison.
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


def map_frame(key: str, *views: NetworkView) -> Frame:
    """The part of the plane to show. It holds still under whatever is done on the map, and under its Undo."""
    frame, places = st.session_state.get(key), _places()
    if frame is not None and hash(places) in st.session_state.get("map_places", ()):
        # A map shows more than its frame along one axis. Growing about the middle into that moves nothing.
        middle, nodes = (frame.low + frame.high) / 2, np.reshape(places, (-1, 2))
        reach = np.vstack([frame.high - middle, EDGE_ROOM * abs(nodes - middle)]).max(axis=0)
        frame = (
            Frame(middle - reach, middle + reach) if (reach > 1.001 * (frame.high - middle)).any() else frame
        )
    else:
        frame = steady_frame(frame, *views)
    st.session_state[key] = frame
    return frame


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


def _places() -> tuple[tuple[float, float], ...]:
    scenario = state.scenario()
    return tuple((node.x_m, node.y_m) for nodes in (scenario.stations, scenario.users) for node in nodes)


def _apply(key: str) -> None:
    queue = st.session_state[key].get("edits")
    for edit in queue if isinstance(queue, list) else ():
        number = edit.get("id") if isinstance(edit, dict) else None
        if isinstance(number, int) and number > st.session_state.get("map_acknowledged", 0):
            try:
                if edit.get("action") == "select":
                    select(edit.get("name"))
                else:
                    before = _places()
                    state.set_scenario(apply_edit(state.tab(), edit))
                    st.session_state.setdefault("map_places", set()).update((hash(before), hash(_places())))
            except ValueError as error:
                refuse(error)
            st.session_state["map_acknowledged"] = number
