"""What the controls of both figures share."""

from typing import Any

import streamlit as st


def kept(key: str, explanation: str) -> dict[str, Any]:
    """The arguments of a widget that keeps its value while the tab is on another figure or page."""
    return {"key": f"paper_{key}", "help": explanation, "persist_state": "session"}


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
