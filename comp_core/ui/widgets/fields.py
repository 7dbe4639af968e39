"""Widgets that show a field of the tab's scenario or settings, and write back to it."""

from collections.abc import Callable, Iterable, Mapping
from operator import attrgetter
from typing import Any

import streamlit as st

from comp_core.presentation.markdown import markdown_text
from comp_core.ui.session import state
from comp_core.ui.session.edits import with_setting


def bound(field: str, variant: object = "", scale: float = 1) -> dict[str, Any]:
    """The key and callback that tie a widget to `field`. Give it `current(field)` as its initial value.

    When the field changes by other means, the key changes too and a new widget takes over. Setting the
    old one through session state is lost on a widget that the browser has not mounted yet, which then
    writes its own default back.
    """
    shown = current(field) if scale == 1 else current(field) * scale
    edition = st.session_state.get(f"{field}_edition", 0)
    if st.session_state.get(f"explore_{field}_{edition}{variant}", shown) != shown:
        edition = st.session_state[f"{field}_edition"] = edition + 1
    key = f"explore_{field}_{edition}{variant}"

    def write() -> None:
        value = st.session_state[key] if scale == 1 else st.session_state[key] / scale
        try:
            if hasattr(state.settings(), field):
                state.change_settings(**{field: value})
            else:
                state.set_scenario(with_setting(state.scenario(), field, value))
        except ValueError as error:
            refuse(error)

    return {"key": key, "on_change": state.while_shown(write)}


def refuse(error: ValueError) -> None:
    st.toast(markdown_text(f"That edit was not made. {error}"), icon=":material/block:", duration="long")


def current(field: str) -> Any:
    """The field may be a part of the consumption, such as "consumption.sleep"."""
    return attrgetter(field)(state.settings() if hasattr(state.settings(), field) else state.scenario())


def number(
    label: str, field: str, low: float, high: float, help: str, step: float = 1.0, scale: float = 1
) -> None:
    """It shows the field times `scale`. A value from a file or a link widens the range if it must."""
    value = current(field) * scale
    kind = type(value)
    style: dict[str, Any] = {"step": step, "format": "%g"} if kind is float else {}
    low, high = kind(min(low, value)), kind(max(high, value))
    st.number_input(label, low, high, value, help=help, **style, **bound(field, scale=scale))


def choice(label: str, field: str, labels: Mapping[Any, str], help: str) -> None:
    options = list(labels)
    st.selectbox(label, options, options.index(current(field)), labels.__getitem__, help=help, **bound(field))


def ladder(label: str, field: str, steps: Iterable[float], show: Callable[[float], str], help: str) -> None:
    """A slider over `steps`. A value from a file or a link that is not among them gets a step of its own."""
    options, value = {float(step) for step in steps}, current(field)
    if value not in options:
        st.session_state[f"{field}_extra_step"] = value
    extra = st.session_state.get(f"{field}_extra_step", min(options))
    labels = {option: show(option) for option in sorted(options | {extra})}
    if list(labels.values()).count(labels[extra]) > 1:  # The browser tells steps apart by their labels.
        labels[extra] = f"about {labels[extra]}"
    state.tab().steps[field] = list(labels)
    tie = bound(field, f"_{abs(hash(tuple(labels.items())))}")
    with st.container(key=f"slider_{field}"):
        st.select_slider(label, list(labels), value, labels.__getitem__, help=help, **tie)
