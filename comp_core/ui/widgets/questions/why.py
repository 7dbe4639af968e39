"""Why these links? The panel for a selected user or station."""

import math

import plotly.graph_objects as go
import streamlit as st

from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.plots.gains import changes_figure
from comp_core.plots.reasons import received_figure, station_load_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.view import NetworkView
from comp_core.studies.link_choice import Switch, received_powers, switch_links
from comp_core.studies.upgrades import Upgrade, backhaul_step, rank_upgrades
from comp_core.ui import jobs
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.questions import sentences
from comp_core.ui.widgets.questions.running import run_study, show_answer

SLOT = "why"
ROW_HEIGHT = 30
DOUBLE_DB = 3.0


def why_panel(problem: Problem, view: NetworkView, result: Result | None, kind: str, index: int) -> None:
    """Explain a "user" or "station" in `result`, the finished solve."""
    if result is None or result.design is None:
        jobs.forget(SLOT)
        st.caption("There are links to explain once the network is solved and has a design.")
        return
    {"user": _user, "station": _station}[kind](problem, view, result, result.design, index)


def _user(problem: Problem, view: NetworkView, base: Result, design: Design, user: int) -> None:
    top, (left, right), listing = st.container(), st.columns(2), st.container(key="why_switches")
    study = run_study(
        SLOT,
        problem,
        ("user", user, base.value, base.bound),
        lambda trials: switch_links(problem, base, user, trials),
        "Switch each link and solve",
    )
    switches, powers = study.found or (), received_powers(problem, design, user)
    with top:
        note = sentences.reception(problem, design, user, powers.sum() - powers[user])
        if barred := int((~problem.allowed_links[:, user]).sum()):
            note += f" Stations that are not among its candidates, and are not tried: {barred}."
        show_answer("why", sentences.user_answer(view, design, user, switches), note)
    with left:
        _chart(f"What {view.users[user]} receives", received_figure(view, powers, user), "why_received")
    if switches:
        rows = [(_label(view, each), each.change, each.change.proved) for each in switches]
        with right:
            _chart("What switching a link would lose", changes_figure(view, rows, losses=True), "why_links")
        listing.markdown(
            "\n".join(
                f"- **{markdown_text(_label(view, each))}:** "
                + markdown_text(sentences.switch_sentence(view, problem, base, user, each))
                for each in switches
            )
        )
        listing.caption("All other links and beams are chosen anew. Each true loss lies within its whisker.")


def _station(problem: Problem, view: NetworkView, base: Result, design: Design, station: int) -> None:
    capacity, step = problem.backhaul[station], backhaul_step(problem, view.scale)
    amounts = (step, 2 * step, math.inf) if math.isfinite(capacity) else ()
    upgrades = [
        *(Upgrade(station, "backhaul", each) for each in amounts),
        Upgrade(station, "power", DOUBLE_DB),
    ]
    top, (left, right) = st.container(), st.columns(2)
    study = run_study(
        SLOT,
        problem,
        (upgrades, base.value, base.bound),
        lambda trials: rank_upgrades(problem, base, upgrades, trials),
        "Solve with more backhaul and power",
    )
    outcomes = sorted(
        study.found.outcomes if study.found else (), key=lambda each: upgrades.index(each.upgrade)
    )
    with top:
        answer = sentences.station_answer(view, problem, design, station)
        effects = [sentences.upgrade_effect(view, base, each) for each in outcomes[:1]]
        note = f"It sends {design.powers[station] / problem.power[station]:.0%} of its power."
        if any(each.status != Status.OPTIMAL for each in outcomes):
            note += " Some solves ended before their gap closed."
        show_answer("why", " ".join([answer, *effects]), f"{note} Each true gain lies within its whisker.")
    if design.links[station].any():
        with left:
            _chart(
                "What fills its backhaul", station_load_figure(view, design, station, capacity), "why_load"
            )
    if outcomes:
        rows = [(each.upgrade.label(view), each.gain, each.gain.proved) for each in outcomes]
        with right:
            _chart("What more would bring", changes_figure(view, rows), "why_more")


def _label(view: NetworkView, switch: Switch) -> str:
    return f"{view.stations[switch.station]} forced {'on' if switch.forced_on else 'off'}"


def _chart(title: str, figure: go.Figure, key: str) -> None:
    with st.container(gap="xsmall"):
        st.markdown(f"**{markdown_text(title)}**")
        chart(figure, key, height=60 + ROW_HEIGHT * max(len(figure.data[0]["x"]), 5), alt=title)
