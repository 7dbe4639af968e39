"""Which upgrade pays most: the controls, the background study and its chart."""

from functools import partial

import numpy as np
import streamlit as st

from comp_core.model.problem import Problem
from comp_core.network.scenario import Scenario
from comp_core.plots.gains import gains_figure
from comp_core.presentation.scope import hardware_line
from comp_core.presentation.verdict import verdict
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined
from comp_core.studies.upgrades import Upgrade, backhaul_step, candidate_upgrades, rank_upgrades
from comp_core.ui import jobs
from comp_core.ui.pages.what_if.sentences import upgrade_verdict
from comp_core.ui.pages.what_if.waiting import show_waiting
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.questions.advice import apply_button
from comp_core.ui.widgets.questions.menu import UPGRADES
from comp_core.ui.widgets.questions.running import run_study
from comp_core.ui.widgets.result_view import headline

MOST_BUTTONS = 3
ROW_HEIGHT = 44
TIGHT_ROW_HEIGHT = 34


def show_upgrades(view: NetworkView, problem: Problem, scenario: Scenario | None) -> None:
    optimum = jobs.reference(problem, wait=0.3)
    if (base := optimum.result) is None:
        show_waiting(view, optimum)
        return
    top = st.container()
    with (controls := st.container(horizontal=True, vertical_alignment="bottom")):
        upgrades = _sizes(view, problem)
        jobs.stop_or_resume(optimum)
    study = run_study(
        UPGRADES,
        problem,
        (upgrades, base.value, base.bound),
        lambda trials: rank_upgrades(scenario or problem, base, upgrades, trials),
        "Rank the upgrades",
    )
    ranking = study.found
    with top:
        if ranking and not study.active:
            title, note = upgrade_verdict(view, base, ranking, state.settings().gap)
            note = f"As it stands: {verdict(view, base)} {note}"
            paying = [each for each in ranking.leaders if each.gain.low > 0]
            for place, leader in enumerate(paying[:MOST_BUTTONS]):
                if scenario:
                    change = partial(leader.upgrade.applied_to, scenario)
                    with controls:
                        label = f"Apply {leader.upgrade.label(view)}"
                        apply_button(label, change, f"upgrade_apply_{place}", leader.result.design)
        else:
            title = verdict(view, base)
            note = "Each station in turn gets more backhaul, or more power, and the network is solved again."
        headline(title, joined(note, hardware_line(problem, scenario)), key="upgrades")
    if ranking:
        rows = [(each.upgrade.label(view), each.gain, each.rank) for each in ranking.outcomes]
        height = 70 + len(rows) * (ROW_HEIGHT if ranking.planned <= 10 else TIGHT_ROW_HEIGHT)
        chart(gains_figure(view, rows), "upgrade_gains", height=height, alt="Gain per upgrade")
        st.caption(
            "Each true gain lies within its whisker. Upgrades whose whiskers overlap share a place, "
            "or have none if all their gains may be zero."
        )


def _sizes(view: NetworkView, problem: Problem) -> list[Upgrade]:
    """Ask how large an upgrade is."""
    suggestion = float(f"{backhaul_step(problem, view.scale) * view.scale:.1g}")
    backhaul = st.number_input(
        f"More backhaul ({view.unit})",
        min_value=suggestion / 1000,
        value=suggestion,
        step=suggestion / 5,
        format="%g",
        key=f"upgrade_backhaul_{view.unit}_{suggestion}",
        persist_state="session",
        disabled=bool(np.isinf(problem.backhaul).all()),
        help="Added to one station's backhaul at a time, unless that is unlimited.",
        width=200,
    )
    power = st.number_input(
        "More power (dB)",
        min_value=0.1,
        max_value=30.0,
        value=3.0,
        step=1.0,
        format="%g",
        key="upgrade_power",
        persist_state="session",
        help="Added to one limit on power at a time, or taken off the channel error. 3 dB is a factor of 2.",
        width=200,
    )
    return candidate_upgrades(problem, backhaul / view.scale, power)
