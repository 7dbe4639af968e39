"""The sidebar of the Explore page."""

import math

import streamlit as st

from comp_core.model.limits import MAX_ANTENNAS
from comp_core.network.nodes import MAX_KEY, RANGES
from comp_core.network.scenario import ALL_CLUSTERS_UP_TO, DEFAULT_CANDIDATES, MAX_CANDIDATES
from comp_core.presentation.names import method_label
from comp_core.presentation.view import RATE_UNITS
from comp_core.solvers.registry import METHODS
from comp_core.studies.power_model import SOURCE
from comp_core.ui.pages.explore.new_network import show_draws
from comp_core.ui.session import state
from comp_core.ui.widgets.fields import bound, choice, current, ladder, number
from comp_core.ui.widgets.sidebar import goal_picker, limit_sliders

MAX_WATTS = 1e6
LISTED_CANDIDATES = 10


def show_sidebar() -> None:
    with st.sidebar:
        st.caption("Which stations should serve each user, and with what beams, when backhaul is limited?")
        goal_picker()
        limit_sliders()
        show_draws()
        choice(
            "Compare with",
            "comparison",
            {name: method_label(name) for name in METHODS},
            f"The method on the second map. Now: {METHODS[current('comparison')].summary}",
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
        _consumption_settings() if state.scenario().consumption else st.empty()
        # Filled only when open: the browser goes over every control at each redraw.
        advanced = st.expander("Advanced", key="advanced", on_change="rerun")
        if advanced.open:
            with advanced:
                _radio_settings()
                _solver_settings()


def _consumption_settings() -> None:
    view = state.view()
    with st.expander("Power drawn"):
        number(
            "Amplifier efficiency",
            "consumption.efficiency",
            0.01,
            1,
            "The watts sent for each watt that the amplifier draws.",
            step=0.05,
        )
        number("Awake (W)", "consumption.active", 0, MAX_WATTS, "What a station with a link draws anyway.")
        number("Asleep (W)", "consumption.sleep", 0, MAX_WATTS, "What a station with no link draws.")
        number(
            f"Backhaul (W per {view.unit})",
            "consumption.per_rate",
            0,
            MAX_WATTS,
            "What a station draws for the data that it carries.",
            step=0.01,
            scale=1 / view.scale,
        )
        st.caption(SOURCE)


def _radio_settings() -> None:
    number("Antennas per station", "antennas", 1, MAX_ANTENNAS, "Users have one antenna each.")
    for label, field, explanation in (
        ("Bandwidth (MHz)", "bandwidth_mhz", "A wider band carries more data, and lets in more noise."),
        (
            "Noise density (dBm/Hz)",
            "noise_dbm_per_hz",
            "A perfect receiver has −174; a real one, a few more.",
        ),
    ):
        number(label, field, *RANGES[field][:2], explanation)
    ladder(
        "Shadowing",
        "shadowing_db",
        range(21),
        "{:g} dB".format,
        "How much buildings and hills weaken or spare a link: the spread (standard deviation) between links.",
    )
    ladder(
        "Line of sight (K-factor)",
        "k_factor",
        (0, 0.5, 1, 2, 5, 10, 20, 50, 100, math.inf),
        lambda k: {0: "None", math.inf: "Pure"}.get(k, f"K = {k:g}"),
        "How many times stronger the direct path is than all the echoes together. None leaves only echoes.",
    )
    number("Seed", "seed", 0, MAX_KEY, "The same number always gives the same random channels.")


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
    counts = sorted({*range(1, LISTED_CANDIDATES + 1), current("candidates") or 1} - {MAX_CANDIDATES})
    choice(
        "Stations that may serve a user",
        "candidates",
        {None: "Automatic", MAX_CANDIDATES: "All stations"} | {n: f"Its strongest {n}" for n in counts},
        f"Fewer make the proof faster. Automatic is all of them up to {ALL_CLUSTERS_UP_TO} stations, "
        f"and past that each user's strongest {DEFAULT_CANDIDATES}.",
    )
