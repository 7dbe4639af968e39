"""What a lesson shows of its two designs."""

from dataclasses import replace

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.plots.loads import backhaul_figure, rate_figure, watts_figure
from comp_core.plots.network import network_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import method_label, shown_method
from comp_core.presentation.verdict import share_sentence
from comp_core.presentation.view import NetworkView
from comp_core.studies.lessons.measures import MEASURES, Subject
from comp_core.ui.widgets.chart import chart

MAP_HEIGHT = 390
_CHARTS = {
    "backhaul": (
        "Backhaul per station",
        backhaul_figure,
        "A user's whole rate is charged to every station that serves it.",
    ),
    "rates": ("Rate per user", rate_figure, "Compare the lowest bar of each design, and then their totals."),
    "watts": ("Where the watts go", watts_figure, "Compare what being awake costs with what sending does."),
}


def comparison_sentence(view: NetworkView, best: Result | None, other: Result | None) -> str:
    if other is None or other.design is None or other.problem is None or other.goal == view.goal:
        return share_sentence(best, other)
    worth = MEASURES["value"].read(Subject(view, other.problem, other.design), 0)
    return f"“{method_label(other.method)}” gives {worth.text}."


def show_map(view: NetworkView, result: Result | None, rival: Result | None, key: str) -> None:
    title = "Solving…"
    if result:
        view, title = replace(view, goal=result.goal), method_label(shown_method(result))
    value = (
        ""
        if result is None
        else f"{view.quantity} {view.value(result.value)}"
        if result.design
        else "no design found"
    )
    st.markdown(f"**{markdown_text(title)}** &nbsp; :gray[{value or '&nbsp;'}]")
    ours, theirs = (each.design if each else None for each in (result, rival))
    chart(network_figure(view, ours, theirs), key, height=MAP_HEIGHT, alt=f"{title}: {value}")


def show_chart(kind: str, view: NetworkView, problem: Problem, *results: Result | None) -> None:
    title, figure, caption = _CHARTS[kind]
    if kind == "backhaul" and problem.compresses:
        caption = "A station that compresses fills its backhaul as soon as it serves anyone."
    if designs := {shown_method(each): each.design for each in results if each and each.design}:
        st.markdown(f"**{title}**")
        chart(figure(view, problem, designs), "lesson_loads", height=340, alt=title)
        st.caption(caption)
