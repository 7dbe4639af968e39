"""Widgets that show a field of the tab's scenario or settings, and write back to it."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from operator import attrgetter
from typing import Any

import streamlit as st

from comp_core.network.setting import OutOfRange, Setting
from comp_core.network.settings import SETTINGS, settings_in
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.messages import plain
from comp_core.ui.session import state
from comp_core.ui.session.edits import with_setting


def setting_control(name: str, **changes: Any) -> None:
    """The widget that suits a row of the table of settings. `changes` are to that row."""
    row = replace(SETTINGS[name].shown_in(state.settings().unit), **changes)
    field = f"consumption.{name}" if row.group == "consumption" else name
    if row.choices or (row.whole and row.steps):
        counts = () if row.choices else sorted({*row.steps, current(field)} - {*row.words})
        options = [row.checked(each) for each in (*row.words, *counts)]
        choice(row.label, field, {each: row.text(each) for each in options}, row.help)
    elif row.steps:
        _slider(row, field)
    else:
        _number(row, field)


def typed_setting(name: str) -> None:
    """A box for any value of a setting whose slider has only some."""
    row = SETTINGS[name].shown_in(state.settings().unit)
    shown = row.text(current(name), digits=10, with_unit=False)
    about = row.help + (f" Type “{row.words[row.off].lower()}” for no limit." if row.off else "")
    st.text_input(row.title, shown, help=about, **bound(name, shown=shown, read=row.parse, widget="typed"))


def bound(
    field: str,
    variant: object = "",
    *,
    shown: Any = None,
    read: Callable[[Any], Any] = lambda value: value,
    widget: str = "explore",
) -> dict[str, Any]:
    """The key and callback that tie a widget to `field`. Give it `current(field)` as its initial value.

    A widget with another form of the value starts with `shown`, and `read` turns its values into the field's.

    When the field changes by other means, the key changes too and a new widget takes over. Setting the
    old one through session state is lost on a widget that the browser has not mounted yet, which then
    writes its own default back.
    """
    shown, name = current(field) if shown is None else shown, f"{widget}_{field}"
    edition = st.session_state.get(f"{name}_edition", 0)
    if st.session_state.get(f"{name}_{edition}{variant}", shown) != shown:
        edition = st.session_state[f"{name}_edition"] = edition + 1
    key = f"{name}_{edition}{variant}"

    def write() -> None:
        try:
            value = read(st.session_state[key])
            if hasattr(state.settings(), field):
                state.change_settings(**{field: value})
            else:
                state.set_scenario(with_setting(state.scenario(), field, value))
        except ValueError as error:
            refuse(error)

    return {"key": key, "on_change": state.while_shown(write)}


def refuse(error: ValueError) -> None:
    text = markdown_text(f"That edit was not made. {fault_text(error)}")
    st.toast(text, icon=":material/block:", duration="long")


def fault_text(error: ValueError) -> str:
    """Why an edit was refused, in the names and units of the controls."""
    if isinstance(error, OutOfRange):
        return error.on_a_page(state.settings().unit)
    labels = {row.name: row.label for row in settings_in("consumption")}
    return plain(re.sub(rf"\b({'|'.join(labels)})(?= \(| must)", lambda name: labels[name[1]], str(error)))


def current(field: str) -> Any:
    """The field may be a part of the consumption, such as "consumption.sleep"."""
    return attrgetter(field)(state.settings() if hasattr(state.settings(), field) else state.scenario())


def choice(label: str, field: str, labels: Mapping[Any, str], help: str) -> None:
    options = list(labels)
    st.selectbox(label, options, options.index(current(field)), labels.__getitem__, help=help, **bound(field))


def switch(label: str, options: Collection[Any], default: Any = None, **more: Any) -> Any:
    """A row of buttons of which one is always down: at first `default`, or else the first.

    A mapping gives each option its label.
    """
    shown = options.__getitem__ if isinstance(options, Mapping) else str
    start = default or next(iter(options))
    return st.segmented_control(label, list(options), default=start, required=True, format_func=shown, **more)


def _slider(row: Setting, field: str) -> None:
    """A value from elsewhere that is not among its steps gets a step of its own."""
    options, value = {float(step) for step in row.steps}, current(field)
    if value not in options:
        st.session_state[f"{field}_extra_step"] = value
    extra = st.session_state.get(f"{field}_extra_step", min(options))
    labels = {option: row.text(option, digits=4) for option in sorted(options | {extra})}
    if list(labels.values()).count(labels[extra]) > 1:  # The browser tells steps apart by their labels.
        labels[extra] = f"about {labels[extra]}"
    state.tab().steps[field] = list(labels)
    tie = bound(field, f"_{abs(hash(tuple(labels.items())))}")
    with st.container(key=f"slider_{field}"):
        st.select_slider(row.label, list(labels), value, labels.__getitem__, help=row.help, **tie)


def _number(row: Setting, field: str) -> None:
    """A value from a file or a link widens the range if it must."""
    kind = int if row.whole else float
    value = kind(current(field) * row.scale)
    low, high = kind(min(row.low * row.scale, value)), kind(max(row.high * row.scale, value))
    style: dict[str, Any] = {} if row.whole else {"step": row.step, "format": "%g"}
    tie = bound(field, shown=value, read=lambda typed: kind(typed / row.scale))
    st.number_input(row.title, low, high, value, help=row.help, **style, **tie)
