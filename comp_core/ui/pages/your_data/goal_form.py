"""The goal, and how the stations' watts are counted."""

from dataclasses import astuple, replace
from typing import Any

import numpy as np
import streamlit as st

from comp_core.model.consumption import Consumption
from comp_core.model.objectives import OBJECTIVES
from comp_core.network.per_station import with_consumption
from comp_core.network.scenario import Scenario
from comp_core.network.settings import SETTINGS, settings_in
from comp_core.studies.power_model import DEFAULT_CONSUMPTION, SOURCE
from comp_core.ui.pages.your_data.arrays_form import cells, numbers
from comp_core.ui.pages.your_data.uploads import Opened

_LABELS = [row.title for row in settings_in("consumption")]


def goal_controls(file: Opened, objective: str, consumption: Consumption | None) -> dict[str, Any]:
    """`objective` and `consumption`, for a problem or a scenario. The arguments are the file's own."""
    chosen = st.selectbox(
        SETTINGS["objective"].label,
        OBJECTIVES,
        list(OBJECTIVES).index(objective),
        lambda name: OBJECTIVES[name].label,
        help="What the optimum aims at, and what your design is scored on.",
        **file.widget(f"goal_{objective}"),
    )
    if not OBJECTIVES[chosen].counts_watts:
        return {"objective": chosen, "consumption": consumption}
    first = consumption or (Consumption() if chosen == objective else DEFAULT_CONSUMPTION)
    about = "One value for all, or one for each station, with spaces between. "
    typed = {
        label: cell.text_input(
            label,
            " ".join(f"{each:.12g}" for each in np.ravel(values)),
            help=about + SOURCE * (first is DEFAULT_CONSUMPTION),
            **file.widget(f"consumption{label[:2]}_{hash(first)}"),
        )
        for label, values, cell in zip(_LABELS, astuple(first), cells(len(_LABELS), per_row=2), strict=True)
    }
    stated = Consumption(*(numbers(label, text) for label, text in typed.items()))
    return {"objective": chosen, "consumption": None if stated == Consumption() else stated}


def with_chosen_goal(file: Opened, scenario: Scenario) -> Scenario:
    goal = goal_controls(file, scenario.objective, scenario.consumption_by_station())
    return with_consumption(replace(scenario, objective=goal["objective"]), goal["consumption"])
