"""Small networks, each solved live to show one thing."""

import math
from dataclasses import replace

import streamlit as st

from comp_core.model.result import Status
from comp_core.presentation.verdict import verdict
from comp_core.studies.lessons.parts import GAP, TIME_LIMIT
from comp_core.ui import jobs
from comp_core.ui.pages.lessons.controls import ask, pick_lesson, show_answer
from comp_core.ui.pages.lessons.formula import model_latex, symbols
from comp_core.ui.pages.lessons.panels import comparison_sentence, show_chart, show_map
from comp_core.ui.session import state
from comp_core.ui.shell import enter_page
from comp_core.ui.widgets.beams import show_beams
from comp_core.ui.widgets.infeasible import show_diagnosis
from comp_core.ui.widgets.result_view import headline

enter_page()
lesson = pick_lesson()
telling, showing = st.columns((1, 2.2), gap="medium")
with telling:
    st.subheader(lesson.title)
    st.markdown(lesson.story)
    scenario = ask(lesson)
    problem, view = scenario.problem(), state.view(scenario)
    rivals = replace(problem, objective=lesson.rival_goal or problem.objective)
    optimum = jobs.solve("lesson_best", problem, gap=GAP, time_limit=TIME_LIMIT, wait=0.3)
    rival = jobs.solve("lesson_other", rivals, lesson.comparison, gap=GAP, time_limit=TIME_LIMIT, wait=0.2)
    show_answer(lesson)
    if st.button("Open in Explore", icon=":material/arrow_forward:", help="Take this network there to edit."):
        state.open_in_explore(scenario, **{} if lesson.rival_goal else {"comparison": lesson.comparison})

best, other = jobs.best_known(optimum.latest, rival.result, gap=GAP), rival.result
infeasible = best is not None and best.status == Status.INFEASIBLE
with showing:
    title = f"{verdict(view, best, optimum.active)} {comparison_sentence(lesson, view, best, other)}"
    note = lesson.observe(view, scenario, best) if best and best.design else jobs.waiting_notice(optimum)
    headline(title, note, key="lesson")
    left, right = (column.container(gap="xsmall") for column in st.columns(2))
    with left:
        show_map(lesson, view, best, other, "lesson_best_map")
    with right:
        if infeasible:
            show_diagnosis(view, problem, "lesson_diagnosis")
        else:
            show_map(lesson, view, other, best, "lesson_other_map")
    st.caption("A line joins a user ● to each station ▲ that carries its data.")
    jobs.show_errors(optimum, rival)

model, loads = st.columns(2, gap="medium")
with model:
    st.markdown("**The model, with this network's values**")
    st.container(key="formula").latex(model_latex(view, problem))
    st.caption(symbols(problem))
with loads:
    show_chart(lesson, view, problem, best, other)
if math.isinf(scenario.k_factor) and not infeasible:
    beams = st.expander("See the beams", key="lesson_beams", on_change="rerun")
    if beams.open:
        with beams:
            show_beams(scenario, None if optimum.active else best)
jobs.watch()
