"""Figure 2: starting and stopping a sweep, its charts and its counts."""

from typing import Any

import streamlit as st

from comp_core.files.saved.storage import scenario_bytes
from comp_core.presentation.markdown import markdown_text
from comp_core.presentation.names import method_label
from comp_core.solvers.registry import METHODS
from comp_core.sweeps.figures import clicked_case, mean_figure, share_figure
from comp_core.sweeps.plan import Case, Row, Sweep
from comp_core.sweeps.reporting import CONFIDENCE
from comp_core.sweeps.summary import Outcome, Summary
from comp_core.sweeps.table import SweepTable
from comp_core.ui import jobs
from comp_core.ui.pages.paper import sweep_text
from comp_core.ui.pages.paper.controls import kept
from comp_core.ui.pages.paper.sweep_form import sweep_form
from comp_core.ui.session import state
from comp_core.ui.widgets import series
from comp_core.ui.widgets.chart import chart
from comp_core.ui.widgets.result_view import headline
from comp_core.ui.widgets.series import Series

SLOT = "paper_sweep"
CHART_HEIGHT = 380


def show_sweep() -> None:
    planned, obstacle = None, ""
    with st.sidebar:
        try:
            planned = sweep_form()
        except ValueError as error:
            obstacle = str(error)
        common_draws = st.toggle(
            "Same draws in every mean",
            **kept("common", "Average only the draws that every method solved. It needs no new sweep."),
        )
    job, run = jobs.current(SLOT), series.current(SLOT)
    rows = list(run.results) if run else []
    _buttons(planned, run)
    with st.container():
        if obstacle:
            st.warning(markdown_text(obstacle), icon=":material/edit:")
        elif run and run.plan != planned:
            st.caption(
                ":orange[These results are for the earlier settings, named under the charts. "
                "Press Run sweep for the new ones.]"
            )
        jobs.show_errors(job)
    if sweep := (run.plan if run else planned):
        summary = Summary(sweep, rows, common_draws=common_draws, unit=state.settings().unit)
        claim = (
            "Does the baseline reach 70 to 90% of"
            if summary.tests_the_paper
            else "How near is each method to"
        )
        invitation = f"{claim} the optimum?", "Press Run sweep to find out."
        headline(*(sweep_text.finding(summary) if run else invitation), key="sweep")
        _charts(summary)
        _accounts(summary)


def _buttons(planned: Sweep | None, run: Series[Sweep, Row] | None) -> None:
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        st.button(
            "Run sweep",
            type="secondary" if run and run.plan == planned else "primary",
            on_click=series.start,
            args=(SLOT, planned and Series(planned, planned.solves, planned.solve)),
            disabled=planned is None,
            help="Start afresh with the settings on the left. It goes on while you visit other pages.",
        )
        if run:
            series.show_controls(
                SLOT, "solves", "sweep.csv", lambda: SweepTable(run.plan).content(run.results)
            )


def _charts(summary: Summary) -> None:
    rates, shares = st.columns(2, gap="medium")
    options: dict[str, Any] = {"height": CHART_HEIGHT, "clickable": True}
    with rates:
        mean = chart(
            mean_figure(summary), "sweep_rates", alt=f"Average {summary.view.quantity} by method", **options
        )
        st.caption(
            f"Means with {CONFIDENCE:.0%} confidence bands. A hollow point lacks draws that the method did "
            "not solve, which may flatter it. Click a point to open the draw nearest to it in Explore."
        )
    with shares:
        dot = chart(share_figure(summary), "sweep_shares", alt="Share of the optimum by draw", **options)
        st.caption(
            "Each dot is one draw, and a box holds the middle half. "
            + "The paper puts the Dai-Yu baseline in the grey band. " * summary.tests_the_paper
            + "Click a dot to open that case in Explore."
        )
    if (clicked := mean or dot) and clicked["customdata"]:
        _open(summary.sweep, clicked_case(summary.sweep, clicked["customdata"]))


def _accounts(summary: Summary) -> None:
    sweep, parameter = summary.sweep, summary.parameter
    with st.container(key="sweep_counts"):
        if missing := sweep_text.left_out(summary):
            st.info(missing, icon=":material/filter_alt:")
        elif summary.samples:
            st.markdown("No draw was infeasible, no method failed and no run hit a limit.")
        st.caption(sweep_text.description(summary))
    with st.expander("Means and counts at each value"):
        st.dataframe(
            summary.table(method_label),
            hide_index=True,
            column_config={"Value": f"{parameter.label} ({parameter.unit})"},
        )
    with st.expander("Open any case in Explore"):
        _case_picker(summary)
    with st.expander("Run it from the command line"):
        st.code(sweep_text.command_line(sweep), "bash", wrap_lines=True)
        st.caption("It uses every core. Beside a downloaded sweep.csv, it solves only what is missing.")
        if not sweep.random_users:
            st.download_button(
                "Download scenario.json",
                scenario_bytes(sweep.network),
                "scenario.json",
                on_click="ignore",
                help="The network of this sweep, which the command reads.",
            )


def _case_picker(summary: Summary) -> None:
    """The way in by keyboard, and to the cases that have no point to click."""
    sweep, parameter = summary.sweep, summary.parameter
    with st.container(horizontal=True, vertical_alignment="bottom"):
        case = Case(
            st.number_input("Draw", 0, sweep.draws - 1, help="Draws are numbered from 0."),
            st.selectbox(parameter.label, sweep.values, format_func=parameter.text, help="The swept value."),
            st.selectbox(
                "Method", sweep.methods, format_func=method_label, help="To set beside the optimum."
            ),
        )
        if st.button("Open in Explore", help="It replaces the network there; Undo brings that back."):
            _open(sweep, case)
    if unsolved := [sample for sample in summary.samples if sample.outcome != Outcome.SOLVED]:
        st.caption("The solves that are in no average:")
        st.dataframe(
            [
                {
                    "Draw": sample.case.draw,
                    parameter.label: parameter.text(sample.case.value),
                    "Method": method_label(sample.case.method),
                    "Outcome": sample.outcome.capitalize(),
                    "Message": sample.message,
                }
                for sample in unsolved
            ],
            hide_index=True,
        )


def _open(sweep: Sweep, case: Case) -> None:
    method = {"method": case.method} if METHODS[case.method].exact else {"comparison": case.method}
    settings = {"method": "optimal", "gap": sweep.gap, "time_limit": sweep.time_limit} | method
    state.open_in_explore(sweep.scenario(case.draw, case.value), **settings)
