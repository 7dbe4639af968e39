"""Six networks, each solved live to show one thing."""

import math

import streamlit as st

from comp_core.model.result import Status
from comp_core.plots.loads import backhaul_figure
from comp_core.plots.network import network_figure
from comp_core.presentation.verdict import share_sentence, verdict
from comp_core.studies.lessons.parts import GAP, TIME_LIMIT
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.solving import solve_job, waiting_notice
from comp_core.ui.pages.lessons.controls import ask, pick_lesson, show_answer
from comp_core.ui.pages.lessons.formula import SYMBOLS, model_latex
from comp_core.ui.session import state
from comp_core.ui.shell import enter_page
from comp_core.ui.widgets.beams import show_beams
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.infeasible import show_diagnosis
from comp_core.ui.widgets.result_view import headline, map_title

MAP_HEIGHT = 390

enter_page()
lesson = pick_lesson()
telling, showing = st.columns((1, 2.2), gap="medium")
with telling:
    st.subheader(lesson.title)
    st.markdown(lesson.story)
    scenario = ask(lesson)
    problem, view = scenario.problem(), state.view(scenario)
    optimum = solve_job("lesson_best", problem, gap=GAP, time_limit=TIME_LIMIT).wait(0.3)
    rival = solve_job("lesson_other", problem, lesson.comparison, gap=GAP, time_limit=TIME_LIMIT).wait(0.2)
    answer = show_answer(lesson)
    if st.button("Open in Explore", icon=":material/arrow_forward:", help="Take this network there to edit."):
        state.open_in_explore(scenario, comparison=lesson.comparison)

best, other, diagnosis = optimum.latest, rival.result, None
infeasible = best is not None and best.status == Status.INFEASIBLE
with showing:
    note = lesson.observe(view, scenario, best) if best and best.design else waiting_notice(optimum)
    headline(f"{verdict(view, best, optimum.active)} {share_sentence(best, other)}", note, key="lesson")
    left, right = st.columns(2)
    ours, theirs = (result.design if result else None for result in (best, other))
    with left.container(gap="xsmall"):
        st.markdown(map_title(view, "optimal", best))
        figure = network_figure(view, ours, theirs)
        chart(figure, "lesson_best_map", height=MAP_HEIGHT, alt="Links of the optimum")
    with right.container(gap="xsmall"):
        if infeasible:
            diagnosis = show_diagnosis(view, problem, "lesson_diagnosis")
        else:
            st.markdown(map_title(view, lesson.comparison, other, "solving…" if rival.active else ""))
            figure = network_figure(view, theirs, ours)
            chart(figure, "lesson_other_map", height=MAP_HEIGHT, alt="Links of the comparison")
    st.caption("A line joins a user ● to each station ▲ that carries its data.")
    slots.show_status(*(job for job in (optimum, rival) if job.error))

model, loads = st.columns(2, gap="medium")
with model:
    st.markdown("**The model, with this network's values**")
    st.latex(model_latex(view, problem))
    st.caption(SYMBOLS)
if designs := {result.method: result.design for result in (best, other) if result and result.design}:
    with loads:
        st.markdown("**Backhaul per station**")
        chart(backhaul_figure(view, problem, designs), "lesson_loads", height=300, alt="Backhaul per station")
        st.caption("A user's whole rate is charged to every station that serves it.")
if math.isinf(scenario.k_factor) and not infeasible:
    beams = st.expander("See the beams", key="lesson_beams", on_change="rerun")
    if beams.open:
        with beams:
            show_beams(scenario, optimum.result)
slots.watch(optimum, rival, answer, diagnosis)
