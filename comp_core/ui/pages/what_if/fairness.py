"""What does fairness cost? The goals side by side, the curve between them, and the design that is opened."""

from dataclasses import replace

import streamlit as st

from comp_core.model.objectives import OBJECTIVES
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.plots.fairness import goals_figure, tradeoff_figure
from comp_core.plots.loads import rate_figure
from comp_core.plots.network import network_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import shown_method
from comp_core.presentation.scope import hardware_line
from comp_core.presentation.verdict import verdict
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined
from comp_core.studies.fairness import TOTAL, WORST, Tradeoff, aimed_view, price_fairness, scenario_of, worth
from comp_core.studies.power_model import DEFAULT_CONSUMPTION
from comp_core.ui.pages.what_if.sentences import fairness_verdict
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.questions.menu import FAIRNESS
from comp_core.ui.widgets.questions.running import run_study
from comp_core.ui.widgets.result_view import headline

HEIGHT = 280


def show_fairness(view: NetworkView, problem: Problem, scenario: Scenario | None) -> None:
    """`scenario` is the problem's, if it has one."""
    if scenario:  # All goals count their watts alike, and as Explore does.
        scenario = replace(scenario, consumption=scenario.consumption or DEFAULT_CONSUMPTION)
        problem = scenario.problem()
    problem = replace(problem, objective=TOTAL)
    top = st.container()
    study = run_study(
        FAIRNESS, problem, (), lambda trials: price_fairness(problem, trials), "Solve every goal"
    )
    found = study.found or Tradeoff()
    with top:
        title, note = fairness_verdict(view, found, state.settings().gap, study.active)
        headline(title, joined(note, hardware_line(problem, scenario)), key="fairness")
    if not found.designs:
        return

    choice = st.session_state.get("fairness_opened", WORST)
    choice = choice if choice in found.designs else next(iter(found.designs))
    if (clicked := _overview(view, found, found.designs[choice])) in found.designs:
        st.session_state["fairness_opened"] = clicked
        st.rerun()
    _opened(view, found, choice, scenario)


def _overview(view: NetworkView, found: Tradeoff, opened: Result) -> str | None:
    """Returns the name of the design that was clicked."""
    left, right = st.columns((3, 2))
    with left.container(gap="xsmall"):
        title = "The goals side by side"
        st.markdown(f"**{title}**")
        click = chart(
            goals_figure(view, found.designs), "fairness_goals", height=HEIGHT, clickable=True, alt=title
        )
        st.caption("Each row is the design for one goal. A goal that does not count watts may waste some.")
    if found.curve:
        with right.container(gap="xsmall"):
            title = "From most data to fairest"
            st.markdown(f"**{title}**")
            figure = tradeoff_figure(view, found, opened)
            click = chart(figure, "fairness_curve", height=HEIGHT, clickable=True, alt=title) or click
            st.caption("The most data when every user gets at least so much. Click a dot to open its design.")
    return str(click.get("customdata")) if click else None


def _opened(view: NetworkView, found: Tradeoff, choice: str, scenario: Scenario | None) -> None:
    designs = found.designs
    result = designs[choice]
    assert result.problem is not None and result.design is not None

    def label(name: str) -> str:
        if name in OBJECTIVES:
            return OBJECTIVES[name].label
        return f"At least {view.rate(worth(designs[name], WORST))} each"

    with st.container(horizontal=True, vertical_alignment="center", key="fairness_design"):
        key = f"fairness_list_{choice}_{len(designs)}"
        st.selectbox(
            "Design",
            list(designs),
            list(designs).index(choice),
            label,
            key=key,
            on_change=state.while_shown(
                lambda: st.session_state.update(fairness_opened=st.session_state[key])
            ),
            label_visibility="collapsed",
            width=280,
        )
        aimed = aimed_view(view, result.problem.objective)
        st.markdown(markdown_text(verdict(aimed, result)), width="stretch")
        hint = "This very design, with its goal or its floors. Undo goes back."
        if scenario and st.button("Open in Explore", help=hint):
            state.open_in_explore(scenario_of(scenario, result.problem), design=result.design)
    left, right = st.columns(2)
    with left:
        chart(network_figure(aimed, result.design), "fairness_map", height=340, alt=f"Links: {label(choice)}")
    with right:
        rates = rate_figure(aimed, result.problem, {shown_method(result): result.design})
        chart(rates, "fairness_rates", height=340, alt=f"Rate per user: {label(choice)}")
