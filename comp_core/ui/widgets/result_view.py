"""An optimum beside a comparison: the headline, the two maps, and the charts behind them."""

from collections.abc import Callable
from typing import NamedTuple

import plotly.graph_objects as go
import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.plots import loads
from comp_core.plots.convergence import convergence_figure
from comp_core.plots.network import network_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import method_label, shown_method
from comp_core.presentation.verdict import effort, share_sentence, verdict
from comp_core.presentation.view import NetworkView
from comp_core.solvers.registry import METHODS
from comp_core.ui.jobs import preview
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import asset_text, chart, mount

MAP_HEIGHT = 400
CROWDED_NODES = 12
"""With more stations or users than this, a third of the page is too narrow for a bar of each."""

_preview = st.components.v2.component("comp_preview", js=asset_text("preview.js"), isolate_styles=False)


class Panel(NamedTuple):
    title: str
    caption: str
    """What to look for."""
    figure: go.Figure


_OF_DESIGNS: dict[str, tuple[str, str, Callable[[NetworkView, Problem, loads.Designs], go.Figure]]] = {
    "backhaul": (
        "Backhaul per station",
        "A station carries the whole rate of each user.",
        loads.backhaul_figure,
    ),
    "watts": ("Where the watts go", "A station with no link sleeps, and draws less.", loads.watts_figure),
    "rates": ("Rate per user", "Weak users are often held at the floor.", loads.rate_figure),
    "sinr": ("SINR per user", "Every user must be on or above its floor.", loads.sinr_figure),
    "power": ("Power per station", "Power is left unused when it would not help.", loads.power_figure),
}


def show_headline(
    view: NetworkView, best: Result | None, other: Result | None = None, *, key: str, running: bool = False
) -> None:
    """The answer in one line, and under it how the search went."""
    title = f"{verdict(view, best, running)} {share_sentence(best, other)}"
    headline(title, f"{effort(view, best, running)} {best.message}" if best else "", key=key)


def headline(title: str, note: str, *, key: str, faded: bool = False, live: bool = False) -> None:
    """A `live` one gives way to a preview while a marker or a limit's slider is held."""
    with st.container(key=f"headline_{key}", gap=None):
        st.markdown(f"### :gray[{markdown_text(title)}]" if faded else f"### {markdown_text(title)}")
        show_note(title, note)
        if live:
            data = {
                "address": preview.ADDRESS,
                "token": state.tab().token,
                "edition": str(hash(state.scenario())),
                "sliders": preview.SLIDERS,
                "opening": preview.OPENING,
            }
            _preview(key="preview", data=data)


def show_note(title: str, note: str) -> None:
    """The line under an answer. If that speaks of the gap, this says what it is."""
    if "the gap" in title:
        note += f" The gap is the {100 * state.settings().gap:g}% to within which each optimum is proved."
    st.caption(markdown_text(note.strip()) or "&nbsp;")


def map_title(view: NetworkView, method: str, result: Result | None, note: str = "") -> str:
    """Markdown for the line above a map."""
    label, value = _label_and_value(view, method, result)
    details = " · ".join(markdown_text(part) for part in (value, note) if part)
    return f"**{markdown_text(label)}** &nbsp; :gray[{details or '&nbsp;'}]"


def map_alt(view: NetworkView, method: str, result: Result | None) -> str:
    """The same as plain text that stands on its own, for a download."""
    label, value = _label_and_value(view, method, result)
    return f"{label}: {view.quantity} {value}" if result and result.design else "The stations and users"


def _label_and_value(view: NetworkView, method: str, result: Result | None) -> tuple[str, str]:
    if result is None:
        return method_label(method), ""
    return method_label(shown_method(result)), view.value(result.value) if result.design else "no design"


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


def panels_of(
    view: NetworkView, problem: Problem, best: Result | None, other: Result | None
) -> dict[str, Panel]:
    """By name, the charts for which there is something to draw."""
    panels = {}
    if best and best.method in METHODS and best.history:
        caption = "The optimum lies between bound and design."
        panels["convergence"] = Panel("The bounds close in", caption, convergence_figure(view, best, other))
    if designs := {
        shown_method(result): result.design for result in (best, other) if result and result.design
    }:
        for name, (title, caption, draw) in _OF_DESIGNS.items():
            if name != "watts" or problem.consumption:
                panels[name] = Panel(title, caption, draw(view, problem, designs))
    return panels


def is_crowded(problem: Problem) -> bool:
    return max(problem.n_stations, problem.n_users) > CROWDED_NODES


def show_panel(panel: Panel, key: str, *, height: int = 290, faded: bool = False) -> None:
    with st.container(gap="xxsmall"):
        st.markdown(f"**{panel.title}**")
        chart(panel.figure, key, height=height, faded=faded, alt=panel.title)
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
