"""What the controls of both figures share."""

from typing import Any

import streamlit as st

from comp_core.model.objectives import OBJECTIVES
from comp_core.ui.session import state


def kept(key: str, explanation: str) -> dict[str, Any]:
    """The arguments of a widget that keeps its value while the tab is on another figure or page."""
    return state.control(f"paper_{key}") | {"help": explanation}


def goal_control(figure: str) -> str:
    return st.selectbox(
        "Goal",
        list(OBJECTIVES),
        format_func=lambda name: OBJECTIVES[name].label,
        **kept(f"{figure}_goal", "The paper's is the first. Watts are counted with Explore's defaults."),
    )


def stopping_controls(figure: str) -> dict[str, Any]:
    """The `gap` and `time_limit` of each solve."""
    gap = st.select_slider(
        "Gap",
        (1e-4, 1e-3, 0.01, 0.05),
        1e-3,
        lambda gap: f"{100 * gap:g}%",
        **kept(f"{figure}_gap", "A search ends once its bounds are this close."),
    )
    seconds = st.select_slider(
        "Time limit", (1, 5, 10, 20, 60, 120), 20, "{} s".format, **kept(f"{figure}_limit", "For each solve.")
    )
    return {"gap": gap, "time_limit": float(seconds)}
