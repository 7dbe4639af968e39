"""The diagnosis of an infeasible problem, worked out in the background."""

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.view import NetworkView
from comp_core.studies.diagnosis import diagnose
from comp_core.ui import jobs


def show_diagnosis(view: NetworkView, problem: Problem, slot: str) -> None:
    """Say why `problem`, proved infeasible, is so."""
    key = (problem, view.users, view.unit, view.scale)
    job = jobs.run(slot, key, lambda task: diagnose(problem, view, cancel=task.cancel))
    jobs.show_status(job)
    if job.result:
        st.warning(f"**Why.** {markdown_text(job.result.explanation)}", icon=":material/block:")
        st.info(f"**What to change.** {markdown_text(job.result.remedy)}", icon=":material/lightbulb:")
    elif job.state == "running":
        st.info("Working out why, by solving with each limit relaxed…", icon=":material/search:")
