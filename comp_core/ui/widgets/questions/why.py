"""Why these links? The panel for a selected user or station."""

import math

import plotly.graph_objects as go
import streamlit as st

from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.plots.gains import changes_figure
from comp_core.plots.reasons import received_figure, station_load_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.scope import in_scope
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import joined
from comp_core.studies.link_choice import Choice, Switch, heard_by, switch_links
from comp_core.studies.networks import network_of
from comp_core.studies.upgrades import Upgrade, backhaul_step, rank_upgrades
from comp_core.ui import jobs
from comp_core.ui.session import state
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.questions import sentences
from comp_core.ui.widgets.questions.advice import apply_button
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
    {"user": _user, "station": _station}[kind](result.problem or problem, view, result, result.design, index)


def _user(problem: Problem, view: NetworkView, base: Result, design: Design, user: int) -> None:
    top, (left, right), listing = st.container(), st.columns(2), st.container(key="why_switches")
    # A design that the study found itself is no reason to start it again.
    own_find, started_from = st.session_state.get("why_found", (None, None))
    origin = started_from if own_find == (problem, user, base.value) else base.value
    study = run_study(
        SLOT,
        problem,
        ("user", user, origin, base.iterations),
        lambda trials: switch_links(problem, base, user, trials),
        "Switch each link and solve",
    )
    choice = study.found or Choice(base, ())
    base, switches = choice.best, choice.switches
    assert base.design is not None
    if base.value != origin and own_find != (problem, user, base.value):
        st.session_state["why_found"] = (problem, user, base.value), origin
        jobs.offer(problem, base.design)
        st.rerun()
    powers, added = heard_by(problem, base.design, user)
    with top:
        answer = sentences.user_answer(view, choice, user)
        harms = {"Noise": 1.0, "Interference": powers.sum() - powers[user], **added}
        barred = int((~problem.allowed_links[:, user]).sum())
        note = joined(
            "A better design turned up on the way, and is now the one shown." * (base.value != origin),
            sentences.reception(problem, base.design, user, harms),
            f"Stations that are not among its candidates, and are not tried: {barred}." * bool(barred),
            sentences.closing_note(answer, [base, *(each.result for each in switches)], state.settings().gap),
        )
        show_answer("why", in_scope(answer, base.scope) if switches else answer, note)
    with left:
        figure = received_figure(view, powers, added, user)
        _chart(f"What {view.users[user]} receives", figure, "why_received")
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
    network = network_of(problem, state.scenario())
    study = run_study(
        SLOT,
        problem,
        (upgrades, base.value, base.bound),
        lambda trials: rank_upgrades(network, base, upgrades, trials),
        "Solve with more backhaul and power",
    )
    outcomes = sorted(
        study.found.outcomes if study.found else (), key=lambda each: upgrades.index(each.upgrade)
    )
    with top:
        effects = [sentences.upgrade_effect(view, base, each) for each in outcomes[:1]]
        answer = joined(sentences.station_answer(view, problem, design, station), *effects)
        closing = sentences.closing_note(
            answer, [base, *(each.result for each in outcomes)], state.settings().gap
        )
        note = sentences.power_note(problem, design, station)
        show_answer("why", answer, joined(note, "Each true gain lies within its whisker.", closing))
        if outcomes and (first := outcomes[0]).gain.low > 0 and isinstance(network, Scenario):
            label, upgrade = f"Apply {first.upgrade.label(view)}", first.upgrade
            apply_button(label, lambda: upgrade.applied_to(network), "why_apply", first.result.design)
    if design.links[station].any() and not problem.compressing[station]:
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
