"""A page's way to its tab: the scenario and settings, which its URL follows, and the work that it keeps."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import streamlit as st

from comp_core.model.audit import audit
from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.network.scenario import Scenario
from comp_core.presentation.view import NetworkView
from comp_core.studies.widening import with_all_stations
from comp_core.ui.session import internals
from comp_core.ui.session.settings import Settings
from comp_core.ui.session.share_link import LINK_PARAMETER, decode_link, encode_link
from comp_core.ui.session.tabs import DEFAULT_SCENARIO, Tab

UNDO_DEPTH = 50
OPENED = "opened_design"


def tab() -> Tab:
    if "tab" not in st.session_state:
        st.session_state["tab"] = Tab()
    return st.session_state["tab"]


def scenario() -> Scenario:
    return tab().scenario


def problem(of: Scenario | None = None) -> Problem:
    """Remembered, since drawing the channels of a large network takes longer than a rerun. May raise."""
    of, known = of or scenario(), tab().problems
    if (found := known.get(of)) is None:
        found = known[of] = of.problem()
    return found


def set_scenario(new: Scenario, **with_settings: Any) -> None:
    """One step of Undo, which also takes back the settings that come with it."""
    this, new_settings = tab(), replace(settings(), **with_settings)
    if (new, new_settings) != (this.scenario, this.settings):
        step = this.scenario, {name: getattr(this.settings, name) for name in with_settings}
        this.undo_steps = (*this.undo_steps, step)[-UNDO_DEPTH:]
        this.scenario, this.settings = new, new_settings
        if new != DEFAULT_SCENARIO:
            this.link_error = ""
        _write_url()


def can_undo() -> bool:
    return bool(tab().undo_steps)


def undo() -> None:
    if can_undo():
        tab().scenario, old_settings = tab().undo_steps[-1]
        tab().undo_steps = tab().undo_steps[:-1]
        change_settings(**old_settings)


def settings() -> Settings:
    return tab().settings


def change_settings(**changes: Any) -> None:
    tab().settings = replace(settings(), **changes)
    _write_url()


def view(of: Scenario | None = None) -> NetworkView:
    """Names, places and the tab's rate unit, for drawing `of` or else the tab's own scenario."""
    return NetworkView.of_scenario(of or scenario(), settings().unit)


def kept(name: str) -> Any:
    return tab().work.get(name)


def keep(name: str, value: Any) -> None:
    """Keep `value` across pages and reloads. None removes it. Call it from a callback where you can."""
    # A new dict, since another thread may be measuring the old one.
    tab().work = {each: held for each, held in (tab().work | {name: value}).items() if held is not None}


def control(key: str) -> dict[str, Any]:
    """The arguments of a widget whose value lasts across pages, and comes back with the kept work."""
    if key in st.session_state:
        tab().controls = tab().controls | {key: st.session_state[key]}
    return {"key": key, "persist_state": "session"}


def while_shown(on_change: Callable[..., Any]) -> Callable[..., None]:
    """`on_change`, ignored once a later page has been drawn without its widget.

    Every request from the browser, even a poll, carries the values of the widgets that it shows. On a busy
    machine it may arrive after a run has replaced one of them. Streamlit takes that old value for a change,
    and calls the old widget's callback, which would take back the edit that replaced it.
    """
    last_page = tab().pages_drawn + 1

    def guarded(*arguments: Any) -> None:
        if tab().pages_drawn <= last_page:
            on_change(*arguments)

    return guarded


def open_in_explore(new: Scenario | None = None, design: Design | None = None, **with_settings: Any) -> None:
    """Switch to the Explore page, on `new` if given. Call it from a page's body, not from a callback.

    Optima tie, so a new search may find other links. Explore shows `design` itself, audited for its network.
    """
    if new is not None:
        set_scenario(new, **with_settings)
    keep(OPENED, None)
    if design is not None:
        for each in dict.fromkeys((scenario(), with_all_stations(scenario()))):
            if (report := audit(problem(each), design.beamformers, design.links)).ok:
                set_scenario(each)
                keep(OPENED, (problem(each), report.design))
                break
        else:
            st.toast("That design breaks a limit of this network, so only the network was opened.")
    st.switch_page("pages/explore.py")


def opened_design(of: Problem | None) -> Design | None:
    """The design that was opened in Explore, if it is one of this problem."""
    opened_for, design = kept(OPENED) or (None, None)
    return design if of is not None and opened_for == of else None


def link_code() -> str:
    """The scenario and settings as the value of the URL's parameter. ValueError if they are too large."""
    return encode_link(scenario(), settings())


def follow_url() -> None:
    """Load the URL's scenario when a tab opens, or on Back and Forward. At other times the URL follows us."""
    first_run = "url_was_read" not in st.session_state
    if (first_run or internals.came_by_history()) and LINK_PARAMETER in st.query_params:
        try:
            linked, linked_settings = decode_link(st.query_params[LINK_PARAMETER])
        except ValueError as error:
            linked, linked_settings = DEFAULT_SCENARIO, settings()
            tab().link_error = f"{error} This is the default network."
        if first_run:
            tab().scenario, tab().settings = linked, linked_settings
        set_scenario(linked, **asdict(linked_settings))
    st.session_state["url_was_read"] = True
    _write_url()


def _write_url() -> None:
    try:
        code = link_code()
    except ValueError:
        st.query_params.pop(LINK_PARAMETER, None)  # Better no link than one to an earlier network.
        return
    if st.query_params.get(LINK_PARAMETER) != code:
        st.query_params[LINK_PARAMETER] = code
