"""The parts of the Lessons page: which lesson, its slider and its answer."""

import os
import re

import streamlit as st

from comp_core.files.lessons.catalogue import FOLDER_VARIABLE, catalogue
from comp_core.network.scenario import Scenario
from comp_core.presentation.markdown import markdown_text
from comp_core.studies.lessons.lesson import Lesson
from comp_core.studies.lessons.telling import answer, question
from comp_core.ui import jobs
from comp_core.ui.session import state

PARAMETER = "lesson"


def pick_lesson() -> Lesson:
    """The lesson that the URL names, else the tab's last one. The URL follows the reader's choice."""
    lessons, faults = catalogue(os.environ.get(FOLDER_VARIABLE))
    slugs = list(lessons)
    slug = st.query_params.get(PARAMETER, st.session_state.get("last_lesson", slugs[0]))
    if slug not in lessons:
        st.session_state["unknown_lesson"], slug = slug[:60], slugs[0]
    st.session_state["lesson"] = st.session_state["last_lesson"] = slug
    if st.query_params.get(PARAMETER) != slug:
        st.query_params[PARAMETER] = slug
    st.pills(
        "Lesson",
        slugs,
        required=True,
        format_func=lambda slug: markdown_text(lessons[slug].title),
        key="lesson",
        on_change=_follow_choice,
        label_visibility="collapsed",
    )
    with st.container():
        for fault in faults:
            st.warning(f"A lesson was left out. {markdown_text(fault)}")
        if unknown := st.session_state.get("unknown_lesson"):
            st.warning(f"There is no lesson called “{markdown_text(unknown)}”, so this is the first one.")
    return lessons[slug]


def _follow_choice() -> None:
    st.query_params[PARAMETER] = st.session_state["lesson"]
    st.session_state.pop("unknown_lesson", None)


def paragraphs(text: str) -> str:
    """A lecturer's text as Markdown in which only an empty line means anything."""
    return "\n\n".join(markdown_text(each) for each in re.split(r"\n\s*\n", text))


def ask(lesson: Lesson) -> Scenario:
    """Put the question, and return the lesson's scenario as its slider now stands."""
    slider, unit = lesson.slider, state.settings().unit
    st.markdown(f"**Try it.** {paragraphs(question(lesson, unit))}")
    step = st.select_slider(
        markdown_text(slider.label),
        range(len(slider.values)),
        slider.values.index(slider.start),
        format_func=lambda step: slider.text(slider.values[step], unit),
        key=f"slider_{lesson.slug}_{hash((slider.values, slider.start))}",  # The file may be edited.
        persist_state="session",
        help="The network is solved again as you move this.",
    )
    return slider.turned(lesson.scenario, slider.values[step])


def show_answer(lesson: Lesson) -> None:
    """The answer behind a click."""
    panel = st.expander("Show the answer", key=f"answer_{lesson.slug}", on_change="rerun")
    if not panel.open:
        return
    unit = state.settings().unit
    job = jobs.run("lesson_answer", (lesson, unit), lambda task: answer(lesson, unit, task.cancel), wait=0.3)
    with panel:
        jobs.show_status(job)
        if not job.error:
            st.markdown(paragraphs(job.result or "Solving…"))
