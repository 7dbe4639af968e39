"""The sidebar of the Explore page."""

from collections.abc import Iterable

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.units import RATE_UNITS
from comp_core.network.settings import settings_in
from comp_core.presentation.names import method_label
from comp_core.solvers.registry import METHODS
from comp_core.solvers.support import methods_for
from comp_core.studies.power_model import SOURCE
from comp_core.ui.pages.explore.new_network import show_draws
from comp_core.ui.session import state
from comp_core.ui.widgets.fields import bound, choice, current, setting_control, switch, typed_setting
from comp_core.ui.widgets.sidebar import controls, fold, goal_picker, hardware_fold, limit_sliders


def show_sidebar(problem: Problem | None) -> None:
    able = methods_for(problem) if problem else list(METHODS)
    with st.sidebar:
        st.caption("Which stations should serve each user, and with what beams, when backhaul is limited?")
        goal_picker()
        limit_sliders()
        show_draws()
        rival = METHODS[current("comparison")]
        labels = _offered("comparison", METHODS, able)
        choice("Compare with", "comparison", labels, f"The method on the second map. Now: {rival.summary}")
        # An exact method that keeps no proof is there to be watched, and may well not finish.
        st.caption(rival.summary) if rival.exact and not rival.certifies else st.empty()
        about = "The paper uses nats; a nat is 1.44 bits."
        switch("Rates in", list(RATE_UNITS), current("unit"), help=about, **bound("unit"))
        st.toggle(
            "Solve on change",
            value=True,
            key="solve_on_change",
            persist_state="session",
            help="Turn it off to make several edits, and then press Solve.",
        )
        _consumption() if state.scenario().consumption else st.empty()
        hardware_fold()
        fold("Advanced", lambda: _advanced(able))


def _offered(field: str, methods: Iterable[str], able: list[str]) -> dict[str, str]:
    """Those that can take the problem. The chosen one stays, so that the list shows what the page says."""
    return {name: method_label(name) for name in methods if name in able or name == current(field)}


def _consumption() -> None:
    view = state.view()
    with st.expander("Power drawn"):
        for row in settings_in("consumption"):
            per_rate = row.unit.startswith("W per ")
            setting_control(
                row.name, **{"unit": f"W per {view.unit}", "scale": 1 / view.scale} if per_rate else {}
            )
        st.caption(SOURCE)


def _advanced(able: list[str]) -> None:
    for row in settings_in("limits"):
        typed_setting(row.name)
    controls("radio")
    exact = _offered("method", (name for name, method in METHODS.items() if method.exact), able)
    default = {name: "Dual-bound search" for name in exact if METHODS[name].certifies}
    choice("Exact method", "method", exact | default, "It searches until the gap is closed.")
    st.caption(METHODS[current("method")].summary)
    controls("solver")
