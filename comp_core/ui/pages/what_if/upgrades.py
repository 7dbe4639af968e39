"""Which upgrade pays most: the controls, the background study and its chart."""

from typing import Any

import numpy as np
import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.plots.gains import gains_figure
from comp_core.presentation.verdict import verdict
from comp_core.presentation.view import NetworkView
from comp_core.studies.upgrades import Ranking, Upgrade, candidate_upgrades, rank_upgrades
from comp_core.ui.jobs import slots
from comp_core.ui.jobs.reference import stop_or_resume
from comp_core.ui.jobs.runs import QUICK_LINKS
from comp_core.ui.jobs.slots import Job
from comp_core.ui.jobs.solving import waiting_notice
from comp_core.ui.pages.what_if.sentences import upgrade_label, upgrade_verdict
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.network_choice import caveats
from comp_core.ui.widgets.result_view import headline

SLOT = "what_if_upgrades"
ROW_HEIGHT = 44
TIGHT_ROW_HEIGHT = 24


def show_upgrades(view: NetworkView, problem: Problem, optimum: Job[Result]) -> Job[Any] | None:
    """Offer the study of `problem`, whose own solve is `optimum`. Returns its job, for `slots.watch`."""
    top = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        upgrades = _sizes(view, problem)
        job = _study(problem, optimum.result, upgrades)
        stop_or_resume(optimum)
    ranking: Ranking = (job and job.latest) or Ranking((), len(upgrades))
    with top:
        if job and optimum.result and not job.active and not job.error:
            title, note = upgrade_verdict(view, optimum.result, ranking)
            note = f"As it stands: {verdict(view, optimum.result)} {note}"
        else:
            title = verdict(view, optimum.latest, optimum.active)
            note = "Each station in turn gets more backhaul, or more power, and the network is solved again."
        headline(title, f"{waiting_notice(optimum) or note} {caveats(problem)}", key="upgrades")
    with st.container():
        slots.show_status(job, optimum if optimum.error else None)
        if job and job.state == "running":
            solved = len(ranking.outcomes)
            st.progress(solved / ranking.planned, f"{solved} of {ranking.planned} solved")
    if rows := [(upgrade_label(view, each.upgrade), each.gain, each.rank) for each in ranking.outcomes]:
        height = 70 + len(rows) * (ROW_HEIGHT if ranking.planned <= 10 else TIGHT_ROW_HEIGHT)
        chart(gains_figure(view, rows), "upgrade_gains", height=height, alt="Gain per upgrade")
        st.caption(
            "Each true gain lies within its whisker. Upgrades whose whiskers overlap share a place (=), "
            "and those with no proved gain have none (–)."
        )
    return job


def _sizes(view: NetworkView, problem: Problem) -> list[Upgrade]:
    """Ask how large an upgrade is. The backhaul starts at about a quarter of a typical station's."""
    limited = problem.backhaul[np.isfinite(problem.backhaul) & (problem.backhaul > 0)]
    suggestion = float(f"{(np.median(limited) / 4 if len(limited) else 5) * view.scale:.1g}")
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


def _study(problem: Problem, base: Result | None, upgrades: list[Upgrade]) -> Job[Any] | None:
    """The study of exactly these inputs. It starts by itself if it will be quick, or else on request."""
    gap, seconds = state.settings().gap, state.settings().time_limit
    key = (problem, base, upgrades, gap, seconds)
    plan = f"Solve {len(upgrades)} more times, within {seconds:g} s in all."
    asked = st.button(
        "Rank the upgrades",
        type="primary",
        disabled=base is None,
        help=plan if base else "It can start once the network as it stands is solved.",
    )
    job = slots.current(SLOT)
    quick = base is not None and base.status == Status.OPTIMAL and problem.allowed_links.sum() <= QUICK_LINKS
    if base and (asked or quick):
        job = slots.run(
            SLOT,
            key,
            lambda task: rank_upgrades(
                problem, base, upgrades, gap=gap, time_limit=seconds, progress=task.report, cancel=task.cancel
            ),
            again=asked,
        )
    if job is None or job.key != key:
        slots.forget(SLOT)
        return None
    if job.active:
        st.button("Stop", key="upgrade_stop", on_click=job.stop, help="Keep what has been solved so far.")
    return job
