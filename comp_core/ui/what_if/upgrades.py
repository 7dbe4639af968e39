"""Which upgrade pays most: the controls, the background study and its verdict."""

from typing import Any

import streamlit as st

from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.plots.gains import gains_figure
from comp_core.plots.view import NetworkView
from comp_core.studies.upgrades import Ranking, Upgrade, candidate_upgrades, rank_upgrades
from comp_core.studies.wording import listed
from comp_core.ui import jobs, state
from comp_core.ui.chart import chart
from comp_core.ui.result_view import headline
from comp_core.ui.scheduler import Task

SLOT = "what_if_upgrades"
ROW_HEIGHT = 34


def show_upgrades(view: NetworkView, problem: Problem, base: Result | None) -> jobs.Job[Any] | None:
    """Offer the study of `problem`, whose own result is `base`. Returns its job, for `jobs.watch`."""
    settings = state.settings()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        common: dict[str, Any] = {"width": 220, "persist_state": "session"}
        backhaul = st.number_input(
            f"More backhaul ({view.unit})", 0.1, 1e6, 50.0, 10.0, "%g", "upgrade_backhaul",
            help="Added to one station's backhaul at a time.", **common,
        )  # fmt: skip
        power = st.number_input(
            "More power (dB)", 0.1, 30.0, 3.0, 1.0, "%g", "upgrade_power",
            help="Added to one station's power budget at a time. 3 dB doubles it.", **common,
        )  # fmt: skip
        upgrades = candidate_upgrades(problem, backhaul / view.scale, power)
        key = (problem, upgrades, settings.gap, settings.time_limit)
        asked = st.button(
            "Rank the upgrades",
            type="primary",
            disabled=base is None,
            help=f"Solve {len(upgrades)} more times, within {settings.time_limit:g} s in all.",
        )
        if asked and base:

            def work(task: Task) -> Ranking:
                limits = {"gap": settings.gap, "time_limit": settings.time_limit}
                return rank_upgrades(
                    problem, base, upgrades, progress=task.report, cancel=task.cancel, **limits
                )

            jobs.run(SLOT, key, work, again=True)
        job = jobs.current(SLOT)
        if job and job.key != key:
            jobs.forget(SLOT)
            job = None
        if job and job.active:
            st.button("Stop", key="upgrade_stop", on_click=job.stop, help="Keep what has been solved so far.")
    if job is None or base is None:
        waiting = "" if base else " It can start once the network as it stands is solved."
        st.caption(
            f"Each station in turn gets more backhaul, or more power, and all is solved again.{waiting}"
        )
        return job
    jobs.show_status(job)
    ranking = job.latest or Ranking((), len(upgrades))
    if job.active:
        st.progress(
            len(ranking.outcomes) / ranking.planned, f"{len(ranking.outcomes)} of {ranking.planned} solved"
        )
    elif not job.error:
        headline(*upgrade_verdict(view, base, ranking), key="upgrades")
    if rows := [(upgrade_label(view, each.upgrade), each.gain, each.rank) for each in ranking.outcomes]:
        chart(
            gains_figure(view, rows),
            "upgrade_gains",
            height=70 + ROW_HEIGHT * len(rows),
            alt="Gain per upgrade",
        )
        st.caption(
            "Each true gain lies within its whisker. Upgrades whose whiskers overlap share a place (=), "
            "and those with no proved gain have none (–)."
        )
    return job


def upgrade_label(view: NetworkView, upgrade: Upgrade) -> str:
    amount = view.rate(upgrade.amount) if upgrade.resource == "backhaul" else f"{upgrade.amount:g} dB"
    return f"{view.stations[upgrade.station]} {upgrade.resource} +{amount}"


def upgrade_verdict(view: NetworkView, base: Result, ranking: Ranking) -> tuple[str, str]:
    """The headline, and a note under it."""
    notes = []
    if len(ranking.outcomes) < ranking.planned:
        notes.append(f"Stopped after {len(ranking.outcomes)} of {ranking.planned}: the rest may pay more.")
    statuses = {base.status, *(each.status for each in ranking.outcomes)}
    if statuses & {Status.FEASIBLE, Status.UNKNOWN}:
        notes.append("Some solves ended before their gap closed. A longer time limit narrows the whiskers.")
    leaders = ranking.leaders
    if base.status == Status.INFEASIBLE:
        notes.append("The network is infeasible as it stands, so a gain is the whole sum rate.")
        if not leaders:
            return "No upgrade tried gave a feasible design.", " ".join(notes)
    if not leaders:
        return "No upgrade is proved to gain more than the gap.", " ".join(notes)
    if len(leaders) == 1:
        (winner,) = leaders
        title = f"{upgrade_label(view, winner.upgrade)} pays most: it gains {view.rate(winner.gain.found)}."
        return title, " ".join(notes)
    names = listed(
        [f"{view.stations[each.upgrade.station]} {each.upgrade.resource}" for each in leaders], limit=4
    )
    return f"Too close to call: {names}.", " ".join(
        ["Within the gap, their gains cannot be told apart.", *notes]
    )
