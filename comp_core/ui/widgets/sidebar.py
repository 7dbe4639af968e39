"""The controls that state the problem: the goal, the limits and the hardware."""

from collections.abc import Callable

import streamlit as st

from comp_core.model.objectives import OBJECTIVES
from comp_core.network.per_station import kept_own
from comp_core.network.setting import Group
from comp_core.network.settings import SETTINGS, settings_in
from comp_core.presentation.markdown import markdown_text
from comp_core.ui.session import state
from comp_core.ui.widgets.fields import setting_control


def goal_picker() -> None:
    meanings = (
        f"- **{goal.label}:** the {'lowest' if goal.minimised else 'highest'} {goal.quantity}"
        for goal in OBJECTIVES.values()
    )
    setting_control("objective", help="\n".join([SETTINGS["objective"].help, *meanings]))


def limit_sliders() -> None:
    controls("limits")


def hardware_fold() -> None:
    fold("Hardware", lambda: controls("hardware"))


def controls(group: Group) -> None:
    """Those of a group of settings, and a note on the nodes that do not follow them."""
    for row in settings_in(group):
        setting_control(row.name)
    kept = kept_own(state.scenario(), [row.name for row in settings_in(group)])
    st.caption(markdown_text(f"{kept} See Explore's Table tab.")) if kept else st.empty()


def fold(label: str, fill: Callable[[], None]) -> None:
    """It is filled only while open: the browser goes over every control at each redraw."""
    expander = st.expander(label, key=label.lower(), on_change="rerun")
    if expander.open:
        with expander:
            fill()
