"""What does cooperation buy? The ladder, and the design of the rung that is opened."""

from dataclasses import replace

import streamlit as st

from comp_core.model.objectives import OBJECTIVES
from comp_core.model.problem import Problem
from comp_core.network.scenario import Scenario
from comp_core.plots.ladder import ladder_figure
from comp_core.plots.loads import rate_figure
from comp_core.plots.network import network_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.scope import hardware_line
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined
from comp_core.studies.ladder import (
    DIRTY_PAPER,
    JOINT,
    RUNGS,
    Ladder,
    climb_ladder,
    ladder_answer,
    rung_words,
)
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.questions.menu import LADDER
from comp_core.ui.widgets.questions.running import run_study
from comp_core.ui.widgets.result_view import headline

OPENED = "ladder_opened"
HEIGHT = 440
LIFTED = "Your limit of one station a user is lifted from joint transmission up."


def show_ladder(view: NetworkView, problem: Problem, scenario: Scenario | None) -> None:
    """`scenario` is the problem's, if it has one."""
    view, problem = replace(view, goal=OBJECTIVES["sum_rate"]), replace(problem, objective="sum_rate")
    top = st.container()
    study = run_study(LADDER, problem, (), lambda trials: climb_ladder(problem, trials), "Solve every rung")
    ladder = study.found or Ladder()
    with top:
        title, note = ladder_answer(view, ladder, study.active)
        solved = ladder.rungs[JOINT].result.problem if JOINT in ladder.rungs else None
        lifted = solved is not None and solved.max_links is None and problem.max_links is not None
        headline(title, joined(note, hardware_line(solved, scenario), LIFTED * lifted), key="ladder")

    names = [name for name in RUNGS if name in ladder.rungs or (name == DIRTY_PAPER and ladder.rungs)]
    opened = name if (name := state.kept(OPENED)) in names else None
    left, right = st.columns(2) if opened else (st.container(), None)
    with left:
        figure = ladder_figure(view, ladder, opened)
        click = chart(figure, "ladder", height=HEIGHT, clickable=True, alt="The ladder of cooperation")
        _rung_list(names, opened)
    if click and click.get("customdata") in names:
        state.keep(OPENED, click["customdata"])
        st.rerun()
    if opened and right:
        with right:
            _design(view, problem, ladder, opened)


def _rung_list(names: list[str], opened: str | None) -> None:
    """The way to a rung for a keyboard, and for a bar that is too short to click."""
    key = f"ladder_list_{opened}_{len(names)}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.selectbox(
            "Rung",
            names,
            names.index(opened) if opened else None,
            key=key,
            on_change=state.while_shown(lambda: state.keep(OPENED, st.session_state[key])),
            placeholder="Open a rung",
            label_visibility="collapsed",
            width=240,
        )
        st.caption("Each rung adds to the one below it. Click one to see its design.", width="stretch")


def _design(view: NetworkView, problem: Problem, ladder: Ladder, name: str) -> None:
    st.markdown(f"**{name}.** {markdown_text(rung_words(view, ladder, name))}")
    if name in ladder.rungs and (design := ladder.rungs[name].shown.design):
        chart(network_figure(view, design), "ladder_map", height=320, alt=f"Links: {name}")
        chart(
            rate_figure(view, problem, {name: design}),
            "ladder_rates",
            height=250,
            alt=f"Rate per user: {name}",
        )
