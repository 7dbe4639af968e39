"""Tick boxes for choosing which stations serve each user."""

import numpy as np
import streamlit as st

from comp_core.model.arrays import Flags
from comp_core.model.problem import Problem, strongest_links
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.view import NetworkView
from comp_core.ui.session import state

TICKS = "beat_ticks"
NAME_LENGTH = 14
ROWS_IN_VIEW = 8


def pick_links(view: NetworkView, problem: Problem) -> Flags:
    """The chosen `[station, user]` mask. It starts at the strongest links, and lasts while the names do."""
    network = (view.stations, view.users, view.station_places is None, problem.allowed_links.tobytes())

    def ticks() -> Flags:
        picked_for, picked = state.kept(TICKS) or (None, problem.allowed_links)
        return picked if picked_for == network else strongest_links(problem, 1)

    def choose(chosen: Flags) -> None:
        state.keep(TICKS, (network, chosen))
        st.session_state["ticks_edition"] = edition + 1  # New boxes, so that the old ticks cannot echo.

    def tick(station: int, user: int, key: str) -> None:
        chosen = ticks().copy()  # A running job may hold the old array.
        chosen[station, user] = st.session_state[key]
        state.keep(TICKS, (network, chosen))

    links, edition = ticks(), st.session_state.get("ticks_edition", 0)
    with st.container(border=True, gap="xsmall", height=380 if problem.n_users > ROWS_IN_VIEW else "content"):
        for user, name in enumerate(view.users):
            with st.container(horizontal=True, vertical_alignment="center", key=f"links_of_{user}"):
                st.markdown(f"**{_short(name)}**", width=12 * min(max(map(len, view.users)), 9) + 12)
                for station in np.flatnonzero(problem.allowed_links[:, user]).tolist():
                    key = f"link_{station}_{user}_{edition}"
                    st.session_state[key] = bool(links[station, user])
                    st.checkbox(
                        _short(view.stations[station]),
                        key=key,
                        on_change=state.while_shown(tick),
                        args=(station, user, key),
                    )
    with st.container(horizontal=True):
        for label, preset, explanation in (
            ("Strongest only", strongest_links(problem, 1), "Serve each user from its strongest station."),
            ("All on", problem.allowed_links, "Serve each user from every station that may."),
        ):
            st.button(label, on_click=choose, args=(preset,), help=explanation)
    if view.station_places is not None:
        st.caption("With shadowing and fading, the strongest station need not be the nearest.")
    return links


def _short(name: str) -> str:
    return markdown_text(name if len(name) <= NAME_LENGTH else name[: NAME_LENGTH - 1] + "…")
