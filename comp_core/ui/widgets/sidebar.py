"""The controls that state the problem: the goal and the limits."""

import math

import streamlit as st

from comp_core.model.objectives import OBJECTIVES
from comp_core.presentation.view import RATE_UNITS
from comp_core.ui.session import state
from comp_core.ui.widgets.fields import choice, ladder

BACKHAUL_STEPS = (*range(0, 400, 10), *range(400, 1001, 50), math.inf)


def goal_picker() -> None:
    meanings = (
        f"- **{goal.label}:** the {'lowest' if goal.minimised else 'highest'} {goal.quantity}"
        for goal in OBJECTIVES.values()
    )
    labels = {name: goal.label for name, goal in OBJECTIVES.items()}
    choice("Goal", "objective", labels, "\n".join(["What makes a design the best.", *meanings]))


def limit_sliders() -> None:
    unit = state.settings().unit
    ladder(
        "Power per station",
        "power_dbm",
        range(10, 61),
        "{:g} dBm".format,
        "The most that a station may send. 46 dBm is 40 W, and 3 dB more doubles it.",
    )
    ladder(
        "Backhaul per station",
        "backhaul_mnats",
        BACKHAUL_STEPS,
        lambda mnats: (
            "Unlimited" if math.isinf(mnats) else f"{float(f'{mnats * RATE_UNITS[unit]:.4g}'):g} {unit}"
        ),
        "The cable that brings a station its data. The rates of the users it serves must fit through it.",
    )
    ladder(
        "SINR floor",
        "min_sinr_db",
        (-math.inf, *range(-10, 31)),
        lambda floor: "None" if math.isinf(floor) else f"{floor:g} dB",
        "The least signal that every user must get, against interference and noise. At 0 dB they are equal.",
    )
    scenario = state.scenario()
    own = sum((each.power_dbm, each.backhaul_mnats) != (None, None) for each in scenario.stations)
    own += sum(user.min_sinr_db is not None for user in scenario.users)
    st.caption(f"Stations and users with their own limits in the table: {own}.") if own else st.empty()
