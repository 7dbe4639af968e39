"""Which upgrade pays most: the controls, the background study and its chart."""

import numpy as np
import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.plots.gains import gains_figure
from comp_core.presentation.verdict import verdict
from comp_core.presentation.view import NetworkView
from comp_core.studies.upgrades import Upgrade, backhaul_step, candidate_upgrades, rank_upgrades
from comp_core.ui import jobs
from comp_core.ui.jobs import Job
from comp_core.ui.pages.what_if.sentences import upgrade_verdict
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.network_choice import caveats
from comp_core.ui.widgets.questions.menu import UPGRADES
from comp_core.ui.widgets.questions.running import run_study
from comp_core.ui.widgets.result_view import headline

ROW_HEIGHT = 44
TIGHT_ROW_HEIGHT = 24


def show_upgrades(view: NetworkView, problem: Problem, optimum: Job[Result]) -> None:
    """The study of `problem`, whose own solve has ended as `optimum`."""
    base: Result = optimum.latest
    top = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        upgrades = _sizes(view, problem)
        jobs.stop_or_resume(optimum)
    study = run_study(
        UPGRADES,
        problem,
        (upgrades, base.value, base.bound),
        lambda trials: rank_upgrades(problem, base, upgrades, trials),
        "Rank the upgrades",
    )
    ranking = study.found
    with top:
        if ranking and not study.active:
            title, note = upgrade_verdict(view, base, ranking)
            note = f"As it stands: {verdict(view, base)} {note}"
        else:
            title = verdict(view, base)
            note = "Each station in turn gets more backhaul, or more power, and the network is solved again."
        headline(title, f"{note} {caveats(problem)}", key="upgrades")
    if ranking:
        rows = [(each.upgrade.label(view), each.gain, each.rank) for each in ranking.outcomes]
        height = 70 + len(rows) * (ROW_HEIGHT if ranking.planned <= 10 else TIGHT_ROW_HEIGHT)
        chart(gains_figure(view, rows), "upgrade_gains", height=height, alt="Gain per upgrade")
        st.caption(
            "Each true gain lies within its whisker. Upgrades whose whiskers overlap share a place, "
            "and those with no proved gain have none."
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
        help="Added to one station's power budget at a time. 3 dB doubles it.",
        width=200,
    )
    return candidate_upgrades(problem, backhaul / view.scale, power)
