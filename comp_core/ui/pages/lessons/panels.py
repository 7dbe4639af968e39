"""What a lesson shows of its two designs."""

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.plots.loads import backhaul_figure, rate_figure, watts_figure
from comp_core.plots.network import network_figure
from comp_core.presentation.names import method_label, shown_method
from comp_core.presentation.verdict import share_sentence
from comp_core.presentation.view import NetworkView
from comp_core.studies.fairness import aimed_view, worth
from comp_core.studies.lessons.parts import Lesson
from comp_core.ui.widgets.chart import chart

MAP_HEIGHT = 390
_CHARTS = {
    "backhaul": (
        "Backhaul per station",
        backhaul_figure,
        "A user's whole rate is charged to every station that serves it.",
    ),
    "rates": ("Rate per user", rate_figure, "Compare the lowest bar of each design, and then their totals."),
    "watts": ("Where the watts go", watts_figure, "Being awake costs more than transmitting does."),
}


def comparison_sentence(lesson: Lesson, view: NetworkView, best: Result | None, other: Result | None) -> str:
    if lesson.rival_goal is None:
        return share_sentence(best, other)
    if best is None or other is None or other.design is None:
        return ""
    theirs = view.rate(round(worth(other, lesson.scenario.objective), 3))
    return f"With the highest {aimed_view(view, lesson.rival_goal).quantity} it is {theirs}."


def design_name(lesson: Lesson, result: Result) -> str:
    """Two optima are told apart by their goals."""
    return result.goal.label if lesson.rival_goal else shown_method(result)


def show_map(
    lesson: Lesson, view: NetworkView, result: Result | None, rival: Result | None, key: str
) -> None:
    title = "Solving…"
    if result and result.problem:
        view, title = aimed_view(view, result.problem.objective), method_label(design_name(lesson, result))
    value = (
        ""
        if result is None
        else f"{view.quantity} {view.value(result.value)}"
        if result.design
        else "no design"
    )
    st.markdown(f"**{title}** &nbsp; :gray[{value or '&nbsp;'}]")
    ours, theirs = (each.design if each else None for each in (result, rival))
    chart(network_figure(view, ours, theirs), key, height=MAP_HEIGHT, alt=f"{title}: {value}")


def show_chart(lesson: Lesson, view: NetworkView, problem: Problem, *results: Result | None) -> None:
    title, figure, caption = _CHARTS[lesson.chart]
    if designs := {design_name(lesson, each): each.design for each in results if each and each.design}:
        st.markdown(f"**{title}**")
        chart(figure(view, problem, designs), "lesson_loads", height=340, alt=title)
        st.caption(caption)
