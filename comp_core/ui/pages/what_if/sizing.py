"""How much backhaul, or power, do I need?"""

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.network.scenario import Scenario
from comp_core.plots.sizing import sizing_figure
from comp_core.presentation.scope import hardware_line
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined
from comp_core.studies.sizing import (
    Resource,
    at_level,
    level_text,
    obstacle,
    present_level,
    rounded_level,
    size_resource,
)
from comp_core.ui import jobs
from comp_core.ui.pages.what_if.sentences import own_limits_note, sizing_verdict
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.fields import switch
from comp_core.ui.widgets.questions.advice import apply_button
from comp_core.ui.widgets.questions.menu import SIZING
from comp_core.ui.widgets.questions.running import run_study
from comp_core.ui.widgets.result_view import headline

CAPTIONS = {
    "backhaul": "Every station gets the same backhaul.",
    "power": "All limits on power move by the same number of decibels.",
}


def show_sizing(view: NetworkView, problem: Problem, scenario: Scenario | None) -> None:
    top = st.container()
    with (controls := st.container(horizontal=True, vertical_alignment="bottom")):
        resource, share = _choices()
    if reason := obstacle(problem, resource):
        jobs.forget(SIZING)
        with top:
            headline(f"There is no one level of {resource} that is enough.", reason, key="sizing")
        return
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
            if scenario and (enough := study.found.enough) is not None:
                note = joined(note, own_limits_note(scenario, resource))
                level = rounded_level(view, resource, enough, 1)
                with controls:
                    apply_button(
                        f"Apply {level_text(view, resource, level)}",
                        lambda: at_level(scenario, resource, level),
                        "sizing_apply",
                        study.found.results[enough].design,
                    )
        else:
            title = f"How much {resource} for {100 * share:g}% of what unlimited {resource} gives?"
            note = f"The network is solved again at many levels of {resource}."
        headline(title, joined(note, hardware_line(problem, scenario)), key="sizing")
    if study.found:
        figure = sizing_figure(view, study.found, present_level(problem, resource))
        chart(figure, "sizing_curve", height=420, alt=f"The {view.quantity} against {resource}")
        st.caption(
            f"{CAPTIONS[resource]} Each dot is a solve, and a level where no design was found has none. "
            "Where the curve is flat, more buys nothing."
        )


def _choices() -> tuple[Resource, float]:
    resource = switch(
        "How much",
        {"backhaul": "Backhaul", "power": "Power"},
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
