"""The diagnosis of an infeasible problem, worked out in the background."""

from collections.abc import Callable

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.network.scenario import Scenario
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import capitalised
from comp_core.studies.diagnosis import Cure, diagnose
from comp_core.ui import jobs
from comp_core.ui.session import state
from comp_core.ui.widgets.questions.advice import apply_button


def show_diagnosis(
    view: NetworkView,
    problem: Problem,
    slot: str,
    scenario: Scenario | None = None,
    apply: Callable[[Cure], None] | None = None,
) -> None:
    """Say why `problem`, proved infeasible, is so. With its `scenario`, or `apply`, each cure is a button."""
    key = (problem, scenario, view.users, view.unit, view.scale)
    job = jobs.run(slot, key, lambda task: diagnose(problem, view, scenario=scenario, cancel=task.cancel))
    jobs.show_status(job)
    if found := job.result:
        st.warning(f"**Why.** {markdown_text(found.explanation)}", icon=":material/block:")
        cures = [cure for cure in found.cures if apply or isinstance(cure.network, Scenario)]
        remedy = "It becomes feasible if you do any one of these." if cures else found.remedy
        st.info(f"**What to change.** {markdown_text(remedy)}", icon=":material/lightbulb:")
        for place, cure in enumerate(cures):
            with st.container(horizontal=True, vertical_alignment="center", gap="small"):
                if isinstance(cure.network, Scenario):
                    _cure_button(cure.network, f"{slot}_apply_{place}", own=scenario == state.scenario())
                else:
                    st.button("Apply", f"{slot}_apply_{place}", on_click=apply, args=(cure,))
                st.markdown(markdown_text(f"{capitalised(cure.words)}."), width="stretch")
    elif job.state == "running":
        st.info("Working out why, by solving with each limit relaxed…", icon=":material/search:")


def _cure_button(cured: Scenario, key: str, own: bool) -> None:
    """A network that is not the tab's `own` has no controls to change, so its cure opens in Explore."""
    if own:
        apply_button("Apply", lambda: cured, key)
    elif st.button("Apply in Explore", key=key, help="Open the network with this change. Undo goes back."):
        state.open_in_explore(cured)
