"""Tick boxes for choosing which stations serve each user."""

from typing import Any

import numpy as np
import streamlit as st

from comp_core.model.arrays import Flags
from comp_core.model.problem import Problem, strongest_links
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.view import NetworkView
from comp_core.ui.session import state

TICKS = "beat_ticks"
NETWORKS_KEPT = 8
ROWS_IN_VIEW = 8
SHORT_NAME = 5
"""A user's name of up to this length stands beside its boxes. A longer one stands above them."""
MOST_BOXES = 8
"""A user with more stations to choose from gets a list to search."""


def admitted(problem: Problem, wanted: Flags, first: Flags | bool = False) -> Flags:
    """The wanted links that the problem admits. Past `max_links` the weakest go, but not those in `first`."""
    links = wanted & problem.allowed_links | problem.required
    order = np.lexsort((-problem.link_snr, ~(links & first), ~problem.required, ~links), axis=0)
    return links & (np.argsort(order, axis=0) < problem.most_links)


def pick_links(view: NetworkView, problem: Problem) -> Flags:
    """The chosen `[station, user]` mask. It starts at the strongest links, and lasts while the names do."""
    network = (view.stations, view.users, view.station_places is None)
    strongest = admitted(problem, strongest_links(problem, 1))

    def ticks() -> Flags:
        picked = (state.kept(TICKS) or {}).get(network, strongest)
        lost_all = picked.any(axis=0) & ~(picked & problem.allowed_links).any(axis=0)
        return admitted(problem, np.where(lost_all, strongest, picked))

    def keep(chosen: Flags) -> None:
        others = [each for each in (state.kept(TICKS) or {}).items() if each[0] != network]
        state.keep(TICKS, dict([*others, (network, chosen)][-NETWORKS_KEPT:]))

    def choose(chosen: Flags) -> None:
        keep(chosen)
        st.session_state["ticks_edition"] = edition + 1  # New boxes, so that the old ticks cannot echo.

    def change(user: int, stations: list[int], key: str) -> None:
        before, value = ticks(), st.session_state[key]
        wanted = before.copy()  # A running job may hold the old array.
        wanted[stations, user] = np.isin(stations, value) if isinstance(value, list) else value
        chosen = admitted(problem, wanted, wanted & ~before)
        (keep if np.array_equal(chosen, wanted) else choose)(chosen)

    def show_boxes(user: int, stations: list[int]) -> None:
        options: dict[str, Any] = {"on_change": state.while_shown(change)}
        if len(stations) > MOST_BOXES:
            st.session_state[key := f"links_{user}_{edition}"] = np.flatnonzero(links[:, user]).tolist()
            options |= {"key": key, "args": (user, stations, key), "label_visibility": "collapsed"}
            by_strength = sorted(stations, key=lambda station: -problem.link_snr[station, user])
            st.multiselect(view.users[user], by_strength, format_func=view.stations.__getitem__, **options)
            return
        for station in stations:
            st.session_state[key := f"link_{station}_{user}_{edition}"] = bool(links[station, user])
            options |= {"key": key, "args": (user, [station], key), "wrap": True}
            st.checkbox(
                markdown_text(view.stations[station]),
                disabled=bool(problem.required[station, user]),
                **options,
            )

    links, edition = ticks(), st.session_state.get("ticks_edition", 0)
    beside = max(map(len, view.users)) <= SHORT_NAME
    is_tall = problem.n_users > ROWS_IN_VIEW // (1 if beside else 2)
    with st.container(border=True, gap=None, height=380 if is_tall else "content"):
        for user, name in enumerate(view.users):
            with st.container(horizontal=beside, wrap=not beside, gap="xxsmall", key=f"links_of_{user}"):
                width = 11 * max(map(len, view.users)) + 8
                st.markdown(f"**{markdown_text(name)}**", width=width if beside else "stretch")
                with st.container(horizontal=True, key=f"boxes_of_{user}"):
                    show_boxes(user, np.flatnonzero(problem.allowed_links[:, user]).tolist())
    every = admitted(problem, problem.allowed_links)
    is_capped = not np.array_equal(every, problem.allowed_links)
    with st.container(horizontal=True):
        for label, preset, explanation in (
            ("Strongest only", strongest, "Serve each user from its strongest station."),
            (
                "Most allowed" if is_capped else "All on",
                every,
                "Serve each user from as many stations as may.",
            ),
        ):
            st.button(label, on_click=choose, args=(preset,), help=explanation)
    if is_capped:
        st.caption("A tick past a user's limit of stations takes the place of its weakest link.")
    elif view.station_places is not None:
        st.caption("With shadowing and fading, the strongest station need not be the nearest.")
    return links
