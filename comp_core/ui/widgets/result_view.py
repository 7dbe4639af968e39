"""An optimum beside a comparison: the headline, the two maps, and the charts behind them."""

import plotly.graph_objects as go
import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.plots.convergence import convergence_figure
from comp_core.plots.loads import backhaul_figure, power_figure, rate_figure, sinr_figure
from comp_core.plots.network import network_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import method_label, shown_method
from comp_core.presentation.verdict import effort, share_sentence, verdict
from comp_core.presentation.view import NetworkView
from comp_core.solvers.registry import METHODS
from comp_core.ui.widgets.chart import chart, mount

MAP_HEIGHT = 400
CROWDED_NODES = 12
"""With more stations or users than this, a third of the page is too narrow for a bar of each."""


def show_headline(
    view: NetworkView, best: Result | None, other: Result | None = None, *, key: str, running: bool = False
) -> None:
    """The answer in one line, and under it how the search went."""
    title = f"{verdict(view, best, running)} {share_sentence(best, other)}"
    headline(title, f"{effort(view, best, running)} {best.message}" if best else "", key=key)


def headline(title: str, note: str, *, key: str, faded: bool = False) -> None:
    with st.container(key=f"headline_{key}", gap=None):
        st.markdown(f"### :gray[{markdown_text(title)}]" if faded else f"### {markdown_text(title)}")
        st.caption(markdown_text(note) or "&nbsp;")


def map_title(view: NetworkView, method: str, result: Result | None, note: str = "") -> str:
    """Markdown for the line above a map."""
    label = method_label(shown_method(result) if result else method)
    value = view.rate(result.lower_bound) if result and result.design else "no design" if result else ""
    details = " · ".join(markdown_text(part) for part in (value, note) if part)
    return f"**{markdown_text(label)}** &nbsp; :gray[{details or '&nbsp;'}]"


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
            options = {"group": key, "alt": f"Links of: {method_label(result.method)}"}
            mount(figure, f"{key}_map_{side}", height, options)


def show_details(
    view: NetworkView,
    problem: Problem,
    best: Result | None,
    other: Result | None = None,
    *,
    key: str,
    faded: bool = False,
) -> None:
    """Convergence, backhaul, power, rates and SINR, each with a word on what to look for."""
    designs = {shown_method(result): result.design for result in (best, other) if result and result.design}

    panels: list[tuple[str, str, go.Figure, str]] = []
    if best and best.method in METHODS and best.history:
        panels.append(
            (
                "convergence",
                "The bounds close in",
                convergence_figure(view, best, other),
                "The optimum always lies in the shaded band. When the bounds meet, it is proved.",
            )
        )
    if designs:
        panels += [
            (
                "backhaul",
                "Backhaul per station",
                backhaul_figure(view, problem, designs),
                "A user's whole rate is charged to every station that serves it. Look for full links.",
            ),
            (
                "rates",
                "Rate per user",
                rate_figure(view, problem, designs),
                "Weak users are often held at the floor.",
            ),
            (
                "sinr",
                "SINR per user",
                sinr_figure(view, problem, designs),
                "Every user must be on or above its floor.",
            ),
            (
                "power",
                "Power per station",
                power_figure(view, problem, designs),
                "Unused power means another limit binds first.",
            ),
        ]
    crowded = max(problem.n_stations, problem.n_users) > CROWDED_NODES
    for row in (panels[:-3], *([panel] for panel in panels[-3:])) if crowded else (panels[:-3], panels[-3:]):
        for column, (name, title, figure, caption) in zip(
            st.columns(len(row)) if row else (), row, strict=True
        ):
            with column.container(gap="xsmall"):
                st.markdown(f"**{title}**")
                chart(figure, f"{key}_{name}", height=290, faded=faded, alt=title)
                st.caption(caption)
