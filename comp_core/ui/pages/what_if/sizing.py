"""How much backhaul, or power, do I need?"""

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.plots.sizing import sizing_figure
from comp_core.presentation.view import NetworkView
from comp_core.studies.sizing import Resource, present_level, size_resource
from comp_core.ui.pages.what_if.sentences import sizing_verdict
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.network_choice import caveats
from comp_core.ui.widgets.questions.menu import SIZING
from comp_core.ui.widgets.questions.running import run_study
from comp_core.ui.widgets.result_view import headline

RESOURCES: tuple[Resource, ...] = ("backhaul", "power")
CAPTIONS = {
    "backhaul": "Every station gets the same backhaul.",
    "power": "All stations' powers move by the same number of decibels.",
}


def show_sizing(view: NetworkView, problem: Problem) -> None:
    top = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        resource, share = _choices()
    study = run_study(
        SIZING,
        problem,
        (resource, share),
        lambda trials: size_resource(problem, resource, share, trials),
        "Draw the curve",
    )
    with top:
        if study.found and not study.active:
            title, note = sizing_verdict(view, study.found)
            note += "" if study.complete else " The study was stopped, so less may do."
        else:
            title = f"How much {resource} for {100 * share:g}% of the unlimited optimum?"
            note = f"The network is solved again at many levels of {resource}."
        headline(title, f"{note} {caveats(problem)}", key="sizing")
    if study.found:
        figure = sizing_figure(view, study.found, present_level(problem, resource))
        chart(figure, "sizing_curve", height=420, alt=f"The {view.quantity} against {resource}")
        st.caption(
            f"{CAPTIONS[resource]} Each dot is a solve, and a level with no design has none. "
            "Where the curve is flat, more buys nothing."
        )


def _choices() -> tuple[Resource, float]:
    resource = st.segmented_control(
        "How much",
        RESOURCES,
        default="backhaul",
        required=True,
        format_func=str.capitalize,
        key="sizing_resource",
        persist_state="session",
        help="The other limit stays as it is.",
    )
    percent = st.number_input(
        "Share of the unlimited optimum (%)",
        min_value=1.0,
        max_value=99.9,
        value=95.0,
        step=1.0,
        format="%g",
        key="sizing_share",
        persist_state="session",
        help="For least power, 95% means that the unlimited design draws 95% of your watts.",
        width=260,
    )
    return resource, percent / 100
