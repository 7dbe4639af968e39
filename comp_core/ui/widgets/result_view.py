"""An optimum beside a comparison: the headline, the two maps, and the charts behind them."""

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.plots.network import network_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.view import NetworkView
from comp_core.ui.jobs import preview
from comp_core.ui.panels import Panel, answer_words, label_and_value, panels_of
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import mount, script

MAP_HEIGHT = 400
CROWDED_NODES = 12
"""With more stations or users than this, a third of the page is too narrow for a bar of each."""

_banner = script("comp_banner", "mountBanner")


def show_headline(
    view: NetworkView, best: Result | None, other: Result | None = None, *, key: str, running: bool = False
) -> None:
    headline(*answer_words(view, best, other, running), key=key)


def headline(
    title: str, note: str, *, key: str, faded: bool = False, live: bool = False, compare: bool = False
) -> None:
    """A `live` one follows a held marker or slider, and with `compare` so does the comparison's share."""
    with st.container(key=f"headline_{key}", gap=None):
        st.markdown(f"### :gray[{markdown_text(title)}]" if faded else f"### {markdown_text(title)}")
        st.caption(markdown_text(note.strip()) or "&nbsp;")
        if live:
            tab = state.tab()
            data = {
                "address": preview.ADDRESS,
                "token": tab.token,
                "edition": tab.edition,
                "compare": compare,
                "unfollowed": list(vars(tab.settings)),
            }
            _banner(key="preview", data=data, on_wake_change=lambda: None)


def map_title(view: NetworkView, method: str, result: Result | None, note: str = "") -> str:
    """Markdown for the line above a map."""
    label, value = label_and_value(view, method, result)
    details = " · ".join(markdown_text(part) for part in (value, note) if part)
    return f"**{markdown_text(label)}** &nbsp; :gray[{details or '&nbsp;'}]"


def map_alt(view: NetworkView, method: str, result: Result | None) -> str:
    """The same as plain text that stands on its own, for a download."""
    label, value = label_and_value(view, method, result)
    return f"{label}: {view.quantity} {value}" if result and result.design else "The stations and users"


def show_maps(
    view: NetworkView, best: Result | None, other: Result | None, *, key: str, height: int = MAP_HEIGHT
) -> None:
    """The links of each result that is given, side by side on the same axes, with the differences dashed."""
    shown = [(result, rival) for result, rival in ((best, other), (other, best)) if result]
    for side, column in enumerate(st.columns(len(shown)) if shown else ()):
        result, rival = shown[side]
        with column.container(gap="xsmall"):
            st.markdown(map_title(view, result.method, result))
            figure = network_figure(view, result.design, rival.design if rival else None)
            options = {"group": key, "alt": map_alt(view, result.method, result)}
            mount(figure, f"{key}_map_{side}", height, options)


def is_crowded(problem: Problem) -> bool:
    return max(problem.n_stations, problem.n_users) > CROWDED_NODES


def show_panel(panel: Panel, key: str, *, height: int = 290, faded: bool = False) -> None:
    with st.container(gap="xxsmall"):
        st.markdown(f"**{panel.title}**")
        mount(panel.figure, key, height, {"faded": faded, "alt": panel.title, "follows": panel.name})
        st.caption(panel.caption)


def show_panels(panels: dict[str, Panel], *, key: str, crowded: bool, faded: bool = False) -> None:
    """In rows of three at most; one to a row for a `crowded` network."""
    names = list(panels)
    while names:
        count = 1 if crowded else 2 if len(names) % 3 else 3
        row, names = names[:count], names[count:]
        for column, name in zip(st.columns(len(row)), row, strict=True):
            with column:
                show_panel(panels[name], f"{key}_{name}", faded=faded)


def show_details(
    view: NetworkView, problem: Problem, best: Result | None, other: Result | None = None, *, key: str
) -> None:
    """The bounds, backhaul, watts, rates, SINR and power, each with a word on what to look for."""
    show_panels(panels_of(view, problem, best, other), key=key, crowded=is_crowded(problem))
