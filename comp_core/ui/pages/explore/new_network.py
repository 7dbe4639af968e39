"""Starting afresh: other users, other fading, or another network."""

import math
import random
from dataclasses import replace

import streamlit as st

from comp_core.model.limits import MAX_STATIONS, MAX_USERS
from comp_core.network.settings import MAX_KEY
from comp_core.studies.power_model import with_goal
from comp_core.studies.presets import PRESETS
from comp_core.ui.session import state
from comp_core.ui.widgets.fields import switch


def show_draws() -> None:
    scenario = state.scenario()
    with st.container(horizontal=True, gap="xsmall"):
        st.button(
            "New users",
            on_click=lambda: state.set_scenario(
                state.scenario().with_random_users(random.randrange(MAX_KEY))
            ),
            disabled=not scenario.users,
            help="Put the users at new random places.",
            width="stretch",
        )
        st.button(
            "New fading",
            on_click=_next_seed,
            disabled=math.isinf(scenario.k_factor),
            help="Keep the places, and draw new channels. A pure line of sight has nothing to draw.",
            width="stretch",
        )
    form = st.popover(
        "New network",
        help="Start over, with cells or cell-free.",
        width="stretch",
        key="new_network",
        on_change="rerun",
    )
    if form.open:
        with form:
            _network_form()


def _network_form() -> None:
    name = switch("Kind", list(PRESETS), key="new_kind", help="Where to start from.")
    preset = PRESETS[name]
    st.caption(preset.summary, width=280)
    st.number_input(
        "Stations",
        0,
        MAX_STATIONS,
        preset.stations,
        key=f"new_stations_{name}",
        help="7 or 19 make a hexagon.",
    )
    st.number_input(
        "Users", 0, MAX_USERS, preset.users, key=f"new_users_{name}", help="They are placed at random."
    )
    st.button("Create", on_click=_start_over, type="primary", help="Undo brings the old network back.")


def _start_over() -> None:
    form = st.session_state
    name, form["new_network"] = form["new_kind"], False
    preset = PRESETS[name]
    sizes = form.get(f"new_stations_{name}", preset.stations), form.get(f"new_users_{name}", preset.users)
    state.set_scenario(with_goal(preset.build(*sizes), state.scenario().objective))


def _next_seed() -> None:
    state.set_scenario(replace(state.scenario(), seed=(state.scenario().seed + 1) % MAX_KEY))
