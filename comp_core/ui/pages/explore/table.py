"""The stations and users as tables, for exact values and for the keyboard, with what each one gets."""

import math
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import pandas as pd
import streamlit as st

from comp_core.model.design import Design
from comp_core.model.limits import MAX_ANTENNAS
from comp_core.model.result import Result
from comp_core.model.units import to_db
from comp_core.network.nodes import MAX_NAME_LENGTH
from comp_core.network.scenario import Station, User
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import method_label, shown_method
from comp_core.presentation.view import RATE_UNITS, NetworkView
from comp_core.ui.session import state
from comp_core.ui.session.edits import Row, edited_rows, nodes_from_rows, table_rows

WIDTHS = (4, 3)


@dataclass
class _Sheet:
    """An editor reports changes to the rows it began with. Keeping those rows keeps the keyboard's focus."""

    key: str
    rows: list[Row]
    unit: str
    nodes: tuple[Any, ...]
    """The scenario's nodes as of the last accepted change."""
    error: str = ""


def show_tables(result: Result | None = None) -> None:
    """`result` must be for the tab's scenario as it is now."""
    unit = state.settings().unit
    number = st.column_config.NumberColumn
    follows = "Leave it empty to follow the slider."
    place = {
        "name": st.column_config.TextColumn("Name", required=True, max_chars=MAX_NAME_LENGTH),
        "x_m": number("x (m)", required=True, default=0.0, help="Metres east."),
        "y_m": number("y (m)", required=True, default=0.0, help="Metres north."),
    }
    stations, users = st.columns(WIDTHS)
    with stations:
        limits = {
            "power_dbm": number("Power (dBm)", help=follows),
            "backhaul_mnats": number(f"Backhaul ({unit})", help=follows),
            "antennas": number(
                "Antennas",
                min_value=1,
                max_value=MAX_ANTENNAS,
                step=1,
                help="Leave it empty to follow the network's setting.",
            ),
        }
        _table("stations", Station, place | limits)
    with users:
        limits = {
            "min_sinr_db": number("SINR floor (dB)", help=follows),
            "weight": number("Weight", default=1.0, help="What this user's rate counts for in the goal."),
        }
        _table("users", User, place | limits)
    st.caption(
        "Arrow keys move and Enter edits. The last row adds a station or a user; Shift+Space and then Delete "
        "removes one. A limit left empty follows its slider."
    )
    if result is None or result.design is None:
        st.caption("The rates, loads and powers appear here once there is a design.")
        return
    # Tables of their own: new values in an editor would take away the keyboard's focus.
    label = method_label(shown_method(result))
    tables = zip(
        ("stations", "users"), st.columns(WIDTHS), result_tables(state.view(), result.design), strict=True
    )
    for name, column, frame in tables:
        column.markdown(f"**{label}: the {name}**")
        formats = {title: number(format="%.4g") for title in frame.select_dtypes("number")}
        column.dataframe(
            frame, hide_index=True, column_config=formats, placeholder="–", key=f"{name}_results"
        )


def result_tables(view: NetworkView, design: Design) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What each station sends, and what each user gets."""
    stations = {
        "Station": view.stations,
        "Serves": [", ".join(compress(view.users, links)) or "nobody" for links in design.links],
        "Power (W)": design.powers,
        f"Backhaul load ({view.unit})": design.loads * view.scale,
    }
    users = {
        "User": view.users,
        "Served by": [", ".join(compress(view.stations, links)) or "nobody" for links in design.links.T],
        f"Rate ({view.unit})": design.rates * view.scale,
        "SINR (dB)": [round(to_db(sinr), 6) + 0.0 if sinr > 0 else math.nan for sinr in design.sinr],
    }
    return pd.DataFrame(stations), pd.DataFrame(users)


def _table(field: str, kind: type[Any], columns: dict[str, Any]) -> None:
    nodes, unit = getattr(state.scenario(), field), state.settings().unit
    sheet = st.session_state.get(f"{field}_sheet")
    if sheet is None or (sheet.nodes, sheet.unit) != (nodes, unit) or sheet.key not in st.session_state:
        edition = st.session_state[f"{field}_edition"] = st.session_state.get(f"{field}_edition", 0) + 1
        sheet = _Sheet(f"{field}_table_{edition}", table_rows(nodes), unit, nodes)
        st.session_state[f"{field}_sheet"] = sheet
    frame = pd.DataFrame(sheet.rows, columns=list(columns))
    frame = frame.astype(dict.fromkeys(columns, float) | {"name": "string"})
    if "backhaul_mnats" in frame:
        frame["backhaul_mnats"] *= RATE_UNITS[unit]
    st.markdown(f"**{field.capitalize()}**")
    st.data_editor(
        frame,
        key=sheet.key,
        column_config=columns,
        num_rows="dynamic",
        hide_index=True,
        placeholder="–",
        on_change=state.while_shown(_accept),
        args=(field, kind, sheet),
    )
    if sheet.error:
        st.error(markdown_text(f"The network is unchanged. {sheet.error}"), icon=":material/error:")


def _accept(field: str, kind: type[Any], sheet: _Sheet) -> None:
    try:
        rows = edited_rows(sheet.rows, st.session_state[sheet.key], RATE_UNITS[sheet.unit])
        changes: dict[str, Any] = {field: nodes_from_rows(kind, rows, sheet.nodes)}
        state.set_scenario(replace(state.scenario(), **changes))
    except ValueError as error:
        sheet.error = str(error)
    else:
        sheet.nodes, sheet.error = getattr(state.scenario(), field), ""
