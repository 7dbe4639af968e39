"""Is this draw typical? The panel."""

import math

import streamlit as st

from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.plots.draws import spread_figure
from comp_core.solvers.registry import METHODS
from comp_core.solvers.support import methods_for
from comp_core.studies.draws import FRESH_DRAWS, fresh_draws
from comp_core.ui import jobs
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.questions.running import run_study, show_answer
from comp_core.ui.widgets.questions.sentences import typical_answer

SLOT = "typical"
FEWEST_DRAWS = 10
QUESTION = "Is this draw typical?"


def typical_draw(scenario: Scenario, result: Result | None) -> None:
    """Place `result`, the scenario's finished solve, among fresh draws."""
    if result is None or math.isinf(scenario.k_factor):
        jobs.forget(SLOT)
        if result is None:
            show_answer("typical", QUESTION, "That can be asked once the network is solved.")
        else:
            show_answer("typical", "Every draw is the same.", "A pure line of sight has no fading.")
        return
    view, method = state.view(scenario), state.settings().comparison
    problem = result.problem or scenario.problem()
    rivals = [name for name in methods_for(problem) if not METHODS[name].exact]  # Not the optimum again.
    method = method if method in rivals else next(iter(rivals), method)
    top = st.container()
    study = run_study(
        SLOT,
        problem,
        (scenario.seed, method, result.value, result.bound),
        lambda trials: fresh_draws(scenario, result, method, trials),
        f"Solve {FRESH_DRAWS} fresh draws",
    )
    with top:
        if study.found and len(study.found.fresh) >= FEWEST_DRAWS:
            show_answer("typical", *typical_answer(view, study.found, method))
        else:
            show_answer("typical", QUESTION, f"The answer needs at least {FEWEST_DRAWS} fresh draws.")
    if study.found:
        chart(spread_figure(view, study.found, method), "typical_draws", height=300, alt="Spread over draws")
        st.caption(
            "Stations, users and limits stay as they are, and shadowing and fading are drawn anew, as by "
            "New fading. A star near 50% is a typical draw. A draw without a design is left out of its curve."
        )
