"""The charts that judge a choice of links."""

import streamlit as st

from comp_core.model.arrays import Flags
from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Result, Status
from comp_core.network.scenario import Scenario
from comp_core.plots.gains import gains_figure
from comp_core.plots.loads import backhaul_figure, rate_figure
from comp_core.plots.shares import shares_figure
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import shown_method
from comp_core.presentation.verdict import is_sharp, optimum_name
from comp_core.presentation.view import NetworkView
from comp_core.ui.jobs import Job
from comp_core.ui.pages.beat_the_optimum.attempt import Attempt
from comp_core.ui.pages.beat_the_optimum.sentences import advice, holding_back, why_blocked
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.infeasible import show_diagnosis

YOU = "You"
EASING_LABELS = {
    "backhaul": "Twice the backhaul",
    "power": "Twice the power",
    "floor": "Half the SINR floor",
    "error": "Half the channel error",
}


def show_shares(
    view: NetworkView, yours: Result | None, baseline: Job[Result] | None, best: Result | None
) -> None:
    if best is None or best.design is None or best.value <= 0:
        return
    title = f"Share of {optimum_name(best) if is_sharp(best) else 'the best design found'}"
    results = {YOU: yours, "sparse_wmmse": baseline.result if baseline else None, shown_method(best): best}
    if baseline and baseline.error:
        del results["sparse_wmmse"]
    st.markdown(f"**{title}**")
    chart(shares_figure(view, results, best), "beat_shares", height=160, alt=title)


def link_caption(problem: Problem) -> str:
    if problem.compresses:
        return (
            "Each extra link adds signal. Under compression it takes no backhaul, but its power adds noise."
        )
    return "Each extra link adds signal, but charges the user's whole rate to one more backhaul."


def show_hint(view: NetworkView, attempt: Attempt | None, best: Result | None) -> None:
    with st.container(key="beat_hint"):
        if attempt and attempt.hint:
            st.info(
                markdown_text(advice(view, attempt.result, attempt.hint, best)), icon=":material/lightbulb:"
            )
        elif attempt:
            st.caption("Looking for the change of links that gains most…")


def show_limit(
    view: NetworkView,
    problem: Problem,
    links: Flags,
    attempt: Attempt | None,
    infeasible: bool,
    scenario: Scenario | None,
) -> None:
    """Say which limit holds the links back."""
    with st.container(key="beat_limit", gap="xsmall"):
        if attempt is None or attempt.result.status == Status.UNKNOWN:
            return
        st.markdown("**What holds you back**")
        if infeasible:
            show_diagnosis(view, problem, "beat_diagnosis", scenario)
        elif attempt.result.status == Status.INFEASIBLE:
            st.warning(markdown_text(why_blocked(view, problem, links)), icon=":material/block:")
        elif attempt.easings is None:
            st.caption("Solving your links again, with each limit eased…")
        else:
            st.markdown(markdown_text(holding_back(view, attempt.easings)))
            rows = [(EASING_LABELS[each.limit], each.gain, each.rank) for each in attempt.easings]
            chart(gains_figure(view, rows), "beat_limits", height=150, alt="Gain from easing each limit")
            st.caption("Your links, solved again with one limit eased. Whiskers span the gap.")


def show_loads(view: NetworkView, problem: Problem, yours: Design, revealed: Result | None) -> None:
    designs = {YOU: yours}
    if revealed and revealed.design:
        designs[shown_method(revealed)] = revealed.design
    loads, rates = (column.container(gap="xsmall") for column in st.columns(2))
    with loads:
        st.markdown("**Backhaul per station**")
        chart(backhaul_figure(view, problem, designs), "beat_loads", height=280, alt="Backhaul per station")
        st.caption(
            "A station that compresses fills its backhaul as soon as it serves anyone."
            if problem.compresses
            else "Move users off a full station, and let one with room to spare help."
        )
    with rates:
        st.markdown("**Rate per user**")
        chart(rate_figure(view, problem, designs), "beat_rates", height=280, alt="Rate per user")
        st.caption(
            "A user's rate takes no backhaul here."
            if problem.compresses
            else "A user at its floor is cheap to serve from several stations."
        )
