"""The stations and users as tables, for exact values and for the keyboard, with what each one gets."""

import math
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import pandas as pd
import streamlit as st

from comp_core.model.design import Design
from comp_core.model.result import Result
from comp_core.model.units import to_db
from comp_core.network.nodes import MAX_NAME_LENGTH
from comp_core.network.scenario import Station, User
from comp_core.network.setting import Setting
from comp_core.network.settings import SETTINGS
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import method_label, shown_method
from comp_core.presentation.view import NetworkView
from comp_core.ui.pages.explore.cells import (
    Row,
    edited_rows,
    is_text,
    nodes_from_rows,
    shown_cells,
    table_rows,
)
from comp_core.ui.session import state
from comp_core.ui.widgets.fields import fault_text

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
    stations, users = st.columns(WIDTHS)
    with stations:
        _table("stations", Station, ("power_dbm", "backhaul_mnats", "antennas"))
    with users:
        _table("users", User, ("min_sinr_db", "weight"))
    st.caption(
        "Arrow keys move and Enter edits. The last row adds a station or a user; Shift+Space and then Delete "
        "removes one. A limit left empty follows the sidebar; type “none” or “unlimited” to lift it."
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
        formats = {
            title: st.column_config.NumberColumn(format="%.4g") for title in frame.select_dtypes("number")
        }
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


def _column(row: Setting) -> Any:
    title = row.title.replace(" per station", "")
    if row.group == "node":
        return st.column_config.NumberColumn(title, required=True, default=row.default, help=row.help)
    follows = "Leave it empty to follow the sidebar."
    if is_text(row.name):
        return st.column_config.TextColumn(title, help=follows, alignment="right")
    return st.column_config.NumberColumn(title, help=follows, step=1 if row.whole else None)


def _table(field: str, kind: type[Any], limits: tuple[str, ...]) -> None:
    nodes, unit = getattr(state.scenario(), field), state.settings().unit
    sheet = st.session_state.get(f"{field}_sheet")
    if sheet is None or (sheet.nodes, sheet.unit) != (nodes, unit) or sheet.key not in st.session_state:
        edition = st.session_state[f"{field}_edition"] = st.session_state.get(f"{field}_edition", 0) + 1
        sheet = _Sheet(f"{field}_table_{edition}", table_rows(nodes), unit, nodes)
        st.session_state[f"{field}_sheet"] = sheet
    columns = {"name": st.column_config.TextColumn("Name", required=True, max_chars=MAX_NAME_LENGTH)}
    columns |= {name: _column(SETTINGS[name].shown_in(unit)) for name in ("x_m", "y_m", *limits)}
    frame = pd.DataFrame([shown_cells(row, unit) for row in sheet.rows], columns=list(columns))
    frame = frame.astype(
        {name: "string" if is_text(name) else float for name in columns} | {"name": "string"}
    )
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
        rows = edited_rows(sheet.rows, st.session_state[sheet.key], sheet.unit)
        changes: dict[str, Any] = {field: nodes_from_rows(kind, rows, sheet.nodes)}
        state.set_scenario(replace(state.scenario(), **changes))
    except ValueError as error:
        sheet.error = fault_text(error)
    else:
        sheet.nodes, sheet.error = getattr(state.scenario(), field), ""
