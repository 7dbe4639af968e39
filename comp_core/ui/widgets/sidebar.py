"""The controls of the Explore page."""

import math
import random
from dataclasses import replace

import streamlit as st

from comp_core.model.limits import MAX_ANTENNAS, MAX_STATIONS, MAX_USERS
from comp_core.network.nodes import MAX_KEY, RANGES
from comp_core.network.scenario import ALL_CLUSTERS_UP_TO, DEFAULT_CANDIDATES, MAX_CANDIDATES, Scenario
from comp_core.presentation.names import method_label
from comp_core.presentation.view import RATE_UNITS
from comp_core.solvers.registry import METHODS
from comp_core.ui.session import state
from comp_core.ui.widgets.fields import bound, choice, current, ladder, number

BACKHAUL_STEPS = (*range(0, 400, 10), *range(400, 1001, 50), math.inf)


def show_sidebar() -> None:
    with st.sidebar:
        st.caption("Which stations should serve each user, and with what beams, when backhaul is limited?")
        limit_sliders()
        _draws()
        choice(
            "Compare with",
            "comparison",
            {name: method_label(name) for name in METHODS},
            f"The method on the right-hand map. Now: {METHODS[current('comparison')].summary}",
        )
        st.caption(METHODS["dbrb"].summary) if current("comparison") == "dbrb" else st.empty()
        st.segmented_control(
            "Rates in",
            RATE_UNITS,
            default=current("unit"),
            required=True,
            help="The paper uses nats; a nat is 1.44 bits.",
            **bound("unit"),
        )
        st.toggle(
            "Solve on change",
            value=True,
            key="solve_on_change",
            persist_state="session",
            help="Turn it off to make several edits, and then press Solve.",
        )
        with st.expander("Advanced"):
            _radio_settings()
            _solver_settings()
        st.caption(f"Up to {MAX_STATIONS} stations, {MAX_USERS} users and {MAX_ANTENNAS} antennas a station.")


def limit_sliders() -> None:
    unit = state.settings().unit
    ladder("Power per station", "power_dbm", range(10, 61), "{:g} dBm".format, "46 dBm is 40 W.")
    ladder(
        "Backhaul per station",
        "backhaul_mnats",
        BACKHAUL_STEPS,
        lambda mnats: (
            "Unlimited" if math.isinf(mnats) else f"{float(f'{mnats * RATE_UNITS[unit]:.4g}'):g} {unit}"
        ),
        "The most that the rates of the users whom a station serves may add up to.",
    )
    ladder(
        "SINR floor",
        "min_sinr_db",
        (-math.inf, *range(-10, 31)),
        lambda floor: "None" if math.isinf(floor) else f"{floor:g} dB",
        "The least SINR that every user must get.",
    )
    scenario = state.scenario()
    own = sum((each.power_dbm, each.backhaul_mnats) != (None, None) for each in scenario.stations)
    own += sum(user.min_sinr_db is not None for user in scenario.users)
    st.caption(f"Nodes with limits of their own in the table: {own}.") if own else st.empty()


def _draws() -> None:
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
            help="Draw new shadowing and fading. A pure line of sight has neither.",
            width="stretch",
        )
    with st.popover("New network", help="Start over, at the paper's size or another.", width="stretch"):
        st.number_input("Stations", 0, MAX_STATIONS, 3, key="new_stations", help="7 or 19 make a hexagon.")
        st.number_input("Users", 0, MAX_USERS, 6, key="new_users", help="They are placed at random.")
        st.button("Create", on_click=_start_over, type="primary", help="Undo brings the old network back.")
        st.caption("Sites 1 km apart, with the paper's radio settings.")


def _next_seed() -> None:
    state.set_scenario(replace(state.scenario(), seed=(state.scenario().seed + 1) % MAX_KEY))


def _start_over() -> None:
    counts = st.session_state
    state.set_scenario(Scenario.paper(stations=counts["new_stations"], users=counts["new_users"]))


def _radio_settings() -> None:
    number("Antennas per station", "antennas", 1, MAX_ANTENNAS, "Users have one antenna each.")
    for label, field, explanation in (
        ("Bandwidth (MHz)", "bandwidth_mhz", "It sets the noise power, and turns nats/s/Hz into Mnats/s."),
        ("Noise density (dBm/Hz)", "noise_dbm_per_hz", "Thermal noise is −174; add any noise figure."),
    ):
        number(label, field, *RANGES[field][:2], explanation)
    ladder("Shadowing", "shadowing_db", range(21), "{:g} dB".format, "Its log-normal standard deviation.")
    ladder(
        "Line of sight (K-factor)",
        "k_factor",
        (0, 0.5, 1, 2, 5, 10, 20, 50, 100, math.inf),
        lambda k: {0: "None", math.inf: "Pure"}.get(k, f"K = {k:g}"),
        "Direct over scattered power, linear. None is Rayleigh fading; Pure lets you see the beams.",
    )
    number("Seed", "seed", 0, MAX_KEY, "It names the draw of shadowing and fading.")


def _solver_settings() -> None:
    exact = {name: method.label for name, method in METHODS.items() if method.exact}
    choice("Exact method", "method", exact | {"optimal": "Dual-bound search"}, "It proves the optimum.")
    st.caption(METHODS[state.settings().method].summary)
    ladder(
        "Gap",
        "gap",
        (1e-5, 1e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1),
        lambda gap: f"{100 * gap:g}%",
        "The search ends once no design can beat its best by more than this.",
    )
    ladder(
        "Time limit",
        "time_limit",
        (1, 2, 5, 10, 20, 30, 60, 120, 300, 600),
        "{:g} s".format,
        "After this a method returns the best that it has.",
    )
    choice(
        "Candidate stations per user",
        "candidates",
        {None: "Automatic"} | {count: f"The strongest {count}" for count in range(1, MAX_CANDIDATES + 1)},
        f"Automatic is all, or the strongest {DEFAULT_CANDIDATES} past {ALL_CLUSTERS_UP_TO} stations.",
    )
