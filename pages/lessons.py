"""Small networks, each solved live to show one thing."""

import math

import streamlit as st

from comp_core.model.limits import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from comp_core.model.result import Status
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.scope import hardware_line
from comp_core.presentation.verdict import verdict
from comp_core.studies.lessons.lesson import BEST
from comp_core.studies.lessons.telling import observation
from comp_core.ui import jobs
from comp_core.ui.pages.lessons.controls import ask, paragraphs, pick_lesson, show_answer
from comp_core.ui.pages.lessons.formula import model_latex, symbols
from comp_core.ui.pages.lessons.panels import comparison_sentence, show_chart, show_map
from comp_core.ui.session import state
from comp_core.ui.shell import enter_page
from comp_core.ui.widgets.beams import show_beams
from comp_core.ui.widgets.infeasible import show_diagnosis
from comp_core.ui.widgets.result_view import headline

enter_page()
lesson = pick_lesson()
recipe = lesson.other
telling, showing = st.columns((1, 2.2), gap="medium")
with telling:
    st.subheader(markdown_text(lesson.title))
    st.markdown(paragraphs(lesson.text))
    scenario = ask(lesson)
    problem, view = scenario.problem(), state.view(scenario)
    # Not the tab's: a loose gap would blur what a lesson shows.
    stops: dict = {"gap": DEFAULT_GAP, "time_limit": DEFAULT_TIME_LIMIT}
    optimum = jobs.solve("lesson_best", problem, wait=0.3, **stops)
    rival = jobs.solve("lesson_other", recipe.problem(scenario), recipe.method, wait=0.2, **stops)
    show_answer(lesson)
    if st.button("Open in Explore", icon=":material/arrow_forward:", help="Take this network there to edit."):
        comparison = recipe.method if recipe.is_a_method else state.settings().comparison
        state.open_in_explore(scenario, comparison=comparison)

other = recipe.judged(scenario, rival.result) if rival.result else None
best = jobs.best_known(optimum.latest, other, gap=DEFAULT_GAP)
drawn = lesson.designs[BEST].judged(scenario, best) if best else None
infeasible = best is not None and best.status == Status.INFEASIBLE
with showing:
    title = f"{verdict(view, best, optimum.active)} {comparison_sentence(view, best, other)}"
    if label := lesson.designs[BEST].label:  # The other design may have other hardware, and beat it.
        title = f"{label}: {title[0].lower()}{title[1:]}"
    unit = state.settings().unit
    note = observation(lesson, scenario, unit, best) if best and best.design else jobs.waiting_notice(optimum)
    headline(title, f"{hardware_line(problem, scenario)} {note}".strip(), key="lesson")
    left, right = (column.container(gap="xsmall") for column in st.columns(2))
    with left:
        show_map(view, drawn, other, "lesson_best_map")
    with right:
        if infeasible:
            show_diagnosis(view, problem, "lesson_diagnosis", scenario)
        else:
            show_map(view, other, best, "lesson_other_map")
    st.caption("A line joins a user ● to each station ▲ that serves it.")
    jobs.show_errors(optimum, rival)

model, loads = st.columns(2, gap="medium")
with model:
    st.markdown("**The model, with this network's values**")
    st.container(key="formula").latex(model_latex(view, problem))
    st.caption(symbols(problem))
with loads:
    show_chart(lesson.chart, view, problem, drawn, other)
if math.isinf(scenario.k_factor) and not infeasible:
    beams = st.expander("See the beams", key="lesson_beams", on_change="rerun")
    if beams.open:
        with beams:
            show_beams(scenario, None if optimum.active else best)
jobs.watch()
