"""Widgets that show a field of the tab's scenario or settings, and write back to it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from comp_core.ui.session import state


def bound(field: str, variant: object = "") -> dict[str, Any]:
    """The key and callback that tie a widget to `field`. Give it `current(field)` as its initial value.

    When the field changes by other means, the key changes too and a new widget takes over. Setting the
    old one through session state is lost on a widget that the browser has not mounted yet, which then
    writes its own default back.
    """
    edition = st.session_state.get(f"{field}_edition", 0)
    if st.session_state.get(f"explore_{field}_{edition}{variant}", current(field)) != current(field):
        edition = st.session_state[f"{field}_edition"] = edition + 1
    key = f"explore_{field}_{edition}{variant}"

    def write() -> None:
        change = {field: st.session_state[key]}
        if hasattr(state.settings(), field):
            state.change_settings(**change)
        else:
            state.set_scenario(replace(state.scenario(), **change))

    return {"key": key, "on_change": write}


def current(field: str) -> Any:
    return getattr(state.settings() if hasattr(state.settings(), field) else state.scenario(), field)


def number(label: str, field: str, low: float, high: float, help: str) -> None:
    kind = type(current(field))
    style: dict[str, Any] = {"step": 1.0, "format": "%g"} if kind is float else {}
    st.number_input(label, kind(low), kind(high), current(field), help=help, **style, **bound(field))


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
    tie = bound(field, f"_{abs(hash(tuple(labels.items())))}")
    with st.container(key=f"slider_{field}"):
        st.select_slider(label, list(labels), value, labels.__getitem__, help=help, **tie)
