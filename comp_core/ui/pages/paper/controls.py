"""What the controls of both figures share."""

from typing import Any

import streamlit as st

from comp_core.network.settings import SETTINGS
from comp_core.ui.session import state


def kept(key: str, explanation: str) -> dict[str, Any]:
    """The arguments of a widget that keeps its value while the tab is on another figure or page."""
    return state.control(f"paper_{key}") | {"help": explanation}


def goal_control(figure: str) -> str:
    row, about = SETTINGS["objective"], "The paper's is the first. Watts are counted with Explore's defaults."
    return st.selectbox(row.label, list(row.choices), format_func=row.text, **kept(f"{figure}_goal", about))


def stopping_controls(figure: str) -> dict[str, Any]:
    """The `gap` and `time_limit` of each solve. The page runs many, so each gets less time than one alone."""
    gap, limit = SETTINGS["gap"], SETTINGS["time_limit"]
    return {
        row.name: float(
            st.select_slider(row.label, row.steps, start, row.text, **kept(f"{figure}_{row.name}", row.help))
        )
        for row, start in ((gap, gap.default), (limit, 20))
    }
