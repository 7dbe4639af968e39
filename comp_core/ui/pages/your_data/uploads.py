"""The files that a tab has opened. They outlast a page change, and a bad file replaces nothing."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import streamlit as st

from comp_core.files import example
from comp_core.files.arrays.reader import read_variables
from comp_core.files.arrays.variables import Variables
from comp_core.files.layouts.places import read_places
from comp_core.files.saved.storage import open_saved
from comp_core.files.source import MAX_FILE_BYTES, MEGABYTE, ChoiceNeeded, InputFile, reading
from comp_core.files.tables import content_of
from comp_core.presentation.markdown import markdown_text
from comp_core.solvers.budget import BUDGET
from comp_core.ui.session import state

NETWORK, USERS, DESIGN = "data_network", "data_users", "data_design"
EXPLORE = "The network on Explore"


@dataclass(frozen=True, eq=False)
class Opened:
    name: str
    content: Any
    """Variables, a table's InputFile, a Scenario, a SavedRun, or None for Explore's network."""
    defaults: dict[str, Any] = field(default_factory=dict)
    """First values for the controls, where the file is one whose layout we know."""
    token: str = field(default_factory=lambda: uuid4().hex)
    cache: dict[str, Any] = field(default_factory=dict)

    def widget(self, name: str) -> dict[str, Any]:
        """Options for a control that belongs to this file: it starts afresh with each new one."""
        return state.control(f"data_{name}_{self.token}")


def opened(slot: str) -> Opened | None:
    return state.kept(slot)


def put(slot: str, file: Opened | None) -> None:
    state.keep(slot, file)
    st.session_state.pop(f"{slot}_error", None)
    if slot == NETWORK:
        put(USERS, None)
        put(DESIGN, None)


def open_example() -> None:
    channels = {"variable": "H", "axes": "matrix", "stations": 3, "about": example.ABOUT}
    variables = _open_made_up(example.NAME, example.example_bytes(), channels)
    put(DESIGN, Opened(example.NAME, variables, {"variable": "W", "axes": "station*antenna,user"}))


def open_example_set() -> None:
    channels = {"variable": "H", "axes": example.SET_AXES, "about": example.SET_ABOUT, "min_sinr": ""}
    _open_made_up(example.SET_NAME, example.example_set_bytes(), channels)


def _open_made_up(name: str, data: bytes, defaults: dict[str, Any]) -> Variables:
    variables = read_variables(InputFile(name, data))
    put(NETWORK, Opened(name, variables, {"backhaul": "20", "min_sinr": "0", "bytes": data} | defaults))
    return variables


def uploader(slot: str, label: str, types: list[str], read: Callable[[InputFile], Any]) -> None:
    """The widget is emptied after each file, so that the server does not hold the file twice."""
    key = f"{slot}_upload_{st.session_state.get(f'{slot}_uploads', 0)}"

    def receive() -> None:
        if (upload := st.session_state.get(key)) is None:
            return
        st.session_state[f"{slot}_uploads"] = st.session_state.get(f"{slot}_uploads", 0) + 1
        try:
            with reading(upload) as file:
                put(slot, Opened(file.name, read(file)))
        except ValueError as error:
            st.session_state[f"{slot}_error"] = str(error)

    limit = min(MAX_FILE_BYTES // MEGABYTE, BUDGET.megabytes_for("upload"))
    st.file_uploader(
        label,
        types,
        key=key,
        on_change=state.while_shown(receive),
        max_upload_size=limit,
        label_visibility="collapsed",
    )
    if error := st.session_state.get(f"{slot}_error"):
        st.error(markdown_text(f"{error} Nothing was changed."), icon=":material/error:")


def show_title(slot: str, file: Opened) -> None:
    """In a row: the file's name, and a button that takes it off the server."""
    st.markdown(f":material/draft: **{markdown_text(file.name)}**", width="content")
    st.button(":material/close: Remove", f"{slot}_remove", on_click=put, args=(slot, None), type="tertiary")


def read_network(file: InputFile) -> Any:
    readers: dict[str, Callable[[InputFile], Any]] = {
        "channels": read_arrays,
        "places": read_list,
        "saved": open_saved,
    }
    content = content_of(file)
    return readers[content](file) if content in readers else file


def read_arrays(file: InputFile) -> Variables | InputFile:
    with suppress(ChoiceNeeded):  # The page has controls for these.
        return read_variables(file)
    return file


def read_list(file: InputFile, kind: str = "station") -> InputFile:
    with suppress(ChoiceNeeded):
        read_places(file, kind)
    return file
