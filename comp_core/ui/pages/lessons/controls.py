"""The parts of the Lessons page: which lesson, its knob and its answer."""

import streamlit as st

from comp_core.network.scenario import Scenario
from comp_core.presentation.markdown import markdown_text
from comp_core.studies.differences import setting_text
from comp_core.studies.lessons.catalogue import LESSONS
from comp_core.studies.lessons.parts import Bench, Lesson
from comp_core.ui import jobs
from comp_core.ui.session import state

PARAMETER = "lesson"


def pick_lesson() -> Lesson:
    """The lesson that the URL names, else the tab's last one. The URL follows the reader's choice."""
    slugs = list(LESSONS)
    slug = st.query_params.get(PARAMETER, st.session_state.get("last_lesson", slugs[0]))
    if slug not in LESSONS:
        st.session_state["unknown_lesson"], slug = slug[:60], slugs[0]
    st.session_state["lesson"] = st.session_state["last_lesson"] = slug
    if st.query_params.get(PARAMETER) != slug:
        st.query_params[PARAMETER] = slug
    st.pills(
        "Lesson",
        slugs,
        required=True,
        format_func=lambda slug: LESSONS[slug].title,
        key="lesson",
        on_change=_follow_choice,
        label_visibility="collapsed",
    )
    with st.container():
        if unknown := st.session_state.get("unknown_lesson"):
            st.warning(f"There is no lesson called “{markdown_text(unknown)}”, so this is the first one.")
    return LESSONS[slug]


def _follow_choice() -> None:
    st.query_params[PARAMETER] = st.session_state["lesson"]
    st.session_state.pop("unknown_lesson", None)


def ask(lesson: Lesson) -> Scenario:
    """Put the question, and return the lesson's scenario as its knob now stands."""
    knob, unit = lesson.knob, state.settings().unit

    def text(value: float) -> str:
        return f"{value:g} m" if knob.user else setting_text(knob.setting, value, unit)

    st.markdown(f"**Try it.** {lesson.question.format(trial=text(lesson.trial))}")
    value = st.select_slider(
        knob.label,
        [float(value) for value in knob.values],
        knob.read(lesson.scenario),
        format_func=text,
        key=f"knob_{lesson.slug}",
        persist_state="session",
        help="The network is solved again as you move this.",
    )
    return knob.turned(lesson.scenario, value)


def show_answer(lesson: Lesson) -> None:
    """The answer behind a click."""
    panel = st.expander("Show the answer", key=f"answer_{lesson.slug}", on_change="rerun")
    if not panel.open:
        return
    view = state.view(lesson.scenario)
    job = jobs.run(
        "lesson_answer",
        (lesson.slug, view.unit),
        lambda task: lesson.answer(Bench(lesson, view, task.cancel)),
        wait=0.3,
    )
    with panel:
        jobs.show_status(job)
        if not job.error:
            st.markdown(markdown_text(job.result or "Solving…"))
